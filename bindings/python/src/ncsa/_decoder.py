"""Decoding whole frames, each given as a matrix."""

import contextlib
import ctypes
import threading
import warnings
from dataclasses import dataclass
from typing import Any, Literal, Protocol, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _structs
from ._library import Handle, PacketCheck, address, copy_of, library

DecoderName = Literal["batched", "peeling", "inactivation", "gaussian", "reference"]
StopReason = Literal["finished", "iteration limit", "inactivation limit"]

_AXES = ("equations", "users")

# `decode` keeps its decoder for the next call, but not the memory of a frame with more bytes than about this.
_MAX_KEPT_BYTES = 2**28
_kept = threading.local()


class SparseMatrix(Protocol):
    """Any SciPy sparse matrix or array."""

    def tocsr(self) -> Any: ...


@dataclass(frozen=True, eq=False)
class Result:
    """What was recovered from a frame. Its arrays are its own."""

    recovered: NDArray[np.bool_]
    """One for each user."""
    packets: NDArray[np.uint8]
    """Users × packet bytes; zero where not recovered."""
    iterations: int
    """The iterations of belief propagation that recovered a user."""
    inactivated: int
    """The users that `inactivation` carried as unknowns."""
    stop_reason: StopReason
    """Whether a limit of the decoder ended it early."""
    contradicting_slots: NDArray[np.int64] | None
    """With `verify`: the slots whose equations contradict the recovered packets."""
    suspects: NDArray[np.int64] | None
    """With `repair`: the rows of the matrix that were left out, in rising order."""
    confirmed: NDArray[np.bool_] | None
    """With `repair`: for each user, whether spare equations vouch for its packet."""
    repair_failed: bool
    """Whether the equations that `repair` kept still disagree, so that packets may be wrong. That also gives a warning."""
    rejected: int
    """How often the packet check said no."""


class Decoder(Handle):
    """Decodes frame after frame, of any field and shape, in the same working memory.

    Args:
        decoder: The algorithm.
        verify: Check the equations against the recovered packets.
        repair: Find the equations that contradict the rest, and decode without them.
        check: Is asked about each packet, given its user, before it is delivered or used for others.
            Neither this nor `repair` is for `gaussian` or `reference`.
        threads: The most threads that work on one large frame.
        max_iterations: A cap on the iterations of belief propagation.
        max_inactivated: The most users that `inactivation` carries as unknowns.
        max_dense_bytes: The most memory for the dense system of `inactivation` or `gaussian`.
    """

    def __init__(
        self,
        decoder: DecoderName = "batched",
        *,
        verify: bool = False,
        repair: bool = False,
        check: PacketCheck | None = None,
        threads: int = 1,
        max_iterations: int | None = None,
        max_inactivated: int | None = None,
        max_dense_bytes: int | None = None,
    ) -> None:
        names = get_args(DecoderName)
        if not isinstance(decoder, str) or decoder not in names:
            raise ValueError(f"decoder is {decoder!r}, which is not one of {', '.join(names)}.")
        self._verify, self._repair = bool(verify), bool(repair)
        options = _structs.DecoderOptions(
            kind=names.index(decoder),
            verify=self._verify,
            repair=self._repair,
            threads=_convert.whole_number(threads, "threads", low=1),
            max_iterations=_convert.optional(max_iterations, "max_iterations"),
            max_inactivated=_convert.optional(max_inactivated, "max_inactivated"),
            max_dense_bytes=_convert.optional(max_dense_bytes, "max_dense_bytes"),
        )
        super().__init__("decoder", options, check)

    def decode(
        self,
        matrix: SparseMatrix | ArrayLike,
        payloads: ArrayLike | None = None,
        slots: ArrayLike | None = None,
        *,
        field: int = 2,
        polynomial: int | None = None,
    ) -> Result:
        """Decodes one frame. The arguments are those of `ncsa.decode`."""
        shape = _convert.whole_number(field, "field", 2, 2**32), _convert.optional(polynomial, "polynomial")
        if not hasattr(matrix, "tocsr"):
            return self._decode(_Rows.of_dense(matrix, shape[0]), payloads, slots, *shape)

        if len(dimensions := getattr(matrix, "shape", ())) != 2:
            raise ValueError(f"matrix must be equations × users, but its shape is {dimensions}.")
        _convert.check_limits("matrix", _AXES, dimensions)
        csr = matrix.tocsr()
        try:
            return self._decode(_Rows.of_csr(csr, shape[0]), payloads, slots, *shape)
        except ValueError:
            # SciPy means the sum where an entry is repeated. That is too rare to look for beforehand.
            csr = _without_repeats_or_zeros(csr)
            if csr is None:
                raise
        return self._decode(_Rows.of_csr(csr, shape[0]), payloads, slots, *shape)

    def _decode(self, rows: "_Rows", payloads: object, slots: object, field: int, polynomial: int) -> Result:
        equations, users = rows.shape
        data = _convert.payload_rows(payloads, equations)
        numbers, names = _slot_numbers(slots, equations)
        matrix = _structs.Matrix(
            field=field,
            polynomial=polynomial,
            packet_bytes=data.shape[1],
            row_count=equations,
            column_count=users,
            entry_count=len(rows.columns),
            row_offsets=address(rows.offsets),
            columns=address(rows.columns),
            slots=address(numbers),
            payloads=address(data),
            **_convert.coefficient_fields(rows.coefficients),
        )
        recovered, packets = np.empty(users, np.bool_), np.empty((users, data.shape[1]), np.uint8)
        confirmed = np.empty(users, np.bool_) if self._repair else None
        arrays = _structs.Arrays(
            user_count=users, packets=address(packets), recovered=address(recovered), confirmed=address(confirmed)
        )
        result = _structs.Result()
        with self._use():
            self._call("decode_matrix", ctypes.byref(matrix), ctypes.byref(arrays), ctypes.byref(result))
            contradicting = copy_of(result.contradicting_slots, result.contradicting_slot_count, np.uint32).astype(np.int64)
            suspects = copy_of(result.suspects, (result.suspect_count, 2), np.uint32)[:, 1].astype(np.int64)
        if result.repair_failed:
            message = f"Repair failed: {result.withheld_count} packets were withheld, and others may be wrong."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return Result(
            recovered=recovered,
            packets=packets,
            iterations=result.iterations,
            inactivated=result.inactivated,
            stop_reason=get_args(StopReason)[result.stop_reason],
            contradicting_slots=None if not self._verify else contradicting if names is None else names[contradicting],
            suspects=np.sort(suspects) if self._repair else None,
            confirmed=confirmed,
            repair_failed=bool(result.repair_failed),
            rejected=result.rejected_count,
        )


def decode(
    matrix: SparseMatrix | ArrayLike,
    payloads: ArrayLike | None = None,
    slots: ArrayLike | None = None,
    *,
    field: int = 2,
    polynomial: int | None = None,
    decoder: DecoderName = "batched",
    verify: bool = False,
    repair: bool = False,
    check: PacketCheck | None = None,
    threads: int = 1,
) -> Result:
    """Recovers the users' packets from the equations of one frame. The GIL is released meanwhile.

    Arrays may be of any integer, boolean or float type and in any memory order, if their values are whole and fit.

    Args:
        matrix: Equations × users, SciPy sparse or dense: the coefficients, as elements of the field.
        payloads: Equations × packet bytes. Without them, the result tells only who is recovered.
        slots: The slot of each equation, in any order. Without them, each equation is a slot of its own.
        field: The order of the field: 2^m for m from 1 to 8, 16 or 32, or a prime up to 251.
        polynomial: The irreducible polynomial of GF(2^m), with its leading term, if it is not the usual one.
        decoder: The algorithm. This and the rest are as for `Decoder`, which has further options.

    Raises:
        ValueError: A shape is wrong, or a value does not fit. The message says where.
        TypeError: An argument is not made of numbers.
    """
    key = (library(), decoder, bool(verify), bool(repair), check, _convert.whole_number(threads, "threads", low=1))
    kept: tuple[object, Decoder] | None = vars(_kept).pop("decoder", None)
    if kept is None or kept[0] != key:
        kept = key, Decoder(decoder, verify=verify, repair=repair, check=check, threads=threads)
    result = kept[1].decode(matrix, payloads, slots, field=field, polynomial=polynomial)
    if check is None and result.packets.nbytes + 100 * len(result.recovered) <= _MAX_KEPT_BYTES:
        _kept.decoder = kept
    return result


@dataclass(frozen=True, eq=False)
class _Rows:
    """A matrix in compressed rows, in the types of C."""

    shape: tuple[int, int]
    offsets: NDArray[np.int32]
    columns: NDArray[np.int32]
    coefficients: NDArray[Any]

    @staticmethod
    def of_dense(matrix: object, field: int) -> "_Rows":
        dense = _convert.numeric(matrix, "matrix", _AXES)
        equations, users = dense.shape
        dense = _convert.coefficients(dense, field, "matrix")
        rows, columns = np.divmod(np.flatnonzero(dense), max(users, 1))
        offsets = np.searchsorted(rows, np.arange(equations + 1))
        return _Rows((equations, users), _indexes(offsets, "row offsets"), columns.astype(np.int32), dense[rows, columns])

    @staticmethod
    def of_csr(csr: Any, field: int) -> "_Rows":
        equations, users = csr.shape
        offsets = _indexes(csr.indptr, "matrix.indptr")
        if len(offsets) != equations + 1 or not 0 <= offsets[-1] <= min(len(csr.indices), len(csr.data)):
            raise ValueError("matrix.indptr does not match the shape and the entries of the matrix.")
        columns = _indexes(csr.indices[: offsets[-1]], "matrix.indices")

        def where(entry: int) -> str:
            return f"matrix[{np.searchsorted(offsets, entry, side='right') - 1}, {columns[entry]}]"

        values = _convert.numeric(csr.data[: offsets[-1]], "matrix", ("entries",))
        return _Rows((equations, users), offsets, columns, _convert.coefficients(values, field, where))


def _indexes(values: NDArray[Any], name: str) -> NDArray[np.int32]:
    """The library checks their range, if they can be passed as they are."""
    return _convert.packed(values if values.dtype == np.int32 else _convert.cast(values, np.int32, _convert.MAX_INT32, name))


def _without_repeats_or_zeros(csr: Any) -> Any:
    """A tidy copy, or None if that would change nothing or the matrix is malformed."""
    try:
        tidy = csr.copy()
        tidy.check_format()
        tidy.sum_duplicates()
        tidy.eliminate_zeros()
    except ValueError:
        return None
    return tidy if tidy.nnz < csr.nnz else None


def _slot_numbers(slots: object, equations: int) -> tuple[NDArray[np.uint32] | None, NDArray[np.int64] | None]:
    """The slots in the 32 bits of C. If they need more they are renumbered, and the second array has what each number means."""
    if slots is None:
        return None, None
    given = _convert.numeric(slots, "slots", ("equations",))
    if len(given) != equations:
        raise ValueError(f"slots has {len(given)} entries for {equations} equations.")
    with contextlib.suppress(ValueError):
        return _convert.vector(given, "slots", "equations", np.uint32), None
    names, numbers = np.unique(_convert.vector(given, "slots", "equations", np.int64), return_inverse=True)
    return numbers.astype(np.uint32), names
