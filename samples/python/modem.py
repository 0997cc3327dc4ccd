"""The physical layer: BPSK with a convolutional code, Rayleigh fading, and a demodulator for packets and their XORs.

The code is linear, so the XOR of some packets has a codeword of its own. Nothing here uses Ncsa.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Bytes = NDArray[np.uint8]
Indexes = NDArray[np.intp]

GENERATORS, MEMORY = (0o23, 0o35), 4  # a code of rate 1/2 with 16 states
STATES = 1 << MEMORY
# The two coded bits for each content of the shift register, whose lowest bit is the newest.
OUTPUTS = np.array([[(register & taps).bit_count() % 2 for taps in GENERATORS] for register in range(2 * STATES)])
# Below this mean size of its log-likelihood ratios a word hardly ever decodes, and it is not tried.
HOPELESS = 2.0


@dataclass
class Signal:
    """A slot's samples, and the gain of each packet in them against noise of power 1. One that was subtracted has the gain 0."""

    samples: NDArray[np.complex128]
    gains: NDArray[np.complex128]

    def without(self, places: Indexes, packets: Bytes) -> "Signal":
        """Subtracts known packets, given the places of their gains."""
        gains = self.gains.copy()
        gains[places] = 0
        return Signal(self.samples - self.gains[places] @ modulate(packets), gains)


@dataclass
class Guess:
    """The likeliest XOR of some of a signal's packets, or the likeliest single one. It may well be wrong."""

    places: Indexes  # among the signal's gains
    payload: Bytes
    margin: float  # the log of how much likelier it is than any other payload


def modulate(packets: Bytes) -> NDArray[np.float64]:
    bits = np.zeros((len(packets), 8 * packets.shape[1] + 2 * MEMORY), np.uint8)
    bits[:, MEMORY:-MEMORY] = np.unpackbits(packets, axis=1)
    registers = sum(bits[:, MEMORY - age : bits.shape[1] - age] << age for age in range(MEMORY + 1))
    return np.asarray(1.0 - 2 * OUTPUTS[registers].reshape(len(packets), 2 * (bits.shape[1] - MEMORY)))


def transmit(packets: Bytes, senders: Sequence[Indexes], snr_db: float, aligned: bool, rng: np.random.Generator) -> list[Signal]:
    """Each slot's signal, given who sends in it. Each copy fades by itself. If `aligned`, all arrive in the same phase."""

    def gaussian(count: int) -> NDArray[np.complex128]:
        return np.asarray((rng.standard_normal(count) + 1j * rng.standard_normal(count)) / np.sqrt(2))

    symbols, signals = modulate(packets), []
    for users in senders:
        gains = 10 ** (snr_db / 20) * gaussian(len(users))
        gains = np.abs(gains) + 0j if aligned else gains
        signals.append(Signal(gains @ symbols[users] + gaussian(symbols.shape[1]), gains))
    return signals


def viterbi(llrs: NDArray[np.float32]) -> tuple[Bytes, NDArray[np.float32]]:
    """For each row of log-likelihood ratios, the likeliest packet and its margin over the next."""
    steps = np.ascontiguousarray(llrs.T).reshape(-1, 2, len(llrs))
    halves = (0.5 - OUTPUTS).astype(np.float32)
    scores = np.full((STATES, len(llrs)), -1e30, np.float32)
    scores[0] = 0
    leads = []  # for each step and state: by how much the oldest bit is likelier to be 1 than 0
    for step in steps:
        candidates = np.repeat(scores, 2, axis=0) + np.einsum("rb,bw->rw", halves, step)
        leads.append(candidates[STATES:] - candidates[:STATES])
        scores = np.maximum(candidates[STATES:], candidates[:STATES])

    words, state, bits, decisions = np.arange(len(llrs)), np.zeros(len(llrs), np.intp), [], []
    for lead in reversed(leads):
        bits.append(state & 1)
        decisions.append(lead[state, words])
        state = (state + STATES * (decisions[-1] > 0)) >> 1
    return np.packbits(np.array(bits[::-1][:-MEMORY]).T, axis=1), np.abs(decisions).min(axis=0)


def likelihood_ratios(signal: Signal, strongest: int, xors: bool) -> tuple[list[Indexes], NDArray[np.float32]]:
    """Subsets of the strongest packets, and for each the log-likelihood ratios of its XOR. The weaker ones count as noise."""
    order = np.argsort(-np.abs(signal.gains))[: np.count_nonzero(signal.gains)]
    strong, weak = order[:strongest], signal.gains[order[strongest:]]
    patterns = (np.arange(2 ** len(strong))[:, None] >> np.arange(len(strong))) & 1  # the bits that a symbol may carry
    errors = (signal.samples - ((1 - 2 * patterns) @ signal.gains[strong])[:, None]).astype(np.complex64)

    # A BPSK signal lies along a line, so the noise is not the same in all directions.
    power, skew = 1 + float(np.sum(np.abs(weak) ** 2)), complex(np.sum(weak**2))
    distances = (power * (errors.real**2 + errors.imag**2) - (skew.conjugate() * errors**2).real) / (power**2 - abs(skew) ** 2)
    likelihoods = np.exp(-np.minimum(distances - distances.min(axis=0), 60))

    subsets = patterns[1:] if xors else np.eye(len(strong), dtype=np.intp)
    odd = (subsets @ patterns.T % 2).astype(np.float32)
    return [strong[subset == 1] for subset in subsets], np.log(((1 - odd) @ likelihoods) / (odd @ likelihoods))


def demodulate(signals: Sequence[Signal], strongest: int, xors: bool) -> list[list[Guess]]:
    """For each signal, a guess at each of its strongest packets, and with `xors` at each XOR of them."""
    attempts, words = [], []
    for index, signal in enumerate(signals):
        subsets, llrs = likelihood_ratios(signal, strongest, xors)
        for row in np.flatnonzero(np.abs(llrs).mean(axis=1) > HOPELESS):
            attempts.append((index, subsets[row]))
            words.append(llrs[row])

    guesses: list[list[Guess]] = [[] for _ in signals]
    if words:
        for (index, places), payload, margin in zip(attempts, *viterbi(np.array(words)), strict=True):
            guesses[index].append(Guess(places, payload, float(margin)))
    return guesses
