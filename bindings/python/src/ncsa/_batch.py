"""Slots as flat arrays: what streams take, and what generated traffic comes as."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _structs
from ._library import address

Slot = tuple[NDArray[np.uint64], NDArray[Any], NDArray[np.uint8]]


class Batch:
    """Consecutive slots. `batch[a:b]` is a part of them, and `batch[s]` gives the arguments of `add_slot` for one.

    Arrays that already have the right type are kept, not copied.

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
        self.user_offsets: NDArray[np.int32] = _offsets(user_offsets, "user_offsets")
        self.equation_offsets: NDArray[np.int32] = _offsets(equation_offsets, "equation_offsets")
        self.users: NDArray[np.uint64] = _convert.vector(users, "users", "transmissions", np.uint64)
        given = _convert.numeric(coefficients, "coefficients", ("coefficients",))
        self.coefficients: NDArray[Any] = _convert.coefficients(given, 256 if given.itemsize == 1 else 2**32, "coefficients")
        self.payloads: NDArray[np.uint8] = _convert.payload_rows(payloads, int(self.equation_offsets[-1]))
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


def _offsets(values: object, name: str) -> NDArray[np.int32]:
    offsets = _convert.vector(values, name, "slots + 1", np.int32)
    if len(offsets) == 0 or offsets[0] != 0:
        raise ValueError(f"{name} must start with 0.")
    if len(falls := np.flatnonzero(offsets[1:] < offsets[:-1])):
        raise ValueError(f"{name}[{falls[0] + 1}] is below the offset before it.")
    return offsets


def of_slot(users: object, coefficients: object, payloads: object, field: int) -> _structs.Batch:
    """One slot as a batch of C. It skips the work of `Batch`, which would cost more than decoding the slot."""
    ids = _convert.vector(users, "users", "users", np.uint64)
    if isinstance(coefficients, list | tuple) and not coefficients:
        coefficients = np.empty((0, len(ids)), np.uint8)
    matrix = _convert.numeric(coefficients, "coefficients", ("equations", "users"))
    if matrix.shape[1] != len(ids):
        raise ValueError(f"coefficients has {matrix.shape[1]} columns for {len(ids)} users.")
    offsets = np.array([[0, len(ids)], [0, len(matrix)]], np.int32)
    rows = _convert.payload_rows(payloads, len(matrix))
    return _native(offsets[0], offsets[1], ids, _convert.coefficients(matrix, field, "coefficients"), rows)


def of_batch(batch: Batch) -> _structs.Batch:
    """The batch for C. Its attributes may have been assigned to, so they are checked again."""
    if not isinstance(batch, Batch):
        raise TypeError(f"batch must be an ncsa.Batch, not {type(batch).__name__}.")
    batch = Batch(batch.user_offsets, batch.equation_offsets, batch.users, batch.coefficients, batch.payloads)
    return _native(batch.user_offsets, batch.equation_offsets, batch.users, batch.coefficients, batch.payloads)


def _native(
    user_offsets: NDArray[Any], equation_offsets: NDArray[Any], ids: NDArray[Any], coefficients: NDArray[Any], rows: NDArray[Any]
) -> _structs.Batch:
    return _structs.Batch(
        slot_count=len(user_offsets) - 1,
        user_offsets=address(user_offsets),
        equation_offsets=address(equation_offsets),
        ids=address(ids),
        transmission_count=len(ids),
        coefficient_count=coefficients.size,
        payloads=address(rows),
        equation_count=len(rows),
        payload_stride=rows.shape[1],
        kept_alive=(user_offsets, equation_offsets, ids, coefficients, rows),
        **_convert.coefficient_fields(coefficients),
    )
