"""A whole receiver, from the samples of a noisy signal to packets.

Users send copies of a packet as BPSK, with a CRC and a convolutional code, over Rayleigh fading and noise. The receiver knows
who sent in each slot, and their channels. Both codes are linear, so the XOR of some packets has a codeword of its own, and the
receiver tries to decode every such XOR. Those that pass the CRC are the slot's equations, and Ncsa does the rest.

    python receiver.py --load 0.2 0.6 1.0 1.4 1.8 2.2 --figure throughput.png
    python receiver.py --load 1.2 --frames 20 --save frames.jsonl
"""

import argparse
import contextlib
import itertools
import json
import re
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TextIO

import ncsa
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Bytes = NDArray[np.uint8]
Indexes = NDArray[np.intp]

DATA_BYTES, PACKET_BYTES = 12, 16
GENERATORS, MEMORY = (0o23, 0o35), 4  # a code of rate 1/2 with 16 states
STATES = 1 << MEMORY
# The two coded bits for each content of the shift register, whose lowest bit is the newest.
OUTPUTS = np.array([[(register & taps).bit_count() % 2 for taps in GENERATORS] for register in range(2 * STATES)])
DECODERS = ("peeling", "batched", "inactivation")


def linear_crc(packets: Bytes) -> NDArray[np.uint32]:
    """CRC-32 without its constant term, so that the CRC of an XOR is the XOR of the CRCs."""
    crcs = np.array([zlib.crc32(packet[:DATA_BYTES].tobytes()) for packet in packets], np.uint32)
    return crcs ^ np.uint32(zlib.crc32(bytes(DATA_BYTES)))


def signatures(users: int) -> NDArray[np.uint32]:
    """Each user adds its own to the CRC. Otherwise zero, or the XOR of the wrong users, would pass as well."""
    return np.random.default_rng(0).integers(1, 2**32, users, np.uint32)


# ---- The users and the channel ----


@dataclass
class Slots:
    """All that the receiver gets of the slots in which d users collided."""

    numbers: Indexes
    users: Indexes  # slots × d
    gains: NDArray[np.complex128]  # slots × d, against noise of power 1
    samples: NDArray[np.complex128]  # slots × symbols


def make_packets(users: int, rng: np.random.Generator) -> Bytes:
    data = rng.integers(0, 256, (users, DATA_BYTES), np.uint8)
    return np.hstack([data, (linear_crc(data) ^ signatures(users)).astype("<u4")[:, None].view(np.uint8)])


def modulate(packets: Bytes) -> NDArray[np.float64]:
    bits = np.pad(np.unpackbits(packets, axis=1), ((0, 0), (MEMORY, MEMORY)))
    registers = sum(bits[:, MEMORY - age : bits.shape[1] - age] << age for age in range(MEMORY + 1))
    return np.asarray(1.0 - 2 * OUTPUTS[registers].reshape(len(packets), -1))


def transmit(packets: Bytes, copies: Indexes, slots: int, snr_db: float, rng: np.random.Generator) -> list[Slots]:
    """Each user sends its copies in different slots, and each copy fades by itself."""

    def gaussian(*shape: int) -> NDArray[np.complex128]:
        return np.asarray((rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2))

    senders: list[list[int]] = [[] for _ in range(slots)]
    for user, count in enumerate(copies):
        for slot in rng.choice(slots, count, replace=False):
            senders[slot].append(user)

    symbols, sizes, air = modulate(packets), np.array([len(each) for each in senders]), []
    for size in np.unique(sizes):
        numbers = np.flatnonzero(sizes == size)
        users = np.array([senders[slot] for slot in numbers], np.intp)
        gains = 10 ** (snr_db / 20) * gaussian(*users.shape)
        samples = np.einsum("su,sut->st", gains, symbols[users]) + gaussian(len(numbers), symbols.shape[1])
        air.append(Slots(numbers, users, gains, samples))
    return air


# ---- The receiver. Nothing here sees what was sent. ----


@dataclass
class Equation:
    slot: int
    users: list[int]
    payload: Bytes


def viterbi(llrs: NDArray[np.float32]) -> Bytes:
    """The likeliest packet for each row of log-likelihood ratios."""
    steps = np.ascontiguousarray(llrs.T).reshape(-1, 2, len(llrs))
    signs = (1 - 2 * OUTPUTS).astype(np.float32)
    scores = np.full((STATES, len(llrs)), -np.inf, np.float32)
    scores[0] = 0
    oldest_bits = []
    for step in steps:
        candidates = np.repeat(scores, 2, axis=0) + np.einsum("rb,bw->rw", signs, step)
        oldest_bits.append(candidates[STATES:] > candidates[:STATES])
        scores = np.maximum(candidates[STATES:], candidates[:STATES])

    words, state, bits = np.arange(len(llrs)), np.zeros(len(llrs), np.intp), []
    for oldest in reversed(oldest_bits):
        bits.append(state & 1)
        state = (state + STATES * oldest[state, words]) >> 1
    return np.packbits(np.array(bits[::-1][:-MEMORY]).T, axis=1)


def demodulate(slots: Slots) -> tuple[NDArray[np.bool_], NDArray[np.float32]]:
    """Every subset of a slot's users, single ones included, and slots × subsets × symbols of LLRs for the subset's XOR."""
    size = slots.users.shape[1]
    patterns = (np.arange(2**size)[:, None] >> np.arange(size)) & 1  # the bits that the users may have sent in a symbol
    points = (slots.gains @ (1 - 2 * patterns).T).astype(np.complex64)[:, :, None]
    samples = slots.samples.astype(np.complex64)[:, None, :]
    distances = (samples.real - points.real) ** 2 + (samples.imag - points.imag) ** 2
    likelihoods = np.exp(-np.minimum(distances - distances.min(axis=1, keepdims=True), 60))
    odd = (patterns[1:] @ patterns.T % 2).astype(np.float32)
    return patterns[1:] == 1, np.log(((1 - odd) @ likelihoods) / (odd @ likelihoods))


def receive(air: list[Slots], users: int, max_collision: int) -> list[Equation]:
    """Decodes every XOR of every small collision, and keeps those that pass the CRC."""
    signature = signatures(users)
    attempts, llrs, expected = [], [], []
    for slots in (each for each in air if 0 < each.users.shape[1] <= max_collision):
        subsets, soft = demodulate(slots)
        attempts += [(slots, row, subset) for row in range(len(soft)) for subset in subsets]
        llrs.append(soft.reshape(-1, soft.shape[2]))
        expected.append(np.bitwise_xor.reduce(signature[slots.users][:, None, :] * subsets, axis=2).ravel())
    if not attempts:
        return []

    payloads = viterbi(np.concatenate(llrs))
    passed = payloads[:, DATA_BYTES:].copy().view("<u4")[:, 0] == linear_crc(payloads) ^ np.concatenate(expected)
    return [
        Equation(int(slots.numbers[row]), slots.users[row, subset].tolist(), payload)
        for (slots, row, subset), payload in itertools.compress(zip(attempts, payloads, strict=True), passed)
    ]


def decode(equations: list[Equation], users: int, decoder: Any) -> ncsa.Result:
    columns = [user for each in equations for user in each.users]
    offsets = np.cumsum([0] + [len(each.users) for each in equations])
    matrix = csr_array((np.ones(len(columns), np.uint8), columns, offsets), shape=(len(equations), users))
    payloads = np.reshape([each.payload for each in equations], (len(equations), PACKET_BYTES))
    return ncsa.decode(matrix, payloads, slots=[each.slot for each in equations], decoder=decoder)


def save_frame(file: TextIO, air: list[Slots], equations: list[Equation], users: int) -> None:
    lines: dict[int, dict[str, Any]] = {
        int(number): {"users": senders.tolist(), "equations": []}
        for slots in air
        for number, senders in zip(slots.numbers, slots.users, strict=True)
    }
    for each in equations:
        coefficients = [int(user in each.users) for user in lines[each.slot]["users"]]
        lines[each.slot]["equations"].append({"coefficients": coefficients, "payload": each.payload.tobytes().hex()})
    header = {"format": "ncsa-frame", "version": 1, "field": 2, "packetBytes": PACKET_BYTES, "userCount": users}
    file.writelines(json.dumps(line) + "\n" for line in [header, *(lines[number] for number in sorted(lines))])


# ---- The experiment ----


def run_frame(options: argparse.Namespace, users: int, rng: np.random.Generator, file: TextIO | None) -> dict[str, list[int]]:
    """For each way of decoding, how many packets came out right and how many wrong."""
    sent = make_packets(users, rng)
    copies = rng.choice(list(options.degrees), users, p=list(options.degrees.values()))
    air = transmit(sent, copies, options.slots, options.snr, rng)
    equations = receive(air, users, options.max_collision)
    if file:
        save_frame(file, air, equations, users)

    results = {"slotted ALOHA": decode([each for each in equations if len(each.users) == 1], users, "peeling")}
    results |= {decoder: decode(equations, users, decoder) for decoder in DECODERS}
    if options.one_copy:
        once = receive(transmit(sent, np.ones(users, np.intp), options.slots, options.snr, rng), users, options.max_collision)
        results["slotted ALOHA, one copy"] = decode([each for each in once if len(each.users) == 1], users, "peeling")

    right = {name: result.recovered & (result.packets == sent).all(axis=1) for name, result in results.items()}
    return {name: [right[name].sum(), (result.recovered & ~right[name]).sum()] for name, result in results.items()}


def measure(options: argparse.Namespace, load: float, file: TextIO | None) -> Iterator[dict[str, Any]]:
    users = int(load * options.slots + 1e-9)
    frames = [run_frame(options, users, np.random.default_rng([options.seed, users, i]), file) for i in range(options.frames)]
    for name in frames[0]:
        right, wrong = np.sum([frame[name] for frame in frames], axis=0).tolist()
        sent = users * options.frames
        counts = {"load": load, "decoder": name, "users": sent, "lost": sent - right, "wrong": wrong}
        yield counts | {"lossRate": 1 - right / sent, "throughput": right / (options.slots * options.frames)}


def plot(options: argparse.Namespace, points: list[dict[str, Any]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.5), layout="constrained")
    axes = figure.subplots()
    names = dict.fromkeys(point["decoder"] for point in points)
    for name, style in zip(names, ("v-", "s-", "x--", "o-", "^:"), strict=False):
        throughputs = [point["throughput"] for point in points if point["decoder"] == name]
        axes.plot(options.load, throughputs, style, label=name, fillstyle="none")
    axes.set(xlabel="Load (users a slot)", ylabel="Throughput (packets a slot)", xlim=(0, None), ylim=(0, None))
    axes.set_title(f"BPSK over Rayleigh fading at {options.snr:g} dB, {options.slots} slots")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(options.figure, dpi=130)


def parse_degrees(text: str) -> dict[int, float]:
    weights: dict[int, float] = {}
    for term in text.replace(" ", "").split("+"):
        if not (match := re.fullmatch(r"([\d.]+(?:[eE]-\d+)?)?\*?x(?:\^([1-9]\d*))?", term)):
            raise argparse.ArgumentTypeError(f"{term!r} is not a term such as 0.5x^2")
        degree = int(match[2] or 1)
        weights[degree] = weights.get(degree, 0) + float(match[1] or 1)
    if abs(sum(weights.values()) - 1) > 0.01:
        raise argparse.ArgumentTypeError("the probabilities must add up to 1")
    return {degree: weight / sum(weights.values()) for degree, weight in weights.items()}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--load", type=float, nargs="+", default=[0.5, 1.0, 1.5], help="users a slot")
    parser.add_argument("--degrees", type=parse_degrees, default="x^2", help="copies a user, such as 0.5x^2+0.5x^3")
    parser.add_argument("--slots", type=int, default=200, help="in a frame")
    parser.add_argument("--frames", type=int, default=5, help="at each load")
    parser.add_argument("--snr", type=float, default=6, help="the mean Es/N0 of a copy, in dB")
    parser.add_argument("--max-collision", type=int, default=4, choices=range(1, 9), help="give up on slots with more users")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--one-copy", action="store_true", help="also run slotted ALOHA without repetition, on its own signals")
    parser.add_argument("--save", metavar="FILE", help="write the slots as a frame file")
    parser.add_argument("--figure", metavar="FILE", help="plot throughput against load; needs Matplotlib")
    parser.add_argument("--format", choices=("table", "json"), default="table")
    options = parser.parse_args()
    if options.frames < 1 or options.seed < 0 or options.slots < max(options.degrees):
        parser.error("it takes a frame or more, a seed from 0, and a slot for each copy of a packet")
    if not all(1 <= load * options.slots < np.inf for load in options.load):
        parser.error("each load must give a frame at least one user")
    return options


def main() -> None:
    options = parse_options()
    with contextlib.ExitStack() as stack:
        file = stack.enter_context(open(options.save, "w")) if options.save else None
        points = [point for load in options.load for point in measure(options, load, file)]
    if options.format == "json":
        print(json.dumps({"points": points}, indent=2))
    else:
        print("  load  decoder                     users     lost  wrong  lossRate  throughput")
        for point in points:
            print("{load:6g}  {decoder:<24}{users:9}{lost:9}{wrong:7}{lossRate:10.2e}{throughput:12.3f}".format(**point))
    if options.figure:
        plot(options, points)


if __name__ == "__main__":
    main()
