"""Many frames, converted a run at a time."""

import ctypes
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _convert, _payloads, _structs
from ._library import address
from ._matrices import Frame, indexes

# Frames are stacked to about this size. That bounds the copies, and between stacks Ctrl-C is heard.
_STACK_BYTES = 2**25
_BYTES_OF_ROW = 40

_NO_BYTES = ctypes.c_char * 0


class Frames:
    """The arguments of `decode_frames`."""

    def __init__(self, matrices: Any, payloads: Any, slots: Any, field: object, polynomial: object) -> None:
        if hasattr(matrices, "tocsr"):
            raise TypeError("matrices must hold a matrix for each frame. For a single frame, use decode.")
        self._matrices = list(matrices)
        self._payloads, self._slots = (None if each is None else list(each) for each in (payloads, slots))
        for name, given in ("payloads", self._payloads), ("slots", self._slots):
            if given is not None and len(given) != len(self._matrices):
                raise ValueError(f"{name} has {len(given)} frames, and matrices has {len(self._matrices)}.")
        self._field = field, polynomial
        with naming(0):
            self.first = self._frame(0) if self._matrices else Frame.of(np.empty((0, 0)), None, None, field, polynomial)
        self.shapes = self._find_shapes()

    def convert(self, index: int) -> Frame:
        frame, first = self._frame(index), self.first
        if frame.field != first.field:
            raise ValueError(f"It is over {frame.field}, but the first frame is over {first.field}.")
        if (frame.form, frame.payloads.shape[1]) != (first.form, first.payloads.shape[1]):
            raise ValueError("Its payloads differ from the first frame's in length or in form.")
        return frame

    def runs(self) -> Iterator[tuple[int, int]]:
        sizes = np.cumsum((self.shapes[:, 0] + 1) * (self.first.payloads.shape[1] + _BYTES_OF_ROW))
        return pairwise([*np.flatnonzero(np.diff(sizes // _STACK_BYTES, prepend=-1)).tolist(), len(sizes)])

    def stack(self, first: int, end: int) -> "Stack | None":
        """None if the frames must be converted one by one. A large frame is, which spares it a copy."""
        payloads, slots = (None if each is None else each[first:end] for each in (self._payloads, self._slots))
        if end - first > 1:
            with suppress(ValueError, TypeError):
                return Stack(self._matrices[first:end], payloads, slots, self.shapes[first:end], self.first)
        return None

    def _frame(self, index: int) -> Frame:
        payloads, slots = (None if each is None else each[index] for each in (self._payloads, self._slots))
        return Frame.of(self._matrices[index], payloads, slots, *self._field)

    def _find_shapes(self) -> NDArray[np.int64]:
        with suppress(ValueError, AttributeError):
            rows, users = zip(*[each.shape for each in self._matrices], strict=True)
            shapes = np.array([rows, users], np.int64).T
            _convert.check_limits("matrix", ("equations", "users"), tuple(shapes.max(axis=0, initial=0)))
            return shapes
        shapes = np.empty((len(self._matrices), 2), np.int64)
        for index in range(len(shapes)):
            with naming(index):
                frame = self._frame(index)
            shapes[index] = len(frame.payloads), frame.rows.users
        return shapes


@contextmanager
def naming(frame: int) -> Iterator[None]:
    """Puts the frame's number before the message of an error in its arrays."""
    try:
        yield
    except (ValueError, TypeError) as error:
        if len(error.args) == 1:
            error.args = (f"Frame {frame}: {error}",)
        raise


class Stack:
    """Frames converted together, since NumPy takes longer to convert a small one than the library to decode it.

    It takes only CSR matrices and plain arrays that are alike, and otherwise raises ValueError or TypeError without saying where.
    """

    def __init__(
        self,
        matrices: Sequence[Any],
        payloads: Sequence[Any] | None,
        slots: Sequence[Any] | None,
        shapes: NDArray[Any],
        like: Frame,
    ) -> None:
        if {getattr(each, "format", None) for each in matrices} != {"csr"}:
            raise TypeError("The matrices are not all CSR.")
        rows, order = shapes[:, 0], like.field.order
        columns = [each.indices for each in matrices]
        entries = _lengths(columns)
        self._kept_alive: list[object] = [matrices, payloads]

        def read_payloads(joined: NDArray[Any]) -> NDArray[np.uint8]:
            data, form = _payloads.read(joined, len(joined), order)
            if (form, data.shape[1]) != (like.form, like.payloads.shape[1]):
                raise ValueError("The payloads are unlike the first frame's.")
            return data

        def read_values(joined: NDArray[Any]) -> NDArray[Any]:
            return _convert.coefficients(_convert.numeric(joined, "matrix", ("entries",)), order, "matrix")

        def read_indexes(joined: NDArray[Any]) -> NDArray[np.int32]:
            return indexes(joined, "matrix")

        def read_slots(joined: NDArray[Any]) -> NDArray[np.uint32]:
            return _convert.vector(joined, "slots", "equations", np.uint32)

        values = self._locate([each.data for each in matrices], entries, like.rows.coefficients, read_values)
        self.matrices = _structs.array_of(
            _structs.Matrix,
            len(rows),
            field=order,
            polynomial=like.field.polynomial,
            packet_bytes=like.payloads.shape[1],
            row_count=rows,
            column_count=shapes[:, 1],
            entry_count=entries,
            row_offsets=self._locate([each.indptr for each in matrices], rows + 1, like.rows.offsets, read_indexes),
            columns=self._locate(columns, entries, like.rows.columns, read_indexes),
            slots=0 if slots is None else self._locate(slots, rows, np.empty(0, np.uint32), read_slots),
            payloads=0 if payloads is None else self._locate(payloads, rows, like.payloads, read_payloads),
            sums_repeats=True,
            **dict.fromkeys(_convert.coefficient_fields(like.rows.coefficients), values),
        )

    def _locate(
        self, arrays: Sequence[Any], lengths: NDArray[Any], like: NDArray[Any], convert: Callable[[NDArray[Any]], NDArray[Any]]
    ) -> Any:
        """The address of each array if all are as C takes them, and otherwise of its part in a converted copy."""
        if set(map(type, arrays)) != {np.ndarray} or len(dtypes := {each.dtype for each in arrays}) > 1:
            raise TypeError("The arrays are not plain, or not of one dtype.")
        if not np.array_equal(_lengths(arrays), lengths):
            raise ValueError("The arrays are not as long as their frames.")
        if dtypes == {like.dtype} and {each.shape[1:] for each in arrays} == {like.shape[1:]}:
            # This is three times as fast as `address`, and refuses what is not contiguous.
            with suppress(TypeError, ValueError):
                return np.fromiter(map(ctypes.addressof, map(_NO_BYTES.from_buffer, arrays)), np.uint64, len(arrays))
        self._kept_alive.append(joined := convert(np.concatenate(arrays)))
        return starts(joined, lengths)


def starts(array: NDArray[Any] | None, lengths: NDArray[Any]) -> Any:
    """The addresses of consecutive parts of a contiguous array."""
    if array is None or array.size == 0:
        return address(array) or 0
    return array.ctypes.data + (np.cumsum(lengths) - lengths) * (array.nbytes // len(array))


def _lengths(arrays: Sequence[Any]) -> NDArray[np.int64]:
    return np.fromiter(map(len, arrays), np.int64, len(arrays))
