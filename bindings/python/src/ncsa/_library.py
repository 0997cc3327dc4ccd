"""Loads the C library and calls it. ctypes releases the GIL for the length of each call."""

import ctypes
import os
import threading
import weakref
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _structs
from ._checks import Judge, PacketCheck

# This is only the loader. It starts the library at the first call, and again in a forked child.
_LIBRARY = ctypes.CDLL(str(Path(__file__).parent / "lib" / "libncsa.so.1"))
_LIBRARY.ncsa_last_error.restype = _LIBRARY.ncsa_version.restype = ctypes.c_char_p
VERSION: str = _LIBRARY.ncsa_version().decode()

# By ncsa_status. Any other is a RuntimeError.
_ERRORS: dict[int, type[Exception]] = {1: ValueError, 3: ValueError, 4: ValueError, 6: MemoryError, 7: OSError}

_Self = TypeVar("_Self", bound="Handle")

process = object()
"""Stands for this process, whose handles a forked child cannot use."""


def _after_fork() -> None:
    global process
    process = object()


os.register_at_fork(after_in_child=_after_fork)


def call(name: str, *arguments: object) -> None:
    """Calls ncsa_<name>, and raises what its status stands for."""
    if status := getattr(_LIBRARY, f"ncsa_{name}")(*arguments):
        raise _ERRORS.get(status, RuntimeError)(_LIBRARY.ncsa_last_error().decode(errors="replace"))


def address(array: NDArray[Any] | None) -> int | None:
    """Where an array starts. The caller keeps the array alive."""
    return None if array is None else array.ctypes.data


def copy_of(start: int | None, shape: int | tuple[int, int], dtype: DTypeLike) -> NDArray[Any]:
    """Takes an array out of the library's memory."""
    array = np.empty(shape, dtype)
    if start and array.size:
        ctypes.memmove(array.ctypes.data, start, array.nbytes)
    return array


def _destroy(owner: object, kind: str, handle: ctypes.c_void_p) -> None:
    if owner is process:
        call(f"{kind}_destroy", handle)


def _finalizer(target: object, owner: object, kind: str, handle: ctypes.c_void_p) -> Any:
    finalizer = cast(Any, weakref.finalize(target, _destroy, owner, kind, handle))
    finalizer.atexit = False  # A daemon thread may still be using the handle.
    return finalizer


class Handle:
    """An object of the C library. Calls on it take turns, and it is destroyed by `close` or when it is collected."""

    def __init__(self, kind: str, options: _structs.Sized, check: PacketCheck | None = None) -> None:
        self._kind, self._process, self._handle = kind, process, ctypes.c_void_p()
        self._turn = threading.RLock()
        self._in_call = False
        self._judge = None if check is None else Judge(check, options)
        call(f"{kind}_create", ctypes.byref(options), ctypes.byref(self._handle))
        self._finalizer = _finalizer(self, process, kind, self._handle)

    def close(self) -> None:
        """Frees the memory now, rather than when the object is collected."""
        if self._process is process:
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
        if self._process is not process:
            raise RuntimeError(f"This {type(self).__name__} belongs to the parent process. Make a new one after a fork.")
        return self._turn

    def _call(self, name: str, *arguments: object) -> None:
        self._refuse_reentry()
        if not self._finalizer.alive:
            raise ValueError(f"This {type(self).__name__} is closed.")
        try:
            self._in_call = True
            call(name, self._handle, *arguments)
        finally:
            self._in_call = False
            if self._judge is not None:
                self._judge.raise_pending()

    def _refuse_reentry(self) -> None:
        if self._in_call:
            raise RuntimeError(f"A packet check must not use its own {type(self).__name__}.")
