"""Decoding whole frames, each given as a matrix."""

import ctypes
import threading
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _events, _library, _structs
from ._checks import PacketCheck
from ._fields import FieldLike
from ._library import Handle, address
from ._matrices import Frame, SparseMatrix
from ._results import Result, Results, result_of
from ._stacks import Frames, naming, starts

DecoderName = Literal["batched", "peeling", "inactivation", "gaussian", "reference"]

_Outcome = TypeVar("_Outcome", Result, Results)

# `decode` keeps its decoder for the next call, but not the memory of a frame with more bytes than about this.
_MAX_KEPT_BYTES = 2**28
_kept = threading.local()


class Decoder(Handle):
    """Decodes frame after frame, of any field and shape, in the same working memory.

    Args:
        decoder: The algorithm.
        verify: Hold the equations against the recovered packets.
        repair: Find the equations that contradict the rest, and decode without them.
        check: Judges each packet before it is delivered or used for others: "crc32", "tag", or a function of the user and
            the packet. Neither this nor `repair` is for `gaussian` or `reference`.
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
        self._calls_python = callable(check)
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
        field: FieldLike | None = None,
        polynomial: int | None = None,
    ) -> Result:
        """Decodes one frame. The arguments are those of `ncsa.decode`."""
        result = self._decode(Frame.of(matrix, payloads, slots, field, polynomial))
        if result.repair_failed:
            warnings.warn(
                "Repair failed: the packets in doubt were withheld, and others may be wrong.", RuntimeWarning, stacklevel=2
            )
        return result

    def decode_frames(
        self,
        matrices: Iterable[SparseMatrix | ArrayLike],
        payloads: Iterable[ArrayLike] | None = None,
        slots: Iterable[ArrayLike] | None = None,
        *,
        field: FieldLike | None = None,
        polynomial: int | None = None,
    ) -> Results:
        """Decodes many frames. The arguments are those of `ncsa.decode_frames`."""
        frames = Frames(matrices, payloads, slots, field, polynomial)
        offsets = np.concatenate([np.zeros(1, np.int64), np.cumsum(frames.shapes[:, 1])])
        recovered, packets, confirmed = self._outputs(int(offsets[-1]), frames.first)
        summaries = _structs.array_of(_structs.Result, len(frames.shapes))
        results = Results(offsets, recovered, frames.first.form.view(packets), confirmed, self._verify, summaries)
        users = frames.shapes[:, 1]
        arrays = _structs.array_of(
            _structs.Arrays,
            len(users),
            user_count=users,
            packets=starts(packets, users),
            recovered=starts(recovered, users),
            confirmed=starts(confirmed, users),
        )
        for first, end in frames.runs():
            # A check in Python takes longer than any conversion, and what it raises must not pass for a frame's fault.
            stack = None if self._calls_python else frames.stack(first, end)
            index, refused = first, True
            while index < end:
                if stack is not None:
                    index, refused = self._decode_stacked(stack.matrices[index - first :], arrays, results, index)
                if refused:
                    with naming(index):
                        results._take(index, self._decode(frames.convert(index)))
                    index += 1
        if failures := sum(each.repair_failed for each in results._finished.values()):
            warnings.warn(f"Repair failed in {failures} frames, whose packets may be wrong.", RuntimeWarning, stacklevel=2)
        return results

    def _outputs(self, users: int, like: Frame) -> tuple[NDArray[np.bool_], NDArray[np.uint8], NDArray[np.bool_] | None]:
        packets = np.empty((users, like.payloads.shape[1]), np.uint8)
        return np.empty(users, np.bool_), packets, np.empty(users, np.bool_) if self._repair else None

    def _decode(self, frame: Frame) -> Result:
        recovered, packets, confirmed = self._outputs(frame.rows.users, frame)
        arrays = _structs.Arrays(
            user_count=len(recovered), packets=address(packets), recovered=address(recovered), confirmed=address(confirmed)
        )
        summary = _structs.Result()
        with self._use():
            try:
                self._call("decode_matrix", ctypes.byref(frame.native()), ctypes.byref(arrays), ctypes.byref(summary))
            except ValueError as error:
                # Stored zeros can make a slot seem too wide. That is too rare to look for beforehand.
                if "pass the limit" not in str(error) or frame.rows.coefficients.all():
                    raise
                return self._decode(frame.without_zeros())
            result = result_of(summary, recovered, frame.form.view(packets), confirmed, self._verify, frame.slot_names)
            return self._with_rejected(result)

    def _decode_stacked(self, matrices: NDArray[Any], arrays: NDArray[Any], results: Results, first: int) -> tuple[int, bool]:
        """Decodes frames from `first` on, as far as the library goes at once. Gives the next, and whether it was refused."""
        done = ctypes.c_size_t()
        pointers = (ctypes.c_void_p(address(each)) for each in (matrices, arrays[first:], results._summaries[first:]))
        with self._use():
            try:
                self._call("decode_matrices", *pointers, ctypes.c_size_t(len(matrices)), ctypes.byref(done))
            except ValueError:
                return first + done.value, True
            last = first + done.value - 1
            results._finished[last] = self._with_rejected(results[last])
        return last + 1, False

    def _with_rejected(self, result: Result) -> Result:
        if not result.rejected:
            return result
        events = ctypes.POINTER(_structs.Events)()
        self._call("decoder_events", ctypes.byref(events))
        return replace(result, rejected_users=_events.users_of(events.contents.rejected, events.contents.rejected_count))


def decode(
    matrix: SparseMatrix | ArrayLike,
    payloads: ArrayLike | None = None,
    slots: ArrayLike | None = None,
    *,
    field: FieldLike | None = None,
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
        matrix: Equations × users, SciPy sparse or dense: the coefficients, as elements of the field. Repeated entries of a
            sparse one are added in the field.
        payloads: Equations × packet bytes, or a vector with a value for each equation. Over GF(2^16) and GF(2^32), unsigned
            types wider than a byte hold whole symbols. Without them, the result tells only who is recovered.
        slots: The slot of each equation, in any order. Without them, each equation is a slot of its own.
        field: The order of the field: 2^m for m from 1 to 8, 16 or 32, or a prime up to 251. By default it is that of any
            `galois` arrays, and otherwise 2.
        polynomial: The irreducible polynomial of GF(2^m), with its leading term, if it is not the usual one.
        decoder: The algorithm. This and the rest are as for `Decoder`, which has further options.

    Raises:
        ValueError: A shape is wrong, or a value does not fit. The message says where.
        TypeError: An argument is not made of numbers.
    """
    options = {"decoder": decoder, "verify": bool(verify), "repair": bool(repair), "check": check, "threads": threads}
    return _with_kept_decoder(options, lambda kept: kept.decode(matrix, payloads, slots, field=field, polynomial=polynomial))


def decode_frames(
    matrices: Iterable[SparseMatrix | ArrayLike],
    payloads: Iterable[ArrayLike] | None = None,
    slots: Iterable[ArrayLike] | None = None,
    *,
    field: FieldLike | None = None,
    polynomial: int | None = None,
    decoder: DecoderName = "batched",
    verify: bool = False,
    repair: bool = False,
    check: PacketCheck | None = None,
    threads: int = 1,
) -> Results:
    """`decode` for many frames: the first three arguments have an item for each. All share a field and a packet length.

    Small frames go many times faster than in a loop, if they are CSR matrices and NumPy arrays of the same dtypes.
    """
    options = {"decoder": decoder, "verify": bool(verify), "repair": bool(repair), "check": check, "threads": threads}
    return _with_kept_decoder(
        options, lambda kept: kept.decode_frames(matrices, payloads, slots, field=field, polynomial=polynomial)
    )


def _with_kept_decoder(options: dict[str, Any], work: Callable[[Decoder], _Outcome]) -> _Outcome:
    key = _library.process, options | {"threads": _convert.whole_number(options["threads"], "threads", low=1)}
    kept: tuple[object, Decoder] | None = vars(_kept).pop("decoder", None)
    if kept is None or kept[0] != key:
        kept = key, Decoder(**options)
    result = work(kept[1])
    if not callable(options["check"]) and result.packets.nbytes + 100 * len(result.recovered) <= _MAX_KEPT_BYTES:
        _kept.decoder = kept
    return result
