"""Frames given as matrices, in the types of C."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _convert, _fields, _payloads, _structs
from ._library import address

_AXES = ("equations", "users")


class SparseMatrix(Protocol):
    """Any SciPy sparse matrix or array."""

    def tocsr(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class Rows:
    """A matrix in compressed rows. An entry may be repeated, and then the library adds it up in the field."""

    users: int
    offsets: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: NDArray[Any]

    @staticmethod
    def of(matrix: Any, order: int) -> "Rows":
        if not hasattr(matrix, "tocsr"):
            dense = _convert.coefficients(_convert.numeric(matrix, "matrix", _AXES), order, "matrix")
            rows, columns = np.divmod(np.flatnonzero(dense), max(dense.shape[1], 1))
            offsets = np.searchsorted(rows, np.arange(len(dense) + 1))
            return Rows._of_csr(dense.shape, offsets, columns, dense[rows, columns], order)

        shape: tuple[int, ...] = getattr(matrix, "shape", ())
        if len(shape) != 2:
            raise ValueError(f"matrix must be equations × users, but its shape is {shape}.")
        _convert.check_limits("matrix", _AXES, shape)
        if getattr(matrix, "format", None) != "coo":
            csr = matrix.tocsr()
            return Rows._of_csr(shape, csr.indptr, csr.indices, csr.data, order)

        # From this format alone, SciPy's conversion adds up repeats, and does so in their dtype.
        by_row = np.argsort(matrix.row, kind="stable")
        offsets = np.searchsorted(matrix.row[by_row], np.arange(shape[0] + 1))
        return Rows._of_csr(shape, offsets, matrix.col[by_row], matrix.data[by_row], order)

    def without_zeros(self) -> "Rows":
        kept = np.flatnonzero(self.coefficients)
        offsets = np.searchsorted(kept, self.offsets).astype(np.int32)
        return Rows(self.users, offsets, self.columns[kept], self.coefficients[kept])

    @staticmethod
    def _of_csr(shape: tuple[int, ...], indptr: NDArray[Any], indices: NDArray[Any], data: NDArray[Any], order: int) -> "Rows":
        offsets = indexes(indptr, "matrix.indptr")
        if len(offsets) != shape[0] + 1 or not 0 <= offsets[-1] <= min(len(indices), len(data)):
            raise ValueError("matrix.indptr does not match the shape and the entries of the matrix.")
        columns = indexes(indices[: offsets[-1]], "matrix.indices")

        def where(entry: int) -> str:
            return f"matrix[{np.searchsorted(offsets, entry, side='right') - 1}, {columns[entry]}]"

        values = _convert.numeric(data[: offsets[-1]], "matrix", ("entries",))
        return Rows(shape[1], offsets, columns, _convert.coefficients(values, order, where))


@dataclass(frozen=True, eq=False)
class Frame:
    field: _fields.Field
    rows: Rows
    payloads: NDArray[np.uint8]
    form: _payloads.Form
    slots: NDArray[np.uint32] | None
    slot_names: NDArray[np.int64] | None
    """What each of `slots` stands for, if the caller's needed more than 32 bits."""

    @staticmethod
    def of(matrix: object, payloads: object, slots: object, field: object, polynomial: object) -> "Frame":
        chosen = _fields.choose(field, polynomial, matrix=matrix, payloads=payloads)
        rows = Rows.of(matrix, chosen.order)
        equations = len(rows.offsets) - 1
        return Frame(chosen, rows, *_payloads.read(payloads, equations, chosen.order), *_slot_numbers(slots, equations))

    def without_zeros(self) -> "Frame":
        return replace(self, rows=self.rows.without_zeros())

    def native(self) -> _structs.Matrix:
        """Valid while the frame is."""
        return _structs.Matrix(
            field=self.field.order,
            polynomial=self.field.polynomial,
            packet_bytes=self.payloads.shape[1],
            row_count=len(self.payloads),
            column_count=self.rows.users,
            entry_count=len(self.rows.columns),
            row_offsets=address(self.rows.offsets),
            columns=address(self.rows.columns),
            slots=address(self.slots),
            payloads=address(self.payloads),
            sums_repeats=True,
            **_convert.coefficient_fields(self.rows.coefficients),
        )


def indexes(values: NDArray[Any], name: str) -> NDArray[np.int32]:
    """The library validates their range, if they can be passed as they are."""
    return _convert.packed(values if values.dtype == np.int32 else _convert.cast(values, np.int32, _convert.MAX_INT32, name))


def _slot_numbers(slots: object, equations: int) -> tuple[NDArray[np.uint32] | None, NDArray[np.int64] | None]:
    if slots is None:
        return None, None
    given = _convert.numeric(slots, "slots", ("equations",))
    if len(given) != equations:
        raise ValueError(f"slots has {len(given)} entries for {equations} equations.")
    with contextlib.suppress(ValueError):
        return _convert.vector(given, "slots", "equations", np.uint32), None
    names, numbers = np.unique(_convert.vector(given, "slots", "equations", np.int64), return_inverse=True)
    return numbers.astype(np.uint32), names
