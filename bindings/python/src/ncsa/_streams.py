"""Decoders that take slots as they come: `Stream` for a frame at a time, and `WindowStream` for traffic without an end."""

import ctypes
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _batch, _convert, _structs
from ._library import Handle, PacketCheck, call, copy_of

_Outcome = TypeVar("_Outcome")


@dataclass(frozen=True, eq=False)
class Packets:
    """The packets that one call recovered, in order of recovery. The arrays are its own."""

    users: NDArray[np.uint64]
    packets: NDArray[np.uint8]
    """A row for each of `users`."""
    rejected: int
    """How often the packet check has said no since the last reset."""


@dataclass(frozen=True, eq=False)
class WindowEvents(Packets):
    """The packets that one call recovered or gave up, and the state that it left."""

    slots: NDArray[np.int64]
    """The slot that unlocked each of `users`."""
    lost_users: NDArray[np.uint64]
    lost_slots: NDArray[np.int64]
    """The last slot that listed each of `lost_users`."""
    waiting: int
    """The packets in the window that are still unknown. It climbs when the stream is overloaded."""
    backlog: bool
    """Whether `max_packets_per_call` left work for `resume` or the next slot."""


class _Receiver(Handle, ABC, Generic[_Outcome]):
    def __init__(self, kind: str, options: _structs.Shaped, check: PacketCheck | None) -> None:
        self._field, self._packet_bytes = options.field, options.packet_bytes
        super().__init__(kind, options, check)

    def add_slot(self, users: ArrayLike, coefficients: ArrayLike, payloads: ArrayLike | None = None) -> _Outcome:
        """Adds the next slot: the ids of those who sent, equations × users, and equations × packet bytes.

        A bad slot raises ValueError or TypeError, and changes nothing.
        """
        return self._add(_batch.of_slot(users, coefficients, payloads, self._field))

    def add_slots(self, batch: _batch.Batch) -> _Outcome:
        """Adds the next slots, far faster than one by one. If any is bad, none is taken."""
        return self._add(_batch.of_batch(batch))

    def reset(self) -> None:
        """Forgets everything and starts again."""
        with self._use():
            self._call(f"{self._kind}_reset")

    @abstractmethod
    def _run(self, name: str, *arguments: object) -> _Outcome: ...

    def _add(self, batch: _structs.Batch) -> _Outcome:
        if batch.equation_count == 0:
            batch.payload_stride = 0
        elif batch.payload_stride != self._packet_bytes:
            raise ValueError(f"payloads has rows of {batch.payload_stride} bytes, but packets have {self._packet_bytes}.")
        return self._run("add_slots", ctypes.byref(batch))

    def _copy_packets(self, result: _structs.Sized) -> tuple[NDArray[np.uint64], NDArray[np.uint8]]:
        count = result.packet_count
        packets = np.empty((count, self._packet_bytes), np.uint8)
        if packets.size:
            sizes = map(ctypes.c_size_t, packets.shape)
            call("copy_packets", ctypes.c_void_p(result.packets), *sizes, ctypes.c_void_p(packets.ctypes.data))
        return copy_of(result.packets, 2 * count, np.uint64)[::2].copy(), packets


class Stream(_Receiver[Packets]):
    """Batched belief propagation on one frame, which gives each packet as soon as its slots have come.

    Args:
        packet_bytes: The length of every packet.
        field: As for `ncsa.decode`, and so is `polynomial`.
        check: Is asked about each packet before it is delivered or used for others. If it raises, so does the call that
            asked, and the packets of that call are not delivered.
        max_users: The most users in a frame, and `max_slots` the most slots. A slot beyond is refused.
    """

    def __init__(
        self,
        packet_bytes: int,
        *,
        field: int = 2,
        polynomial: int | None = None,
        check: PacketCheck | None = None,
        max_users: int | None = None,
        max_slots: int | None = None,
    ) -> None:
        options = _structs.StreamOptions(
            **_shape(packet_bytes, field, polynomial),
            max_users=_convert.optional(max_users, "max_users"),
            max_slots=_convert.optional(max_slots, "max_slots"),
        )
        super().__init__("stream", options, check)

    def finish(self) -> Packets:
        """Ends the frame with inactivation, which gives the packets that its equations determine together. Then `reset`."""
        return self._run("finish")

    def _run(self, name: str, *arguments: object) -> Packets:
        result = _structs.StreamResult()
        with self._use():
            self._call(f"stream_{name}", *arguments, ctypes.byref(result))
            return Packets(*self._copy_packets(result), result.rejected_count)


class WindowStream(_Receiver[WindowEvents]):
    """Batched belief propagation on the latest slots of an endless stream, in memory that depends on the window alone.

    A packet closes when the last slot that lists its id leaves the window. It is then lost unless it was recovered,
    and its id is free for a new packet.

    Args:
        packet_bytes: As for `Stream`, and so are `field`, `polynomial` and `check`.
        window: The number of slots kept.
        max_transmissions: The most packet copies in the window. A slot beyond is refused.
        max_packets_per_call: A bound on the work of a call. What is left over is delayed, never lost.
        first_slot: The number of the first slot.
    """

    def __init__(
        self,
        packet_bytes: int,
        *,
        window: int,
        field: int = 2,
        polynomial: int | None = None,
        check: PacketCheck | None = None,
        max_transmissions: int | None = None,
        max_packets_per_call: int | None = None,
        first_slot: int = 0,
    ) -> None:
        options = _structs.WindowOptions(
            **_shape(packet_bytes, field, polynomial),
            window=_convert.whole_number(window, "window", low=1),
            max_transmissions=_convert.optional(max_transmissions, "max_transmissions"),
            max_packets_per_call=_convert.optional(max_packets_per_call, "max_packets_per_call"),
            first_slot=_convert.whole_number(first_slot, "first_slot"),
        )
        super().__init__("window", options, check)

    def resume(self) -> WindowEvents:
        """Works on the backlog without adding a slot."""
        return self._run("continue")

    def finish(self) -> WindowEvents:
        """Closes every packet, so that each one that was not recovered is reported lost."""
        return self._run("finish")

    def _run(self, name: str, *arguments: object) -> WindowEvents:
        result = _structs.WindowResult()
        with self._use():
            self._call(f"window_{name}", *arguments, ctypes.byref(result))
            lost = copy_of(result.lost, 2 * result.lost_count, np.uint64)
            return WindowEvents(
                *self._copy_packets(result),
                rejected=result.total_rejected,
                slots=copy_of(result.slots, result.packet_count, np.int64),
                lost_users=lost[::2].copy(),
                lost_slots=lost[1::2].astype(np.int64),
                waiting=result.waiting_count,
                backlog=bool(result.has_backlog),
            )


def _shape(packet_bytes: int, field: int, polynomial: int | None) -> dict[str, int]:
    return {
        "packet_bytes": _convert.whole_number(packet_bytes, "packet_bytes"),
        "field": _convert.whole_number(field, "field", 2, 2**32),
        "polynomial": _convert.optional(polynomial, "polynomial"),
    }
