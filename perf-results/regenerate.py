#!/usr/bin/env python3
"""Takes every measurement in this folder again, and writes its page. Run it on an idle Linux machine with 8 GB of memory.

It needs the peers: Debian's libisal2, libgf-complete1, libm4ri-dev and libm4rie-dev, and in NCSA_ISAL an ISA-L with GFNI.
"""
import datetime
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from page import Measurements, write_page

FOLDER = Path(__file__).resolve().parent
ROOT = FOLDER.parent
PROGRAMS = {
    "ncsa": ROOT / "artifacts/bin/Ncsa.Cli/release/ncsa",
    "Ncsa.Benchmarks": ROOT / "artifacts/bin/Ncsa.Benchmarks/release/Ncsa.Benchmarks",
}
STANDARD = '--phy pnc:10 --degrees "0.2362x^2+0.7417x^3+0.0221x^10"'
commands = []


def run(command, keep_output=True):
    """Runs one of our programs in the current folder, notes the command for the page, and returns what it printed."""
    if command not in commands:
        commands.append(command)
        print(command, file=sys.stderr)
    program, *arguments = shlex.split(command)
    output = subprocess.PIPE if keep_output else subprocess.DEVNULL
    done = subprocess.run([PROGRAMS[program], *arguments], stdout=output, stderr=subprocess.PIPE, text=True)
    if done.returncode != 0:
        sys.exit(f"That command failed:\n{done.stdout or ''}{done.stderr}")
    return done.stdout


def bench(arguments):
    return json.loads(run(f"ncsa bench {arguments} --format json"))


def process_seconds(command):
    """The median time of five whole processes, start-up included."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        run(command, keep_output=False)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def file_rate(name, shape):
    run(f"ncsa generate {STANDARD} --load 1.65 {shape} --output {name}")
    rate = os.path.getsize(name) / 1e6 / process_seconds(f"ncsa decode {name}")
    os.remove(name)
    return rate


def measure():
    """Leaves the plots and the peers' reports in the current folder, and returns the rest."""
    frames = bench("--threads 1,2 --seconds 3")["results"]
    streams = bench("--workload satellite,cell --stream --seconds 3")["streaming"]
    bench("--workload million --users 100,300,1000,3000,1e4,3e4,1e5,3e5,1e6,3e6,1e7 --threads 1,2 --plot users.png")
    bench("--workload cell,million --packet-bytes 16,38,64,123,188,264,599,1024 --plot packet-length.png")
    races = run("Ncsa.Benchmarks --interleaved")
    Path("races.md").write_text(f"# Races against the peers\n\n{races.rstrip()}\n")
    run("Ncsa.Benchmarks --artifacts reports")
    return Measurements(
        date=datetime.date.today(),
        machine=json.loads(run("ncsa info --format json")),
        frames=frames,
        streams=streams,
        races=races,
        monte_carlo_users=200 * 500_000 / process_seconds(
            f"ncsa simulate {STANDARD} --users 200 --load 1.4 --threads 1 --max-frames 500000"),
        many_frames_rate=file_rate("cells.jsonl", "--users 10000 --packet-bytes 188 --frames 100"),
        one_frame_rate=file_rate("million.jsonl", "--users 1000000 --packet-bytes 64"),
        figure_seconds=process_seconds("ncsa optimize --phy pnc:10,pnc-printed:10 --lambda 0.1:0.1:10 --plot rates.png"),
        commands=commands)


def main():
    if "NCSA_ISAL" not in os.environ:
        sys.exit(__doc__)
    subprocess.run(["dotnet", "build", ROOT / "Ncsa.sln", "-c", "Release", "-v", "quiet", "--disable-build-servers"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_page(measure(), FOLDER / "README.md")
        for name in "users.png", "packet-length.png", "races.md":
            shutil.copy(name, FOLDER)
        reports = FOLDER / "benchmarkdotnet"
        shutil.rmtree(reports, ignore_errors=True)
        reports.mkdir()
        for report in Path("reports/results").glob("*-report-github.md"):
            shutil.copy(report, reports / (report.name.removesuffix("-report-github.md").split(".")[-1] + ".md"))
        os.chdir(ROOT)


if __name__ == "__main__":
    main()
