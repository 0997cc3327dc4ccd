"""The structs of ncsa.h, field for field."""

import ctypes
from ctypes import c_char_p, c_double, c_int, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from typing import Any, ClassVar

CheckFunction = ctypes.CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p, c_size_t)


class Sized(ctypes.Structure):
    _fields_: ClassVar[Any] = (("size", c_size_t),)

    def __init__(self, **fields: object) -> None:
        super().__init__(size=ctypes.sizeof(self), **fields)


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
        ("check", CheckFunction),
        ("check_context", c_void_p),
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
    )


class StreamOptions(Shaped):
    _fields_ = (
        ("max_users", c_size_t),
        ("max_slots", c_size_t),
        ("max_inactivated", c_size_t),
        ("max_dense_bytes", c_size_t),
        ("kernel", c_char_p),
        ("check", CheckFunction),
        ("check_context", c_void_p),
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
    )


class WindowOptions(Shaped):
    _fields_ = (
        ("window", c_size_t),
        ("max_transmissions", c_size_t),
        ("max_packets_per_call", c_size_t),
        ("first_slot", c_int64),
        ("kernel", c_char_p),
        ("check", CheckFunction),
        ("check_context", c_void_p),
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
    )


class TrafficResult(Shaped):
    _fields_ = (("batch", ctypes.POINTER(Batch)), ("user_count", c_size_t), ("packets", c_void_p), ("notices", c_char_p))
