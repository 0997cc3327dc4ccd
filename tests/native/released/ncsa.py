"""A small ctypes binding of ncsa.h. It finds libncsa.so.1 as any program does, for example through LD_LIBRARY_PATH."""
import ctypes
import enum
from ctypes import POINTER, byref, c_char_p, c_int, c_size_t, c_uint32, c_uint64, c_void_p

_library = ctypes.CDLL("libncsa.so.1")
_library.ncsa_last_error.restype = c_char_p
_PacketCheck = ctypes.CFUNCTYPE(c_int, c_void_p, c_uint64, c_void_p, c_size_t)


class Kind(enum.IntEnum):
    BATCHED, PEELING, INACTIVATION, GAUSSIAN, REFERENCE = range(5)


class Error(Exception):
    """A call failed. `status` is its ncsa_status."""

    def __init__(self, status):
        super().__init__(_library.ncsa_last_error().decode())
        self.status = status


class _Sized(ctypes.Structure):
    _fields_ = [("size", c_size_t)]

    def __init__(self, **fields):
        super().__init__(size=ctypes.sizeof(self), **fields)


class _Packet(ctypes.Structure):
    _fields_ = [("user", c_uint64), ("data", c_void_p)]


class _FrameOptions(_Sized):
    _fields_ = [("field", c_uint64), ("polynomial", c_uint64), ("packet_bytes", c_size_t), ("user_count", c_size_t)]


class _DecoderOptions(_Sized):
    _fields_ = [("kind", c_uint32), ("verify", c_uint32), ("max_iterations", c_size_t), ("threads", c_size_t),
                ("max_inactivated", c_size_t), ("max_dense_bytes", c_size_t), ("kernel", c_char_p)]


class _Result(_Sized):
    _fields_ = [("packets", POINTER(_Packet)), ("packet_count", c_size_t), ("user_count", c_size_t),
                ("contradicting_slots", POINTER(c_uint32)), ("contradicting_slot_count", c_size_t),
                ("row_operations", c_uint64), ("inactivated", c_size_t), ("iterations", c_uint32), ("stop_reason", c_uint32)]


class _StreamOptions(_Sized):
    _fields_ = [("field", c_uint64), ("polynomial", c_uint64), ("packet_bytes", c_size_t), ("max_users", c_size_t),
                ("max_slots", c_size_t), ("max_inactivated", c_size_t), ("max_dense_bytes", c_size_t), ("kernel", c_char_p),
                ("check", _PacketCheck), ("check_context", c_void_p)]


class _StreamResult(_Sized):
    _fields_ = [("packets", POINTER(_Packet)), ("packet_count", c_size_t), ("user_count", c_size_t), ("slot_count", c_size_t),
                ("recovered_count", c_size_t), ("rejected_count", c_uint32), ("stop_reason", c_uint32)]


def _call(name, *arguments):
    if status := getattr(_library, f"ncsa_{name}")(*arguments):
        raise Error(status)


def _array(kind, values):
    array = (kind * len(values))(*values)
    if array[:] != list(values):
        raise ValueError("An id or coefficient is negative or too large.")
    return array


def _slot(users, equations, packet_bytes):
    """The C arguments of a slot. C cannot see the lengths of arrays, so they are checked here."""
    if any(len(coefficients) != len(users) or len(payload) != packet_bytes for coefficients, payload in equations):
        raise ValueError(f"Each equation needs {len(users)} coefficients and {packet_bytes} payload bytes.")
    flat = [coefficient for coefficients, _ in equations for coefficient in coefficients]
    payloads = b"".join(payload for _, payload in equations)
    return _array(c_uint64, users), c_size_t(len(users)), _array(c_uint32, flat), payloads, c_size_t(len(equations))


def _packets(result, packet_bytes):
    return {packet.user: ctypes.string_at(packet.data, packet_bytes) for packet in result.packets[:result.packet_count]}


class _Handle:
    def __init__(self, kind, options):
        self._kind, self._as_parameter_ = kind, c_void_p()
        _call(f"{kind}_create", byref(options), byref(self._as_parameter_))

    def close(self):
        _call(f"{self._kind}_destroy", self)
        self._as_parameter_ = c_void_p()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Frame(_Handle):
    """The slots of one frame. An equation is a pair: a coefficient for each user, and the payload."""

    def __init__(self, packet_bytes, field=2, polynomial=0):
        super().__init__("frame", _FrameOptions(field=field, polynomial=polynomial, packet_bytes=packet_bytes))
        self.packet_bytes = packet_bytes

    def add_slot(self, users, equations):
        _call("frame_add_slot", self, *_slot(users, equations, self.packet_bytes))

    def clear(self):
        _call("frame_clear", self)


class Decoder(_Handle):
    def __init__(self, kind=Kind.BATCHED, threads=1):
        super().__init__("decoder", _DecoderOptions(kind=kind, threads=threads))

    def decode(self, frame):
        """Returns {user: packet}."""
        result = _Result()
        _call("decode", self, frame, byref(result))
        return _packets(result, frame.packet_bytes)


class Stream(_Handle):
    """A streaming decoder. check(user, packet) says whether a packet is sound; if it raises, the packet is rejected."""

    def __init__(self, packet_bytes, field=2, polynomial=0, max_users=0, max_slots=0, check=None):
        def judge(_, user, data, length):
            try:
                return bool(check(user, ctypes.string_at(data, length)))
            except BaseException as error:  # It cannot cross C, so it is raised when the call returns.
                self._error = error
                return False

        # Kept, because C holds only the callback's address.
        self._check = _PacketCheck(judge) if check else _PacketCheck()
        self._error = None
        self.packet_bytes = packet_bytes
        super().__init__("stream", _StreamOptions(field=field, polynomial=polynomial, packet_bytes=packet_bytes,
                                                  max_users=max_users, max_slots=max_slots, check=self._check))

    def add_slot(self, users, equations):
        """Returns the packets that the slot unlocked, as {user: packet}."""
        return self._unlock("stream_add_slot", *_slot(users, equations, self.packet_bytes))

    def finish(self):
        """Ends the frame with inactivation, and returns the further packets."""
        return self._unlock("stream_finish")

    def reset(self):
        _call("stream_reset", self)

    def _unlock(self, name, *arguments):
        result, self._error = _StreamResult(), None
        _call(name, self, *arguments, byref(result))
        if self._error:
            raise self._error
        return _packets(result, self.packet_bytes)
