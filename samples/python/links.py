"""Two ways to put Ncsa behind the modem, each with its senders, and the loop between decoder and demodulator."""

import zlib
from collections.abc import Sequence
from typing import Any

import ncsa
import numpy as np
from modem import Bytes, Guess, Indexes, Signal, demodulate, modulate
from scipy.optimize import linear_sum_assignment

DATA_BYTES = 12


class Told:
    """Packets end with a CRC. The receiver is told who sent in each slot, and which gain is whose."""

    PACKET_BYTES = DATA_BYTES + 4

    def __init__(self, signals: Sequence[Signal], senders: Sequence[Indexes]) -> None:
        self.signals, self.senders = signals, senders
        self.stream = ncsa.Stream(self.PACKET_BYTES, retries=True)
        self.header = {"version": 1, "userCount": len(set(np.concatenate(senders)))}
        self.first_tries: list[dict[str, Any]] = []

    @staticmethod
    def crc(data: Bytes, users: Sequence[int]) -> bytes:
        """The XOR of the CRCs that these users would send, if their data had this XOR.

        CRC-32 without its constant term is linear. Each user adds a signature, or else zero and the XOR of the wrong users
        would pass as well.
        """
        crc = zlib.crc32(data.tobytes()) ^ zlib.crc32(bytes(DATA_BYTES))
        for user in users:
            crc ^= (int(user) + 1) ** 3 * 0x9E3779B97F4A7C15 % 0xFFFFFFFB
        return crc.to_bytes(4, "little")

    @classmethod
    def send(cls, data: Bytes, user: int, copies: int, slots: int, rng: np.random.Generator) -> tuple[bytes, list[int]]:
        return data.tobytes() + cls.crc(data, [user]), rng.choice(slots, copies, replace=False).tolist()

    def subtract_known(self, slot: int) -> Signal:
        known = self.stream.known(slot)
        return self.signals[slot].without(np.searchsorted(self.senders[slot], known.users), known.packets)

    def hand_over(self, slot: int, guesses: list[Guess]) -> ncsa.Events:
        """The guesses that pass the CRC are the slot's equations."""
        users = self.senders[slot]
        right = [
            g for g in guesses if g.payload[DATA_BYTES:].tobytes() == self.crc(g.payload[:DATA_BYTES], users[g.places].tolist())
        ]
        coefficients = np.zeros((len(right), len(users)), np.uint8)
        for row, guess in zip(coefficients, right, strict=True):
            row[guess.places] = 1
        payloads = np.array([guess.payload for guess in right], np.uint8).reshape(len(right), self.PACKET_BYTES)
        if slot < self.stream.next_slot:
            return self.stream.add_equations(slot, coefficients, payloads)

        equations = [
            {"coefficients": c.tolist(), "payload": p.tobytes().hex()} for c, p in zip(coefficients, payloads, strict=True)
        ]
        self.first_tries.append({"users": users.tolist(), "equations": equations})
        return self.stream.add_slot(users, coefficients, payloads)


class Anonymous:
    """Packets start with a tag, which chooses their slots. The receiver has each slot's gains, but not whose they are."""

    PACKET_BYTES = 8 + DATA_BYTES
    LEAST_MARGIN = 2.0

    def __init__(self, signals: Sequence[Signal]) -> None:
        self.signals = signals
        self.stream = ncsa.AnonymousStream(self.PACKET_BYTES, slots=len(signals))
        self.header = {"version": 2, "anonymous": True, "slotCount": len(signals)}
        self.first_tries: list[dict[str, Any]] = []

    @staticmethod
    def send(data: Bytes, user: int, copies: int, slots: int, rng: np.random.Generator) -> tuple[bytes, list[int]]:
        return ncsa.seal(data, copies, positions=slots)

    def subtract_known(self, slot: int) -> Signal:
        """Measures the gain of each known packet, and takes the nearest of the slot's gains to be its own."""
        signal, packets = self.signals[slot], self.stream.known(slot).packets
        measured = np.linalg.lstsq(modulate(packets).T, signal.samples, rcond=None)[0]
        _, places = linear_sum_assignment(np.abs(measured[:, None] - signal.gains) ** 2)
        return signal.without(places, packets)

    def is_likely(self, guess: Guess) -> bool:
        """A wrong payload spoils no packet, but it doubles the slot's search. A packet has its tag; nothing can test an XOR."""
        if len(guess.places) == 1:
            copies, body = max(int(guess.payload[6]), 1), guess.payload[8:]
            return ncsa.seal(body, copies, positions=255)[0] == bytes(guess.payload)
        return guess.margin > self.LEAST_MARGIN

    def hand_over(self, slot: int, guesses: list[Guess]) -> ncsa.Events:
        payloads = [guess.payload.tobytes() for guess in guesses if self.is_likely(guess)]
        if slot < self.stream.next_slot:
            return self.stream.add_payloads(slot, payloads)

        self.first_tries.append({"payloads": [payload.hex() for payload in payloads]})
        return self.stream.add_slot(payloads)


def receive(link: Told | Anonymous, strongest: int, xors: bool, retries: bool) -> list[bytes]:
    """Demodulates every slot. With `retries`, it goes on with those that the decoder reports, less their known packets."""
    packets: list[bytes] = []
    slots, signals = list(range(len(link.signals))), link.signals
    while slots:
        reported: set[int] = set()
        for slot, guesses in zip(slots, demodulate(signals, strongest, xors), strict=True):
            events = link.hand_over(slot, guesses)
            packets += map(bytes, events.packets)
            reported.update(events.retry_slots.tolist())
        slots = sorted(reported) if retries else []
        signals = [link.subtract_known(slot) for slot in slots]
    return packets
