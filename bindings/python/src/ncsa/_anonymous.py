"""Packets that name their own slots: the sender, and the receiver that is not told who sent."""

import ctypes
import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _batch, _convert, _payloads, _structs
from ._events import Events
from ._library import address, call
from ._streams import Receiver, slot_number

_TAG_BYTES, _COPIES_AT, _MAX_COPIES = 8, 6, 255


def seal(
    body: bytes | ArrayLike,
    copies: int | str | Mapping[int, float] = 3,
    start: int = 0,
    *,
    positions: int,
    rng: np.random.Generator | random.Random | None = None,
) -> tuple[bytes, list[int]]:
    """Puts a tag of 8 bytes before a body, and gives that packet with the positions to send it in, in the order drawn.

    Args:
        body: At least one byte, and unlike any other sender's: two that are the same cancel each other.
        copies: Their number, or a distribution to draw it from, such as "0.5x^2+0.5x^3" or {2: 0.5, 3: 0.5}.
        start: The frame's number. Without frames, the slot of arrival, to which each position is to be added.
        positions: The slots of a frame, or the span.
        rng: Draws from the distribution. By default, Python's `random` does.
    """
    data = bytes(body) if isinstance(body, bytes | bytearray) else _convert.vector(body, "body", "bytes", np.uint8).tobytes()
    count = ctypes.c_size_t()
    if isinstance(copies, str | Mapping) or hasattr(copies, "as_expr"):
        call("draw_copies", _convert.degrees(copies), ctypes.c_double((rng or random).random()), ctypes.byref(count))
    else:
        count.value = _convert.whole_number(copies, "copies", 1, _MAX_COPIES)
    packet, drawn = ctypes.create_string_buffer(_TAG_BYTES + len(data)), (ctypes.c_int32 * _MAX_COPIES)()
    first = ctypes.c_int64(_convert.whole_number(start, "start"))
    choices = ctypes.c_size_t(_convert.whole_number(positions, "positions", low=1))
    call("seal", data, ctypes.c_size_t(len(data)), count, first, choices, packet, drawn)
    return packet.raw, drawn[: count.value]


@dataclass(frozen=True, eq=False, kw_only=True)
class AnonymousEvents(Events):
    """Events whose `packets` have their tags, and whose `users` are the packets' hashes. Nobody knows who was lost."""

    unexplained: int
    """The slots since the last reset that closed with payloads that their known packets do not explain."""
    oversized: int
    """Those that were too large to search in full."""
    _copy_slots: NDArray[np.int64]

    @cached_property
    def bodies(self) -> list[bytes]:
        """The packets without their tags."""
        return [packet.tobytes() for packet in self.packets[:, _TAG_BYTES:]]

    @cached_property
    def copies(self) -> list[NDArray[np.int64]]:
        """For each packet, the slots that it was sent in, in rising order."""
        return np.split(self._copy_slots, np.cumsum(self.packets[:, _COPIES_AT], dtype=np.int64))[:-1]


class AnonymousStream(Receiver[AnonymousEvents]):
    """Recovers the packets of `seal` from payloads alone, each a packet or an XOR of packets. Give `slots` or `span`.

    Args:
        packet_bytes: The length of every packet, with its tag of 8 bytes.
        slots: The number of slots in a frame. Call `reset` before the next.
        span: Without frames, the senders' `positions`: at most 65,536.
        window: With a span, the number of slots kept. It is five spans by default.
        first_slot: With a span, the number of the first slot on the senders' clock.
        retries: Reports `retry_slots`.
        max_dimension: The most independent payloads and known packets in a slot that is searched in full: 16, and at most 20.
    """

    _result_type = _structs.AnonymousResult

    def __init__(
        self,
        packet_bytes: int,
        *,
        slots: int | None = None,
        span: int | None = None,
        window: int | None = None,
        first_slot: int = 0,
        retries: bool = True,
        max_dimension: int | None = None,
    ) -> None:
        options = _structs.AnonymousOptions(
            packet_bytes=_convert.whole_number(packet_bytes, "packet_bytes"),
            slot_count=_convert.optional(slots, "slots"),
            span=_convert.optional(span, "span"),
            window=_convert.optional(window, "window"),
            first_slot=_convert.whole_number(first_slot, "first_slot"),
            retries=bool(retries),
            max_dimension=_convert.optional(max_dimension, "max_dimension"),
        )
        super().__init__("anonymous", options)

    def add_slot(self, payloads: ArrayLike) -> AnonymousEvents:
        """Adds the next slot: a list of `bytes`, or payloads × packet bytes. A bad slot raises, and changes nothing."""
        return self._add_rows("add_slot", payloads)

    def add_payloads(self, slot: int, payloads: ArrayLike) -> AnonymousEvents:
        """Retries an earlier slot."""
        return self._add_rows("add_payloads", payloads, slot_number(slot))

    def add_slots(self, offsets: ArrayLike, payloads: ArrayLike) -> AnonymousEvents:
        """Adds the next slots, far faster than one by one. Slot s of them has `payloads[offsets[s]:offsets[s + 1]]`."""
        starts = _batch.offsets_of(offsets, "offsets")
        rows, form = _payloads.read(payloads, int(starts[-1]), 2)
        batch = _structs.Batch(
            slot_count=len(starts) - 1, equation_offsets=address(starts), payloads=address(rows), equation_count=len(rows)
        )
        return self._add("add_slots", rows, form, ctypes.byref(batch))

    def finish(self) -> AnonymousEvents:
        """Closes the slots that are held, which counts the `unexplained` ones."""
        return self._run("finish")

    def _add_rows(self, name: str, payloads: object, *slot: object) -> AnonymousEvents:
        rows, form = _payloads.read(payloads, None, 2)
        return self._add(name, rows, form, *slot, ctypes.c_void_p(address(rows)), ctypes.c_size_t(len(rows)))

    def _describe(self, result: _structs.Sized, **lists: Any) -> AnonymousEvents:
        slots = np.empty(lists["packets"][:, _COPIES_AT].sum(dtype=np.int64), np.int64)
        if room := ctypes.c_size_t(len(slots)):
            self._call("anonymous_copies", ctypes.c_void_p(address(slots)), room, ctypes.byref(ctypes.c_size_t()))
        return AnonymousEvents(
            **lists,
            rejected=0,
            waiting=0,
            backlog=False,
            ignored_retries=result.total_ignored_retries,
            unexplained=result.total_unexplained,
            oversized=result.total_oversized,
            _copy_slots=slots,
        )
