import json
import logging
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import ncsa
import numpy as np
import pytest


def tool(arguments: str) -> dict[str, object]:
    """What the tool prints, with its keys in snake case."""
    if "NCSA_TOOL" not in os.environ:
        pytest.skip("NCSA_TOOL names no tool.")
    printed = subprocess.check_output([os.environ["NCSA_TOOL"], *arguments.split(), "--format", "json"], text=True)
    return dict(json.loads(re.sub(r'"\w+":', lambda key: re.sub("([A-Z])", r"_\1", key[0]).lower(), printed)))


def test_analyze_gives_what_the_tool_does() -> None:
    study = ncsa.analyze("pnc:10", {2: 0.5, 3: 0.5}, load=[1.2, 1.5], slots=None, coupled=False)
    printed = tool("analyze --phy pnc:10 --degrees 2:0.5,3:0.5 --load 1.2,1.5")
    assert study.threshold == pytest.approx(printed["threshold"])
    assert [pytest.approx(point) for point in study.points] == printed["points"]


def test_simulate_gives_what_the_tool_does() -> None:
    study = ncsa.simulate(
        "capture:10:3", "x^3", slots=np.int64(50), load=[1, 2], sweep={"snr": range(-5, 20, 15)}, poisson=True, max_frames=200
    )
    flags = "--slots 50 --load 1:1:2 --sweep snr=-5,10 --poisson --max-frames 200"
    assert vars(study) == tool(f"simulate --phy capture:10:3 --degrees x^3 {flags}")


@pytest.mark.parametrize(
    ("options", "flags"),
    [({"max_degree": 8, "mean_degree": 3}, "--max-degree 8 --mean-degree 3"), ({"lambda_": 4.5}, "--lambda 4.5")],
)
def test_scipy_finds_the_tools_design(options: dict[str, float], flags: str) -> None:
    assert ncsa.optimize("pnc:10", **options).best == pytest.approx(tool(f"optimize --phy pnc:10 {flags}")["best"])


def test_a_saved_run_is_found_again_through_the_noise_of_arange(tmp_path: Path) -> None:
    def loads(values: object) -> list[float]:
        study = ncsa.simulate("xor", "x^3", slots=50, load=values, max_frames=10, output=tmp_path / "run.json")
        return [point["load"] for point in study.points]

    assert loads(np.arange(0.1, 0.35, 0.1)) == [0.1, 0.2, 0.3]
    assert loads(np.array([0.3, 0.4], np.float32)) == [0.1, 0.2, 0.3, 0.4]


@pytest.mark.parametrize(
    ("options", "kind", "reason"),
    [
        ({"erasure": 1.5}, ValueError, "erasure: '1.5' is not a chance"),
        ({"sweep": {"snr": [float("nan")]}}, ValueError, "not a number"),
        ({"max_frames": 0}, ValueError, "max_frames: '0' must be at least 1"),
        ({"plot": "loss.pdf"}, ValueError, "only the ncsa tool draws"),
        ({"max_frame": 5}, TypeError, "unexpected keyword argument 'max_frame'"),
    ],
)
def test_bad_arguments_are_refused_in_pythons_words(options: dict[str, object], kind: type[Exception], reason: str) -> None:
    with pytest.raises(kind, match=reason):
        ncsa.simulate("capture:10:3", "x^3", slots=50, load=1, **options)


def test_notices_are_logged(caplog: pytest.LogCaptureFixture) -> None:
    ncsa.analyze("xor", "x")
    assert [(record.levelno, record.message[:18]) for record in caplog.records] == [(logging.WARNING, "The threshold is 0")]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_stopped_caller_leaves_no_process_and_ctrl_c_saves(tmp_path: Path, stop: signal.Signals) -> None:
    saved = tmp_path / "run.json"
    script = f"""
import signal, ncsa
signal.signal(signal.SIGINT, signal.default_int_handler)
ncsa.simulate("xor", "x^3", slots=50, load=0.5, max_seconds=60, threads=1, output={str(saved)!r})"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as caller:
        while not saved.exists():
            assert caller.poll() is None
            time.sleep(0.01)
        time.sleep(0.5)
        child = Path(f"/proc/{caller.pid}/task/{caller.pid}/children").read_text().strip()
        caller.send_signal(stop)
        error = caller.communicate(timeout=20)[1]

    def is_running() -> bool:
        try:
            return Path(f"/proc/{child}/cmdline").read_bytes() != b""
        except OSError:
            return False

    deadline = time.monotonic() + 20
    while is_running():
        assert time.monotonic() < deadline
        time.sleep(0.01)
    if stop == signal.SIGINT:
        assert error.endswith("KeyboardInterrupt\n")
        assert json.loads(saved.read_text())["progress"][0]["total"]["frames"] > 0
