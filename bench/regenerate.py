#!/usr/bin/env python3
"""Takes the measurements in perf-results/ again, and writes its page. Run it on an idle Debian machine with 12 GB of memory.

Each step named runs in turn, and the page is then written from every part's raw results, new or kept. With none named, it builds
and takes all parts but `billion`, `safety` and `radio`, in about 11 minutes on two cores.
The peers are Debian's libisal2, libgf-complete1, libm4ri-dev, libm4rie-dev, liblinbox-dev and libntl-dev.
NCSA_ISAL may name a second ISA-L.
Python needs NumPy, SciPy, pip, setuptools and wheel, here or in the interpreter that NCSA_PYTHON names.
"""
import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from page import write_page
from parts import PARTS, PYTHON, PYTHON_PACKAGE, ROOT, measure
from tables import fill

USUAL = [part for part in PARTS if part not in ("billion", "safety", "radio")]


def build():
    subprocess.run(["dotnet", "build", ROOT / "Ncsa.sln", "-c", "Release", "-v", "quiet"], check=True)
    subprocess.run([PYTHON, "-m", "pip", "install", "--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--upgrade",
                    "--target", PYTHON_PACKAGE, ROOT / "bindings/python"], check=True)


def take(part, folder, quick):
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch:
        (folder / "raw" / f"{part}.json").write_text(json.dumps(measure(part, Path(scratch), quick), indent=1) + "\n")
        for plot in Path(scratch).glob("*.png"):
            shutil.copy(plot, folder)
    print(f"{part} took {time.monotonic() - start:.0f} s", file=sys.stderr)


def main():
    steps = ["build", "measure", *PARTS, "page"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("steps", nargs="*", metavar="STEP", help=f"{', '.join(steps)}. `measure` is the usual parts.")
    parser.add_argument("--quick", action="store_true", help="try the steps on small frames, and write to artifacts/perf-quick")
    arguments = parser.parse_args()
    if unknown := [step for step in arguments.steps if step not in steps]:
        parser.error(f"There is no step named '{unknown[0]}'. The steps are {', '.join(steps)}.")

    folder = ROOT / ("artifacts/perf-quick" if arguments.quick else "perf-results")
    (folder / "raw").mkdir(parents=True, exist_ok=True)
    for step in arguments.steps or ["build", "measure"]:
        if step == "build":
            build()
        elif step != "page":
            for part in USUAL if step == "measure" else [step]:
                take(part, folder, arguments.quick)
    if arguments.steps != ["build"]:
        files = {part: folder / "raw" / f"{part}.json" for part in PARTS}
        raw = {part: json.loads(file.read_text()) for part, file in files.items() if file.exists()}
        write_page(fill(raw), folder / "README.md")


if __name__ == "__main__":
    main()
