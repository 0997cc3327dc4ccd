"""Slots as flat arrays: what streams take, and what generated traffic comes as."""

from collections.abc import Iterator
from ctypes import c_size_t, c_void_p
from dataclasses import dataclass
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _fields, _payloads, _structs
from ._library import address

Slot = tuple[NDArray[np.uint64], NDArray[Any], NDArray[Any]]


class Batch:
    """Consecutive slots. `batch[a:b]` is a part of them, and `batch[s]` gives the arguments of `add_slot` for one.

    Arrays that already have the right type are kept, not copied. So are `galois` arrays and payloads of whole symbols.

    Args:
        user_offsets: One more than there are slots, from 0. Slot s has `users[user_offsets[s]:user_offsets[s + 1]]`.
        equation_offsets: Likewise for the rows of `payloads`.
        users: The 64-bit ids of those who sent, slot after slot.
        coefficients: Each slot's equations × users, flattened by rows, slot after slot.
        payloads: Equations × packet bytes, or None for packets without data.
    """

    def __init__(
        self,
        user_offsets: ArrayLike,
        equation_offsets: ArrayLike,
        users: ArrayLike,
        coefficients: ArrayLike,
        payloads: ArrayLike | None = None,
    ) -> None:
        self.user_offsets: NDArray[np.int32] = offsets_of(user_offsets, "user_offsets")
        self.equation_offsets: NDArray[np.int32] = offsets_of(equation_offsets, "equation_offsets")
        self.users: NDArray[np.uint64] = _convert.vector(users, "users", "transmissions", np.uint64)
        given = _convert.numeric(coefficients, "coefficients", ("coefficients",))
        self.coefficients: NDArray[Any] = _convert.coefficients(given, 256 if given.itemsize == 1 else 2**32, "coefficients")
        equations = int(self.equation_offsets[-1])
        self.payloads: NDArray[Any] = _payloads.table(payloads, equations)[0]
        if not _payloads.holds_symbols(payloads, self.payloads):
            self.payloads = _payloads.read(self.payloads, equations, 2)[0]
        if kind := _fields.class_of(coefficients):
            self.coefficients = given.view(kind)
        if kind := _fields.class_of(payloads):
            self.payloads = self.payloads.view(kind)
        if len(self.user_offsets) != len(self.equation_offsets):
            raise ValueError(f"user_offsets has {len(self.user_offsets)} entries, and equation_offsets must have as many.")
        for name, needed in ("users", self.user_offsets[-1]), ("coefficients", self._coefficient_offsets[-1]):
            if len(getattr(self, name)) != needed:
                raise ValueError(f"{name} has {len(getattr(self, name))} entries, but the offsets call for {needed}.")

    def __len__(self) -> int:
        return len(self.user_offsets) - 1

    def __repr__(self) -> str:
        return f"<Batch of {len(self)} slots, {len(self.users)} transmissions and {len(self.payloads)} equations>"

    def __iter__(self) -> Iterator[Slot]:
        return map(self._slot, range(len(self)))

    @overload
    def __getitem__(self, index: int) -> Slot: ...

    @overload
    def __getitem__(self, index: slice) -> "Batch": ...

    def __getitem__(self, index: int | slice) -> "Slot | Batch":
        chosen = range(len(self))[index]
        if not isinstance(chosen, range):
            return self._slot(chosen)
        if chosen.step != 1:
            raise ValueError("The slots of a batch must be consecutive.")
        first, end = chosen.start, chosen.start + len(chosen)
        users, equations = self.user_offsets[first : end + 1], self.equation_offsets[first : end + 1]
        return Batch(users - users[0], equations - equations[0], *self._arrays(first, end))

    @cached_property
    def _coefficient_offsets(self) -> NDArray[np.int64]:
        sizes = np.diff(self.user_offsets).astype(np.int64) * np.diff(self.equation_offsets)
        return np.concatenate([np.zeros(1, np.int64), np.cumsum(sizes)])

    def _arrays(self, first: int, end: int) -> Slot:
        return (
            self.users[self.user_offsets[first] : self.user_offsets[end]],
            self.coefficients[self._coefficient_offsets[first] : self._coefficient_offsets[end]],
            self.payloads[self.equation_offsets[first] : self.equation_offsets[end]],
        )

    def _slot(self, slot: int) -> Slot:
        users, coefficients, payloads = self._arrays(slot, slot + 1)
        return users, coefficients.reshape(len(payloads), len(users)), payloads


def offsets_of(values: object, name: str) -> NDArray[np.int32]:
    offsets = _convert.vector(values, name, "slots + 1", np.int32)
    if len(offsets) == 0 or offsets[0] != 0:
        raise ValueError(f"{name} must start with 0.")
    if len(falls := np.flatnonzero(offsets[1:] < offsets[:-1])):
        raise ValueError(f"{name}[{falls[0] + 1}] is below the offset before it.")
    return offsets


@dataclass(frozen=True, eq=False)
class Equations:
    """A slot's coefficients and payloads, in the types of C."""

    coefficients: NDArray[Any]
    payloads: NDArray[np.uint8]
    form: _payloads.Form

    @staticmethod
    def of(coefficients: object, payloads: object, field: _fields.Field, users: int | None = None) -> "Equations":
        _fields.require(field, "the stream", coefficients=coefficients, payloads=payloads)
        if isinstance(coefficients, list | tuple) and not coefficients:
            coefficients = np.empty((0, users or 0), np.uint8)
        matrix = _convert.numeric(coefficients, "coefficients", ("equations", "users"))
        if users not in (None, matrix.shape[1]):
            raise ValueError(f"coefficients has {matrix.shape[1]} columns for {users} users.")
        words = _convert.packed(_convert.cast(matrix, np.uint32, field.order - 1, "coefficients", f"in GF({field.order})"))
        return Equations(words, *_payloads.read(payloads, len(matrix), field.order))

    def native(self) -> tuple[object, ...]:
        """The number of users, the coefficients, the payloads and the number of equations. They are valid while this is."""
        equations, users = self.coefficients.shape
        return c_size_t(users), c_void_p(address(self.coefficients)), c_void_p(address(self.payloads)), c_size_t(equations)


def native(batch: Batch, field: _fields.Field) -> tuple[_structs.Batch, NDArray[np.uint8], _payloads.Form]:
    """The batch for C, and its payloads. Its attributes may have been assigned to, so they are validated again."""
    if not isinstance(batch, Batch):
        raise TypeError(f"batch must be an ncsa.Batch, not {type(batch).__name__}.")
    batch = Batch(batch.user_offsets, batch.equation_offsets, batch.users, batch.coefficients, batch.payloads)
    _fields.require(field, "the stream", coefficients=batch.coefficients, payloads=batch.payloads)
    coefficients = batch.coefficients
    if _fields.class_of(coefficients):
        coefficients = _convert.coefficients(np.asarray(coefficients), field.order, "coefficients")
    rows, form = _payloads.read(batch.payloads, len(batch.payloads), field.order)
    struct = _structs.Batch(
        slot_count=len(batch),
        user_offsets=address(batch.user_offsets),
        equation_offsets=address(batch.equation_offsets),
        ids=address(batch.users),
        transmission_count=len(batch.users),
        coefficient_count=coefficients.size,
        payloads=address(rows),
        equation_count=len(rows),
        kept_alive=(batch, coefficients, rows),
        **_convert.coefficient_fields(coefficients),
    )
    return struct, rows, form
