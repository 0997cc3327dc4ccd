"""Packet checks: the library's own by name, and the caller's functions."""

import ctypes
import inspect
from collections.abc import Callable, Generator
from typing import Any, Literal, get_args

from . import _structs

CheckName = Literal["crc32", "tag"]
PacketCheck = Callable[[int, bytes], object] | CheckName
"""Judges a packet just recovered. A function gets the user and the packet, and a true result accepts it. "crc32" is zlib's,
little-endian in the last four bytes, and "tag" passes the packets of `seal`. Those two run without Python."""


class Judge:
    """Puts a check into a struct of options. Whatever the check raises is kept until the call that asked returns."""

    def __init__(self, check: PacketCheck, options: _structs.Sized) -> None:
        self._errors: list[BaseException] = []
        self._answers: Generator[None, Any, None] | None = None
        if callable(check):
            self._answers = _answers(check, self._errors)
            next(self._answers)
            self._callback = options.ask = _structs.Ask(self._answers.send)
        elif not isinstance(check, str):
            raise TypeError(f"check must be a function of a user and a packet, or a name, not {type(check).__name__}.")
        elif check in (names := get_args(CheckName)):
            options.builtin_check = names.index(check) + 1
        else:
            raise ValueError(f"check is {check!r}, which is not one of {', '.join(names)}.")

    def raise_pending(self) -> None:
        if self._errors:
            error = self._errors[0]
            self._errors.clear()
            raise error
        if self._answers is not None and inspect.getgeneratorstate(self._answers) == inspect.GEN_CLOSED:
            raise RuntimeError("The packet check was interrupted twice at once, and rejects every packet. Make a new decoder.")


def _answers(check: Callable[[int, bytes], object], errors: list[BaseException]) -> Generator[None, Any, None]:
    """Answers the questions that are sent to it. After an error it leaves them unanswered, which rejects their packets.

    Ctrl-C is raised by the first Python code that runs after it. In a function called from C that would be before any `try`,
    where ctypes prints it and goes on. A generator resumes inside its `try`.
    """
    while True:
        try:
            while True:
                question = (yield).contents
                if not errors and check(question.user, ctypes.string_at(question.packet, question.bytes)):
                    question.passes = 1
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
