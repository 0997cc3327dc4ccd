"""Loads the C library and calls it. ctypes releases the GIL for the length of each call."""

import ctypes
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _structs

PacketCheck = Callable[[int, bytes], object]
"""Judges a packet just recovered, given its user, for example by its CRC. A true result accepts it."""

_DIRECTORY = Path(__file__).parent / "lib"
_LOADER = "libncsa.so.1"

# By ncsa_status. Any other is a RuntimeError.
_ERRORS: dict[int, type[Exception]] = {1: ValueError, 3: ValueError, 4: ValueError, 6: MemoryError, 7: OSError}

_current: ctypes.CDLL | None = None
_inherited = False
_loading = threading.Lock()
_Self = TypeVar("_Self", bound="Handle")


def _after_fork() -> None:
    global _current, _inherited, _loading
    _inherited |= _current is not None or _loading.locked()
    _current, _loading = None, threading.Lock()


os.register_at_fork(after_in_child=_after_fork)


def _load(directory: Path) -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(directory / _LOADER))
    loaded.ncsa_last_error.restype = loaded.ncsa_build.restype = ctypes.c_char_p
    if loaded.ncsa_build() is None:
        raise OSError(loaded.ncsa_last_error().decode())
    return loaded


def library() -> ctypes.CDLL:
    """The library of this process.

    A forked child has its parent's runtime without the threads, and could hang in it. It loads a copy, which starts afresh.
    """
    global _current
    if _current is None:
        with _loading:
            if _current is None and _inherited:
                with tempfile.TemporaryDirectory() as scratch:
                    _current = _load(Path(shutil.copytree(_DIRECTORY, Path(scratch, "lib"))))
            _current = _current or _load(_DIRECTORY)
    return _current


def call(name: str, *arguments: object) -> None:
    """Calls ncsa_<name>, and raises what its status stands for."""
    if status := getattr(library(), f"ncsa_{name}")(*arguments):
        raise _ERRORS.get(status, RuntimeError)(library().ncsa_last_error().decode(errors="replace"))


def address(array: NDArray[Any] | None) -> int | None:
    """Where an array starts. The caller keeps the array alive."""
    return None if array is None else array.ctypes.data


def copy_of(start: int | None, shape: int | tuple[int, int], dtype: DTypeLike) -> NDArray[Any]:
    """Takes an array out of the library's memory."""
    array = np.empty(shape, dtype)
    if start and array.size:
        ctypes.memmove(array.ctypes.data, start, array.nbytes)
    return array


def _destroy(owner: ctypes.CDLL, kind: str, handle: ctypes.c_void_p) -> None:
    if owner is _current:
        call(f"{kind}_destroy", handle)


def _finalizer(target: object, owner: ctypes.CDLL, kind: str, handle: ctypes.c_void_p) -> Any:
    finalizer = cast(Any, weakref.finalize(target, _destroy, owner, kind, handle))
    finalizer.atexit = False  # A daemon thread may still be using the handle.
    return finalizer


class Handle:
    """An object of the C library. Calls on it take turns, and it is destroyed by `close` or when it is collected."""

    def __init__(self, kind: str, options: _structs.Sized, check: PacketCheck | None = None) -> None:
        self._kind, self._library, self._handle = kind, library(), ctypes.c_void_p()
        self._turn = threading.RLock()
        self._in_call = False
        self._check_errors: list[BaseException] = []
        if check is not None:
            self._check = options.check = _guarded(check, self._check_errors)
        call(f"{kind}_create", ctypes.byref(options), ctypes.byref(self._handle))
        self._finalizer = _finalizer(self, self._library, kind, self._handle)

    def close(self) -> None:
        """Frees the memory now, rather than when the object is collected."""
        if self._library is _current:
            with self._turn:
                self._refuse_reentry()
                self._finalizer()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError(f"A {type(self).__name__} cannot be copied or sent to another process. Make a new one there.")

    def _use(self) -> AbstractContextManager[object]:
        """Hold this from a call until its result has been copied."""
        if self._library is not _current:
            raise RuntimeError(f"This {type(self).__name__} belongs to the parent process. Make a new one after a fork.")
        return self._turn

    def _call(self, name: str, *arguments: object) -> None:
        self._refuse_reentry()
        if not self._finalizer.alive:
            raise ValueError(f"This {type(self).__name__} is closed.")
        self._check_errors.clear()
        self._in_call = True
        try:
            call(name, self._handle, *arguments)
        finally:
            self._in_call = False
        if self._check_errors:
            raise self._check_errors.pop()

    def _refuse_reentry(self) -> None:
        if self._in_call:
            raise RuntimeError(f"A packet check must not use its own {type(self).__name__}.")


def _guarded(check: PacketCheck, errors: list[BaseException]) -> object:
    """An exception cannot cross C. It is kept for when the call returns, and the call's other packets are rejected."""
    if not callable(check):
        raise TypeError(f"check must be a function of a user and a packet, not {type(check).__name__}.")

    def judge(_: object, user: int, packet: int, length: int) -> bool:
        try:
            return not errors and bool(check(user, ctypes.string_at(packet, length)))
        except BaseException as error:
            errors.append(error)
            return False

    return _structs.CheckFunction(judge)
