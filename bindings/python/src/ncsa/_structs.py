"""The structs of ncsa.h, field for field."""

import ctypes
from ctypes import c_char_p, c_double, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from functools import cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray


class Question(ctypes.Structure):
    _fields_ = (("context", c_void_p), ("user", c_uint64), ("packet", c_void_p), ("bytes", c_size_t), ("passes", c_size_t))


Ask = ctypes.CFUNCTYPE(None, ctypes.POINTER(Question))

_CHECK = (("check", c_void_p), ("check_context", c_void_p), ("builtin_check", c_size_t), ("ask", Ask))


class Sized(ctypes.Structure):
    _fields_: ClassVar[Any] = (("size", c_size_t),)

    def __init__(self, **fields: object) -> None:
        super().__init__(size=ctypes.sizeof(self), **fields)


def array_of(struct: type[Sized], count: int, **fields: Any) -> NDArray[Any]:
    """Structs side by side. Each field is one value for all, or an array."""
    items = np.zeros(count, _dtype_of(struct))
    for name, values in {"size": ctypes.sizeof(struct), **fields}.items():
        items[name] = values
    return items


@cache
def _dtype_of(struct: Any) -> np.dtype[Any]:
    # NumPy's own conversion leaves out the fields of base classes.
    names = [name for base in reversed(struct.__mro__) for name, _ in vars(base).get("_fields_", ())]
    return np.dtype([(name, f"u{getattr(struct, name).size}") for name in names], align=True)


class Events(Sized):
    _fields_ = (
        ("packets", c_void_p),
        ("slots", c_void_p),
        ("packet_count", c_size_t),
        ("lost", c_void_p),
        ("lost_count", c_size_t),
        ("open", c_void_p),
        ("open_count", c_size_t),
        ("rejected", c_void_p),
        ("rejected_count", c_size_t),
        ("contradicting_slots", c_void_p),
        ("contradicting_slot_count", c_size_t),
        ("retry_slots", c_void_p),
        ("retry_slot_count", c_size_t),
        ("stop_reason", c_size_t),
    )


class Shaped(Sized):
    _fields_: ClassVar[Any] = (("field", c_uint64), ("polynomial", c_uint64), ("packet_bytes", c_size_t))


class Batch(Sized):
    _fields_ = (
        ("slot_count", c_size_t),
        ("user_offsets", c_void_p),
        ("equation_offsets", c_void_p),
        ("users", c_void_p),
        ("ids", c_void_p),
        ("transmission_count", c_size_t),
        ("coefficients", c_void_p),
        ("wide_coefficients", c_void_p),
        ("coefficient_count", c_size_t),
        ("payloads", c_void_p),
        ("equation_count", c_size_t),
        ("payload_stride", c_size_t),
    )


class DecoderOptions(Sized):
    _fields_ = (
        ("kind", c_uint32),
        ("verify", c_uint32),
        ("max_iterations", c_size_t),
        ("threads", c_size_t),
        ("max_inactivated", c_size_t),
        ("max_dense_bytes", c_size_t),
        ("kernel", c_char_p),
        ("repair", c_size_t),
        *_CHECK,
    )


class Result(Sized):
    _fields_ = (
        ("packets", c_void_p),
        ("packet_count", c_size_t),
        ("user_count", c_size_t),
        ("contradicting_slots", c_void_p),
        ("contradicting_slot_count", c_size_t),
        ("row_operations", c_uint64),
        ("inactivated", c_size_t),
        ("iterations", c_uint32),
        ("stop_reason", c_uint32),
        ("rejected_count", c_size_t),
        ("repair_failed", c_size_t),
        ("suspects", c_void_p),
        ("suspect_count", c_size_t),
        ("withheld_count", c_size_t),
        ("confirmed", c_void_p),
        ("confirmed_count", c_size_t),
        ("suspect_slots", c_void_p),
        ("suspect_slot_count", c_size_t),
    )


class Arrays(Sized):
    _fields_ = (
        ("user_count", c_size_t),
        ("packets", c_void_p),
        ("packet_stride", c_size_t),
        ("recovered", c_void_p),
        ("confirmed", c_void_p),
    )


class Matrix(Shaped):
    _fields_ = (
        ("row_count", c_size_t),
        ("column_count", c_size_t),
        ("entry_count", c_size_t),
        ("row_offsets", c_void_p),
        ("columns", c_void_p),
        ("coefficients", c_void_p),
        ("wide_coefficients", c_void_p),
        ("slots", c_void_p),
        ("payloads", c_void_p),
        ("payload_stride", c_size_t),
        ("count_from", c_size_t),
        ("sums_repeats", c_size_t),
    )


class StreamOptions(Shaped):
    _fields_ = (
        ("max_users", c_size_t),
        ("max_slots", c_size_t),
        ("max_inactivated", c_size_t),
        ("max_dense_bytes", c_size_t),
        ("kernel", c_char_p),
        *_CHECK,
        ("retries", c_size_t),
    )


class StreamResult(Sized):
    _fields_ = (
        ("packets", c_void_p),
        ("packet_count", c_size_t),
        ("user_count", c_size_t),
        ("slot_count", c_size_t),
        ("recovered_count", c_size_t),
        ("rejected_count", c_uint32),
        ("stop_reason", c_uint32),
        ("events", ctypes.POINTER(Events)),
        ("next_slot", c_int64),
    )


class WindowOptions(Shaped):
    _fields_ = (
        ("window", c_size_t),
        ("max_transmissions", c_size_t),
        ("max_packets_per_call", c_size_t),
        ("first_slot", c_int64),
        ("kernel", c_char_p),
        *_CHECK,
        ("retries", c_size_t),
        ("verify", c_size_t),
    )


class WindowResult(Sized):
    _fields_ = (
        ("packets", c_void_p),
        ("slots", c_void_p),
        ("packet_count", c_size_t),
        ("lost", c_void_p),
        ("lost_count", c_size_t),
        ("total_slots", c_int64),
        ("total_recovered", c_int64),
        ("total_lost", c_int64),
        ("total_rejected", c_int64),
        ("open_count", c_size_t),
        ("waiting_count", c_size_t),
        ("working_bytes", c_size_t),
        ("has_backlog", c_size_t),
        ("events", ctypes.POINTER(Events)),
        ("next_slot", c_int64),
        ("total_ignored_retries", c_int64),
        ("total_contradictions", c_int64),
    )


class AnonymousOptions(Sized):
    _fields_ = (
        ("packet_bytes", c_size_t),
        ("slot_count", c_size_t),
        ("span", c_size_t),
        ("window", c_size_t),
        ("first_slot", c_int64),
        ("retries", c_size_t),
        ("max_dimension", c_size_t),
        ("kernel", c_char_p),
    )


class AnonymousResult(Sized):
    _fields_ = (
        ("events", ctypes.POINTER(Events)),
        ("next_slot", c_int64),
        ("total_recovered", c_int64),
        ("total_unexplained", c_int64),
        ("total_oversized", c_int64),
        ("total_ignored_retries", c_int64),
        ("working_bytes", c_size_t),
    )


class TrafficOptions(Shaped):
    _fields_ = (
        ("phy", c_char_p),
        ("degrees", c_char_p),
        ("users", c_size_t),
        ("slots", c_size_t),
        ("load", c_double),
        ("span", c_size_t),
        ("poisson", c_uint32),
        ("first_copy_now", c_uint32),
        ("seed", c_uint64),
        ("erasure", c_double),
        ("no_retry", c_size_t),
    )


class TrafficResult(Shaped):
    _fields_ = (("batch", ctypes.POINTER(Batch)), ("user_count", c_size_t), ("packets", c_void_p), ("notices", c_char_p))
