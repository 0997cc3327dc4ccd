"""What happened in a call, in one shape for every decoder."""

import ctypes
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from . import _structs
from ._library import call, copy_of

StopReason = Literal["finished", "iteration limit", "inactivation limit"]
STOP_REASONS: tuple[StopReason, ...] = get_args(StopReason)


def no_users() -> NDArray[np.uint64]:
    return np.empty(0, np.uint64)


def no_slots() -> NDArray[np.int64]:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Packets:
    """Packets and who sent them. The arrays are its own."""

    users: NDArray[np.uint64]
    packets: NDArray[Any]
    """A row for each of `users`: bytes, or symbols if the payloads were."""
    rejected: int
    """How often the packet check has said no since the last reset."""


@dataclass(frozen=True, eq=False)
class Events(Packets):
    """The packets that one call recovered, in order, all else that happened in it, and the state that it left."""

    slots: NDArray[np.int64]
    """For each of `users`: in a window the slot that unlocked it, in a stream the newest, and −1 in a frame decoded whole."""
    lost_users: NDArray[np.uint64]
    """Those that can no longer be recovered."""
    lost_slots: NDArray[np.int64]
    """In a window, the last slot that listed each of `lost_users`."""
    waiting: int
    """The packets that are held and still unknown. In a window it climbs under overload."""
    backlog: bool
    """Whether `max_packets_per_call` left work for `resume` or the next slot."""
    open_users: NDArray[np.uint64] = field(default_factory=no_users)
    """Those in flight when a window was stopped. More slots might have recovered them."""
    open_slots: NDArray[np.int64] = field(default_factory=no_slots)
    """The last slot that listed each of `open_users`."""
    rejected_users: NDArray[np.uint64] = field(default_factory=no_users)
    """Those whose packets the check refused. Each may still come from other equations."""
    contradicting_slots: NDArray[np.int64] = field(default_factory=no_slots)
    """With `verify`: the slots whose equations contradict the recovered packets."""
    retry_slots: NDArray[np.int64] = field(default_factory=no_slots)
    """With `retries`, in rising order: the slots that have an unknown user, and a known one that is news to their radio."""
    stop_reason: StopReason = "finished"
    """Whether a limit ended the decoding early."""
    ignored_retries: int = 0
    """How many retries have come for slots that were no longer held, since the last reset."""


WindowEvents = Events


def lists_of(events: _structs.Events) -> dict[str, Any]:
    """Copies the fields of `Events` that C's events have, other than the packets."""
    lost_users, lost_slots = _undelivered(events.lost, events.lost_count)
    open_users, open_slots = _undelivered(events.open, events.open_count)
    return {
        "slots": copy_of(events.slots, events.packet_count, np.int64),
        "lost_users": lost_users,
        "lost_slots": lost_slots,
        "open_users": open_users,
        "open_slots": open_slots,
        "rejected_users": users_of(events.rejected, events.rejected_count),
        "contradicting_slots": copy_of(events.contradicting_slots, events.contradicting_slot_count, np.int64),
        "retry_slots": copy_of(events.retry_slots, events.retry_slot_count, np.int64),
        "stop_reason": STOP_REASONS[events.stop_reason],
    }


def users_of(start: int | None, count: int) -> NDArray[np.uint64]:
    """From an array of `ncsa_packet` or of `ncsa_lost_packet`."""
    return copy_of(start, 2 * count, np.uint64)[::2].copy() if count else no_users()


def packets_of(start: int | None, count: int, packet_bytes: int) -> NDArray[np.uint8]:
    packets = np.empty((count, packet_bytes), np.uint8)
    if packets.size:
        call("copy_packets", ctypes.c_void_p(start), *map(ctypes.c_size_t, packets.shape), ctypes.c_void_p(packets.ctypes.data))
    return packets


def _undelivered(start: int | None, count: int) -> tuple[NDArray[np.uint64], NDArray[np.int64]]:
    return users_of(start, count), copy_of(start, 2 * count, np.int64)[1::2].copy() if count else no_slots()
