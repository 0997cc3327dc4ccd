"""The tool's analyze, optimize and simulate. Their own code runs in a process beside this one: see src/Ncsa.Cli/Python."""

import contextlib
import ctypes
import json
import logging
import os
import re
import signal
import subprocess
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import IO, Any, cast

import numpy as np

from . import _convert

Degrees = str | Mapping[int, float]
"""A polynomial such as "0.5x^2+0.5x^3", or each degree's share."""

_ERROR, _NOTICE = "ncsa: error: ", "ncsa: notice: "

_log = logging.getLogger("ncsa")


class Study(SimpleNamespace):
    """What a command found. Its attributes are the keys of the tool's JSON in snake case, and so are the keys of `points`."""

    points: list[dict[str, Any]]


def analyze(phy: str | os.PathLike[str], degrees: Degrees, **options: object) -> Study:
    """Predicts what batched belief propagation recovers: a `threshold`, and `points` for each load.

    The options are the flags of `ncsa analyze` in snake case, such as `load=[1.2, 1.5]` or `slots=200`.
    """
    return _run("analyze", phy=phy, degrees=_convert.degrees(degrees), **options)


def optimize(phy: str | os.PathLike[str] | Iterable[str], **options: object) -> Study:
    """Finds the degree distribution that carries the most: `best`, which is one of the `points`, or None.

    The options are the flags of `ncsa optimize` in snake case, such as `mean_degree=3`, `lambda_=4.5` or `slots=200, loss=1e-3`.
    """
    return _run("optimize", phy=phy, **options)


def simulate(phy: str | os.PathLike[str], degrees: Degrees, **options: object) -> Study:
    """Measures loss rates by running the decoders on random frames: `points`, for each load and decoder.

    The options are the flags of `ncsa simulate` in snake case, such as `slots=200, load=[0.6, 0.7], sweep={"snr": [0, 10]}`.
    With `output=`, Ctrl-C saves the run, and the same call resumes it.
    """
    return _run("simulate", phy=phy, degrees=_convert.degrees(degrees), **options)


def _program() -> Path:
    """The fastest build that this processor runs, going by the one that the C library chose."""
    folder = Path(__file__).parent / "lib"
    chosen = ctypes.CDLL(str(folder / "libncsa.so.1")).ncsa_build
    chosen.restype = ctypes.c_char_p
    for build in ["x86-64-v3", "baseline"] if chosen() in (b"x86-64-v3", b"x86-64-v4") else ["baseline"]:
        if (program := folder / f"ncsa-studies-{build}").exists():
            return program
    raise OSError("This package has no ncsa-studies for this processor. Build it again with `dotnet` on the PATH.")


def _run(command: str, **options: object) -> Study:
    arguments = [str(_program()), command, "--format", "json", *_flags(options)]
    pipe = subprocess.PIPE
    with subprocess.Popen(arguments, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, encoding="utf-8") as process:
        try:
            error, result = _converse(cast(IO[str], process.stdout), cast(IO[str], process.stdin))
            process.wait()
        except BaseException:
            _stop(process, saves=options.get("output") is not None)
            raise

    if process.returncode in (-signal.SIGINT, 128 + signal.SIGINT):
        raise KeyboardInterrupt
    if unknown := re.match(r"Unknown option '(\w+)'", error):
        raise TypeError(f"{command}() got an unexpected keyword argument '{unknown[1]}'. See `ncsa {command} --help`.")
    if error:
        raise ValueError(error)
    if process.returncode != 0:
        raise RuntimeError(f"ncsa.{command} was stopped from outside, with status {process.returncode}.")
    return Study(**json.loads(result, object_hook=_with_snake_case))


def _converse(lines: IO[str], answers: IO[str]) -> tuple[str, str]:
    """Answers the program's questions and logs its remarks. Returns its error, if any, and what it printed."""
    error = ""
    for line in lines:
        if line == "result\n":
            break
        if line.startswith("solve "):
            print(_solve(line.removeprefix("solve ")), file=answers, flush=True)
        elif line.startswith(_ERROR):
            error = _with_keywords(line.removeprefix(_ERROR))
        else:
            _log.log(logging.WARNING if line.startswith(_NOTICE) else logging.INFO, _with_keywords(line.removeprefix(_NOTICE)))
    return error, lines.read()


def _stop(process: "subprocess.Popen[str]", saves: bool) -> None:
    """A run that has a file finishes its frames and saves them first, unless a second Ctrl-C comes."""
    try:
        if saves:
            process.terminate()
            _converse(cast(IO[str], process.stdout), cast(IO[str], process.stdin))
    finally:
        process.kill()
        process.wait()
        with contextlib.suppress(BrokenPipeError):
            cast(IO[str], process.stdin).close()


def _solve(question: str) -> str:
    """Maximises over fractions that add up to 1, with each row's product at least its last number."""
    from scipy.optimize import linprog  # It takes longer to import than all the rest.

    objective, *rows = (np.array(part.split(), float) for part in question.split(";"))
    table = np.array(rows)
    exact = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9, "presolve": False}
    for options in (exact, {}):
        answer = linprog(-objective, -table[:, :-1], -table[:, -1], np.ones((1, len(objective))), [1], options=options)
        if answer.success:
            return " ".join(["solved", *map(repr, answer.x.tolist())])
    return " ".join(answer.message.split())


def _flags(options: Mapping[str, object]) -> Iterator[str]:
    for name, value in options.items():
        flag = "--" + name.rstrip("_").replace("_", "-")
        if isinstance(value, bool | np.bool_):
            yield from [flag] if value else []
        elif name == "sweep" and isinstance(value, Mapping):
            for setting, values in value.items():
                yield from (flag, f"{setting}={_spell(values)}")
        elif value is not None:
            yield from (flag, _spell(value))


def _spell(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        # A float32 stands for its shortest decimal, not for its exact value.
        value = (value.astype(str).astype(float) if value.dtype.kind == "f" else value).tolist()
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, Iterable):
        return ", ".join(map(_spell, value))
    # Fifteen digits drop the noise of arange, so that a later call finds its loads in a saved run.
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _with_keywords(message: str) -> str:
    return re.sub(r"(?<![\w-])--([a-z][\w-]*)", lambda flag: flag[1].replace("-", "_"), message.rstrip())


def _with_snake_case(values: dict[str, Any]) -> dict[str, Any]:
    return {re.sub("[A-Z]", r"_\g<0>", key).lower(): value for key, value in values.items()}
