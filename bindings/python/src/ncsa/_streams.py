"""Decoders that take slots as they come: `Stream` for a frame at a time, and `WindowStream` for traffic without an end."""

import ctypes
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _batch, _convert, _events, _fields, _payloads, _structs
from ._checks import PacketCheck
from ._events import Events, Packets
from ._fields import FieldLike
from ._library import Handle, address

_Events = TypeVar("_Events", bound=Events)


class Receiver(Handle, ABC, Generic[_Events]):
    """What streams, windows and anonymous streams have in common."""

    _result_type: ClassVar[type[_structs.Sized]]

    def __init__(self, kind: str, options: _structs.Sized, check: PacketCheck | None = None) -> None:
        self._packet_bytes, self._form, self._rejected = options.packet_bytes, _payloads.Form(), 0
        self._first_slot: int = getattr(options, "first_slot", 0)
        self._next_slot = self._first_slot
        super().__init__(kind, options, check)

    @property
    def next_slot(self) -> int:
        """The number that the next slot will have."""
        return self._next_slot

    def known(self, slot: int) -> Packets:
        """The users of a slot that are known, and their packets, to subtract from its signal. It needs `retries`."""
        start, count = ctypes.c_void_p(), ctypes.c_size_t()
        with self._use():
            self._call(f"{self._kind}_known", slot_number(slot), ctypes.byref(start), ctypes.byref(count))
            return Packets(*self._copy_packets(start.value, count.value), self._rejected)

    def skip_slots(self, count: int = 1) -> _Events:
        """Adds empty slots, such as for one that was refused, in time that does not grow with their number."""
        return self._run("skip_slots", ctypes.c_int64(_convert.whole_number(count, "count")))

    def reset(self) -> None:
        """Forgets everything and starts again."""
        with self._use():
            self._call(f"{self._kind}_reset")
            self._next_slot, self._rejected = self._first_slot, 0

    @abstractmethod
    def _describe(self, result: _structs.Sized, **lists: Any) -> _Events:
        """Adds the decoder's counts to the lists of a call's events."""

    def _run(self, name: str, *arguments: object) -> _Events:
        result = self._result_type()
        with self._use():
            try:
                self._call(f"{self._kind}_{name}", *arguments, ctypes.byref(result))
            finally:
                # A slot counts even if its packet check raised.
                if result.events:
                    self._next_slot = result.next_slot
            events = result.events.contents
            users, packets = self._copy_packets(events.packets, events.packet_count)
            described = self._describe(result, users=users, packets=packets, **_events.lists_of(events))
            self._rejected = described.rejected
            return described

    def _add(self, name: str, rows: NDArray[np.uint8], form: _payloads.Form, *arguments: object) -> _Events:
        """Runs a call that takes payloads. Packets come back as the latest payloads came: in bytes, or in symbols."""
        with self._use():
            if len(rows):
                if rows.shape[1] != self._packet_bytes:
                    raise ValueError(f"payloads has rows of {rows.shape[1]} bytes, but packets have {self._packet_bytes}.")
                self._form = _payloads.Form(form.symbol_bytes)
            return self._run(name, *arguments)

    def _copy_packets(self, start: int | None, count: int) -> tuple[NDArray[np.uint64], NDArray[Any]]:
        return _events.users_of(start, count), self._form.view(_events.packets_of(start, count, self._packet_bytes))


class _Told(Receiver[Events]):
    """A receiver that is told who sent, and with which coefficients."""

    def __init__(self, kind: str, options: _structs.Shaped, field: object, polynomial: object, check: PacketCheck | None) -> None:
        options.field, options.polynomial = self._field = _fields.choose(field, polynomial)
        super().__init__(kind, options, check)

    def add_slot(self, users: ArrayLike, coefficients: ArrayLike, payloads: ArrayLike | None = None) -> Events:
        """Adds the next slot: the ids of those who sent, equations × users, and equations × packet bytes.

        A bad slot raises ValueError or TypeError, and changes nothing.
        """
        ids = _convert.vector(users, "users", "users", np.uint64)
        given = _batch.Equations.of(coefficients, payloads, self._field, len(ids))
        return self._add("add_slot", given.payloads, given.form, ctypes.c_void_p(address(ids)), *given.native())

    def add_slots(self, batch: _batch.Batch) -> Events:
        """Adds the next slots, far faster than one by one. If any is bad, none is taken."""
        struct, rows, form = _batch.native(batch, self._field)
        return self._add("add_slots", rows, form, ctypes.byref(struct))

    def add_equations(self, slot: int, coefficients: ArrayLike, payloads: ArrayLike | None = None) -> Events:
        """Retries an earlier slot: the equations join its batch, and their coefficients follow its users. It needs `retries`."""
        given = _batch.Equations.of(coefficients, payloads, self._field)
        return self._add("add_equations", given.payloads, given.form, slot_number(slot), *given.native())


class Stream(_Told):
    """Batched belief propagation on one frame, which gives each packet as soon as its slots have come.

    Args:
        packet_bytes: The length of every packet.
        field: As for `ncsa.decode`, and so is `polynomial`. Any `galois` arrays must be over it: give their class.
        check: As for `Decoder`. If it raises, so does the call that asked, and the packets of that call are not delivered.
        retries: Reports `retry_slots`, and allows `known` and `add_equations`.
        max_users: The most users in a frame, and `max_slots` the most slots. A slot beyond is refused.
        max_inactivated: The budget of `finish`, with `max_dense_bytes`, as for `Decoder`.
    """

    _result_type = _structs.StreamResult

    def __init__(
        self,
        packet_bytes: int,
        *,
        field: FieldLike = 2,
        polynomial: int | None = None,
        check: PacketCheck | None = None,
        retries: bool = False,
        max_users: int | None = None,
        max_slots: int | None = None,
        max_inactivated: int | None = None,
        max_dense_bytes: int | None = None,
    ) -> None:
        options = _structs.StreamOptions(
            packet_bytes=_convert.whole_number(packet_bytes, "packet_bytes"),
            retries=bool(retries),
            max_users=_convert.optional(max_users, "max_users"),
            max_slots=_convert.optional(max_slots, "max_slots"),
            max_inactivated=_convert.optional(max_inactivated, "max_inactivated"),
            max_dense_bytes=_convert.optional(max_dense_bytes, "max_dense_bytes"),
        )
        super().__init__("stream", options, field, polynomial, check)

    def finish(self) -> Events:
        """Ends the frame with inactivation, which gives the packets that its equations determine together. Then `reset`.

        If its budget ran out, the events' `stop_reason` says so.
        """
        return self._run("finish")

    def _describe(self, result: _structs.Sized, **lists: Any) -> Events:
        return Events(**lists, rejected=result.rejected_count, waiting=result.user_count - result.recovered_count, backlog=False)


class WindowStream(_Told):
    """Batched belief propagation on the latest slots of an endless stream, in memory that depends on the window alone.

    A packet closes when the last slot that lists its id leaves the window. It is then lost unless it was recovered,
    and its id is free for a new packet.

    Args:
        packet_bytes: As for `Stream`, and so are `field`, `polynomial`, `check` and `retries`.
        window: The number of slots kept.
        verify: Holds the equations that are left over against the packets, reports `contradicting_slots`, and drops what is
            in doubt. With neither this nor `check`, one wrong bit can spoil packets for ever.
        max_transmissions: The most packet copies in the window. A slot beyond is refused.
        max_packets_per_call: A bound on the work of a call. What is left over is delayed, never lost.
        first_slot: The number of the first slot.
    """

    _result_type = _structs.WindowResult

    def __init__(
        self,
        packet_bytes: int,
        *,
        window: int,
        field: FieldLike = 2,
        polynomial: int | None = None,
        check: PacketCheck | None = None,
        retries: bool = False,
        verify: bool = False,
        max_transmissions: int | None = None,
        max_packets_per_call: int | None = None,
        first_slot: int = 0,
    ) -> None:
        options = _structs.WindowOptions(
            packet_bytes=_convert.whole_number(packet_bytes, "packet_bytes"),
            window=_convert.whole_number(window, "window", low=1),
            retries=bool(retries),
            verify=bool(verify),
            max_transmissions=_convert.optional(max_transmissions, "max_transmissions"),
            max_packets_per_call=_convert.optional(max_packets_per_call, "max_packets_per_call"),
            first_slot=_convert.whole_number(first_slot, "first_slot"),
        )
        super().__init__("window", options, field, polynomial, check)

    def resume(self) -> Events:
        """Works on the backlog without adding a slot."""
        return self._run("continue")

    def finish(self) -> Events:
        """Closes every packet, so that each one that was not recovered is reported lost."""
        return self._run("finish")

    def stop(self) -> Events:
        """The same for traffic that is cut off: the packets in flight are `open_users`, and not lost."""
        return self._run("stop")

    def _describe(self, result: _structs.Sized, **lists: Any) -> Events:
        return Events(
            **lists,
            rejected=result.total_rejected,
            waiting=result.waiting_count,
            backlog=bool(result.has_backlog),
            ignored_retries=result.total_ignored_retries,
        )


def slot_number(slot: object) -> ctypes.c_int64:
    return ctypes.c_int64(_convert.whole_number(slot, "slot"))
