"""Puts the C library and the studies' program into the package. The .NET SDK builds those that NCSA_PREFIX does not hold."""

import contextlib
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent.parent


def version() -> str | None:
    properties = REPOSITORY / "Directory.Build.props"
    if not properties.exists():
        raise SystemExit("ncsa builds only inside its repository: use `pip wheel bindings/python` or `python -m build --wheel`.")
    return ElementTree.parse(properties).findtext(".//Version")


def copy_libraries(prefix: Path, target: Path) -> None:
    libraries = list(prefix.glob("lib/libncsa*.so.*"))
    if len(libraries) < 2:
        raise SystemExit(f"{prefix} does not hold the C library. NCSA_PREFIX must be a prefix given to src/Ncsa.Native/build.sh.")
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    for file in [*libraries, *prefix.glob("share/doc/ncsa/*")]:
        shutil.copy(file, target)

    # The loader holds a spare of each build, which a wheel has no use for. Without objcopy the wheel is only larger.
    if shutil.which("objcopy"):
        subprocess.run(["objcopy", "--remove-section=.ncsa.*", *target.glob("libncsa.so.*")], check=True)


def tell(line: str) -> None:
    """pip shows a build's output only if it fails, so progress goes straight to the terminal too."""
    print(line, flush=True)
    with contextlib.suppress(OSError), open("/dev/tty", "w") as terminal:
        print(f"\n  ncsa: {line}", end=" ", file=terminal)


def build(project: str, *arguments: str | Path) -> None:
    tell(f"Compiling {project}, a minute or two for each build. NCSA_BUILDS=x86-64-v3 makes only that for AVX2 and later.")
    with subprocess.Popen([REPOSITORY / "src" / project / "build.sh", *arguments], stdout=subprocess.PIPE, text=True) as script:
        for line in script.stdout or ():
            (tell if line.startswith("Building") else print)(line.rstrip())
    if script.returncode:
        raise SystemExit(f"{project} could not be built.")


def add_studies(prefix: Path, target: Path) -> None:
    if (built := prefix / "libexec" / "ncsa").is_dir():
        shutil.copytree(built, target, dirs_exist_ok=True)
    elif shutil.which("dotnet"):
        build("Ncsa.Cli/Python", prefix, target)
    else:
        tell("Without `dotnet` on the PATH, the package gets no analyze, optimize or simulate.")


class BuildWithLibraries(build_py):
    def run(self) -> None:
        super().run()
        target = (HERE / "src" if self.editable_mode else Path(self.build_lib)) / "ncsa" / "lib"
        if prefix := os.environ.get("NCSA_PREFIX"):
            copy_libraries(Path(prefix), target)
            add_studies(Path(prefix), target)
        elif shutil.which("dotnet"):
            with tempfile.TemporaryDirectory() as scratch:
                build("Ncsa.Native", scratch)
                copy_libraries(Path(scratch), target)
                add_studies(Path(scratch), target)
        else:
            raise SystemExit("Building ncsa needs the .NET 10 SDK, and `dotnet` is not on the PATH. A built wheel does not.")


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The library is called through ctypes, so the wheel is tied to the platform but not to a version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=version(),
    distclass=PlatformDistribution,
    cmdclass={"build_py": BuildWithLibraries, "bdist_wheel": WheelForAnyPython},
)
