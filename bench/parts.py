"""The measurements behind the performance page, in parts that can each be taken again alone."""

import datetime
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = dict[str, Any]

ROOT = Path(__file__).resolve().parent.parent
PYTHON = os.environ.get("NCSA_PYTHON", sys.executable)
PYTHON_PACKAGE = ROOT / "artifacts/perf-python"
PROGRAMS = {
    "ncsa": str(ROOT / "artifacts/bin/Ncsa.Cli/release/ncsa"),
    "Ncsa.Benchmarks": str(ROOT / "artifacts/bin/Ncsa.Benchmarks/release/Ncsa.Benchmarks"),
    "Service": str(ROOT / "artifacts/bin/Service/release/Service"),
    "python3": PYTHON,
}
STANDARD = '--phy pnc:10 --degrees "0.2362x^2+0.7417x^3+0.0221x^10"'


@dataclass
class Runner:
    """Runs one part's commands in a scratch folder, where they leave their plots, and notes them for the page."""

    folder: Path
    quick: bool
    commands: list[str] = field(default_factory=list)

    def size(self, full: str, quick: str) -> str:
        return quick if self.quick else full

    def run(self, command: str, keep_output: bool = True) -> str:
        if command not in self.commands:
            self.commands.append(command)
            print(command, file=sys.stderr)
        program, *arguments = shlex.split(command)
        done = subprocess.run(
            [PROGRAMS[program], *arguments],
            cwd=ROOT if program == "python3" else self.folder,
            env={**os.environ, "PYTHONPATH": str(PYTHON_PACKAGE)},
            stdout=subprocess.PIPE if keep_output else subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            check=False,
        )
        if done.returncode != 0:
            sys.exit(f"That command failed:\n{done.stdout or ''}{done.stderr}")
        return done.stdout or ""

    def json(self, command: str) -> Json:
        report: Json = json.loads(self.run(command))
        return report

    def bench(self, arguments: str, seconds: float) -> Json:
        if self.quick and "--users" not in arguments:
            arguments += " --users 20000"
        report = self.json(f"ncsa bench {arguments} --seconds {0.01 if self.quick else seconds} --format json")
        if not all(row["verified"] for rows in report.values() for row in rows):
            sys.exit("That command recovered wrong packets.")
        return report

    def process_seconds(self, command: str) -> float:
        """The median time of several whole processes, start-up included."""
        times = []
        for _ in range(1 if self.quick else 3):
            start = time.perf_counter()
            self.run(command, keep_output=False)
            times.append(time.perf_counter() - start)
        return statistics.median(times)

    def races(self, name: str) -> list[Json]:
        rows = []
        for section in self.run(f"Ncsa.Benchmarks --interleaved {name}").split("## ")[1:]:
            title, *lines = section.splitlines()
            for line in [line for line in lines if line.startswith("|")][2:]:
                case, method, nanoseconds, _ = (cell.strip() for cell in line.split("|")[1:-1])
                rows.append({"race": title, "case": case, "method": method, "seconds": float(nanoseconds.replace(",", "")) / 1e9})
        return rows


def machine() -> Json:
    """What `ncsa info` says, and the processor's family and model, since a virtual machine's name for it can be vague."""
    info = json.loads(subprocess.check_output([PROGRAMS["ncsa"], "info", "--format", "json"]))
    model = re.search(r"cpu family\s*: (\d+)\nmodel\s*: (\d+)", Path("/proc/cpuinfo").read_text())
    if model:
        info["cpu"] += f" (family {model[1]}, model {model[2]})"
    return {key: info[key] for key in ("version", "cpu", "architecture", "cores", "kernel", "kernels", "runtime", "os")}


def versions(*packages: str) -> Json:
    """Debian's versions of the peers. A missing one stops the part, whose races would otherwise have one runner."""
    found = {}
    for package in packages:
        query = ["dpkg-query", "--show", "--showformat=${Version}", package]
        found[package] = subprocess.run(query, capture_output=True, text=True, check=False).stdout
        if not found[package]:
            sys.exit(f"This part needs Debian's {package}.")
    return found


def frames(runner: Runner) -> Json:
    return runner.bench("--workload satellite,cell,million,million-long,ten-million,million-gf256,overload --threads 1,2", 1)


def elimination(runner: Runner) -> Json:
    peers = versions("libm4ri-dev", "libm4rie-dev", "liblinbox-dev", "libntl-dev")
    driver = os.environ["NCSA_LINBOX"] = str(ROOT / "artifacts/libncsa-linbox.so")
    flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "linbox"], text=True).split()
    source = str(ROOT / "bench/linbox/driver.cpp")
    subprocess.run(["g++", "-O2", "-march=native", "-shared", "-fPIC", source, "-o", driver, *flags], check=True)
    users = runner.size("100,300,1000,3000,1e4,3e4,1e5,1e6 --time-limit 1", "100,300 --repeats 1")
    curves = runner.json(f"ncsa compare {STANDARD} --load 1.4 --users {users} --plot decoders.png --format json")
    return {"peers": peers, "curves": curves, "races": runner.races(runner.size("Elimination", "BatchedAgainstM4ri"))}


def intake(runner: Runner) -> Json:
    return runner.bench("--workload cell,million --intake batch,batch-ids,slot,slot-ids,anonymous", 1)


def stalls(runner: Runner) -> Json:
    users = runner.size("1e5,1e6", "2000,20000")
    cubic = f"ncsa compare --phy pnc:10 --degrees x^3 --load 1.8 --users {users} --decoder inactivation --repeats 3 --format json"
    return {"overload": runner.bench(f"--workload overload --users {users} --threads 1,2", 0.5), "cubic": runner.json(cubic)}


def widths(runner: Runner) -> Json:
    best, *others = machine()["kernels"]
    kernels = [best, *(kernel for kernel in others if kernel in ("avx2", "ssse3", "neon"))]
    reports = [runner.bench(f"--workload satellite,cell,million --kernel {kernel}", 0.5) for kernel in kernels]
    return {"results": [row for report in reports for row in report["results"]]}


def scaling(runner: Runner) -> Json:
    users = runner.size("100,300,1000,3000,1e4,3e4,1e5,3e5,1e6", "100,1000")
    lengths = runner.size("16,64,188,599,1024 --users 2e5", "16,64")
    return {
        "users": runner.bench(f"--workload million --users {users} --threads 1,2 --plot users.png", 0.3),
        "lengths": runner.bench(f"--workload million --packet-bytes {lengths} --plot packet-length.png", 0.3),
    }


def streams(runner: Runner) -> Json:
    return {
        "frames": runner.bench("--workload satellite,cell --stream", 0.5),
        "window": runner.bench(f"--workload endless --users {runner.size('1e6', '20000')} --stream", 0.1),
    }


def window(runner: Runner) -> Json:
    ways = "--intake batch-ids,anonymous --mode plain,retries,verify"
    return runner.bench(f"--workload endless --users {runner.size('1e6', '20000')} {ways}", 2)


def lasting(runner: Runner) -> Json:
    return runner.bench(f"--workload endless --users {runner.size('1e6,1e8', '2e4,1e5')} --intake anonymous", 3)


def service(runner: Runner) -> Json:
    printed = runner.run("Service")
    found = re.search(r"takes (\d+) ns, against (\d+) ns.* ([\d.]+) times.*allocates (\d+) bytes", printed, re.DOTALL)
    if not found:
        sys.exit(f"The service printed no figures:\n{printed}")
    served, bare, ratio, allocated = map(float, found.groups())
    return {"seconds": served / 1e9, "bareSeconds": bare / 1e9, "ratio": ratio, "allocatedBytes": int(allocated)}


def layers(runner: Runner) -> Json:
    """The time a user, from the difference of a short run and a long one, so that starting up does not count."""

    def simulate(phy: str, limit: str) -> tuple[float, int]:
        traffic = f"--phy {phy} --degrees x^3 --slots 100 --load 1.4"
        start = time.perf_counter()
        report = runner.json(f"ncsa simulate {traffic} --threads 1 --max-seconds {limit} --format json")
        return time.perf_counter() - start, report["points"][0]["users"]

    seconds = {}
    for phy in ("pnc:10", "capture:20:3", "cf:20:3"):
        short, long = simulate(phy, runner.size("1.5", "0.01")), simulate(phy, runner.size("4.5", "1"))
        seconds[phy] = (long[0] - short[0]) / max(long[1] - short[1], 1)
    return seconds


def billion(runner: Runner) -> Json:
    return runner.bench(f"--workload endless --users {runner.size('1e6,1e9', '1e5,1e6')}", 3)


def repair(runner: Runner) -> Json:
    return runner.json("Ncsa.Benchmarks --repair")


def safety(runner: Runner) -> Json:
    """A thousand million payloads of each kind, in ten runs with seeds of their own."""
    pieces = [runner.json(f"Ncsa.Benchmarks --false-packets {runner.size('100000000', '10000')} {seed}") for seed in range(1, 11)]
    totals = ("payloads", "sums", "falsePackets", "expected")
    kinds = zip(*(piece["results"] for piece in pieces), strict=True)
    return {"results": [rows[0] | {key: sum(row[key] for row in rows) for key in totals} for rows in kinds]}


def radio(runner: Runner) -> Json:
    def sample(arguments: str) -> Json:
        frame_count = runner.size("12", "1")
        return runner.json(f"python3 samples/python/receiver.py --slots 100 --frames {frame_count} {arguments} --format json")

    figure = runner.size("perf-results", "artifacts/perf-quick") + "/radio.png"
    return {
        "Random phases": sample(f"--load 1 2 2.5 3 3.5 4 4.5 5 5.5 --one-copy --figure {figure}"),
        "Aligned phases": sample("--load 1.25 1.5 1.75 2 2.25 --aligned"),
        "Anonymous": sample("--load 2.5 3 3.5 4 --anonymous"),
    }


def python(runner: Runner) -> Json:
    users = runner.size("100000", "20000")
    printed = runner.run(f"python3 bindings/python/benchmark.py {users}")
    cases = re.findall(r"^(.+?) +([\d.]+) ms", printed, re.MULTILINE)
    small = re.findall(r"^(.+?) +([\d.]+) µs a frame", printed, re.MULTILINE)
    return {
        "users": int(users),
        "seconds": {name: float(milliseconds) / 1e3 for name, milliseconds in cases},
        "frameSeconds": {name: float(microseconds) / 1e6 for name, microseconds in small},
        "satellite": runner.bench("--workload satellite --users 200", 1)["results"][0]["receiveSeconds"],
    }


def commands(runner: Runner) -> Json:
    def decode(name: str, shape: str) -> Json:
        runner.run(f"ncsa generate {STANDARD} --load 1.65 {shape} --output {name}")
        return {"bytes": (runner.folder / name).stat().st_size, "seconds": runner.process_seconds(f"ncsa decode {name}")}

    frame_count = runner.size("200000", "1000")
    simulate = f"ncsa simulate {STANDARD} --users 200 --load 1.4 --threads 1 --max-frames {frame_count} --format json"
    simulated = 200 * runner.json(simulate)["points"][0]["frames"]
    lambdas = runner.size("0.1:0.1:10", "1:1:2")
    return {
        "cells": decode("cells.jsonl", f"--users 10000 --packet-bytes 188 --frames {runner.size('100', '2')}"),
        "million": decode("million.jsonl", f"--users {runner.size('1000000', '20000')} --packet-bytes 64"),
        "simulate": {"users": simulated, "seconds": runner.process_seconds(simulate)},
        "figure": {
            "seconds": runner.process_seconds(f"ncsa optimize --phy pnc:10,pnc-printed:10 --lambda {lambdas} --plot rates.svg")
        },
    }


def rows(runner: Runner) -> Json:
    peers = versions("libisal2", "libgf-complete1")
    return {"peers": peers, "races": runner.races(runner.size("Kernels", "WideField"))}


PARTS: dict[str, Callable[[Runner], Json]] = {
    part.__name__: part
    for part in (
        *(frames, elimination, stalls, intake, widths, scaling),
        *(window, lasting, streams, service, repair, layers, python, commands, rows, billion, safety, radio),
    )
}


def measure(part: str, folder: Path, quick: bool) -> Json:
    """A part's results, with all that is needed to read them later. Its plots are left in the folder."""
    runner = Runner(folder, quick)
    results = PARTS[part](runner)
    return {"date": datetime.date.today().isoformat(), "machine": machine(), "commands": runner.commands, "results": results}
