"""The benchmarks, and the interpreters to compare with."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

HERE = Path(__file__).resolve().parent
CACHE = Path.home() / ".cache"
PEERS = CACHE / "pyladder-peers/bin"
PYPERFORMANCE = ("pyperformance==1.14.0",)
SETS = ["standard", "steady", "applications", "cliffs", "everyday"]
USUAL_SETS = ["standard", "everyday"]
STEADY_STRETCH = 15
# Name and argument: loops, chosen so that CPython takes about a second.
LOOPS = {
    "nbody": 10, "spectral_norm": 9, "fannkuch": 3, "float": 11, "nqueens": 11, "chaos": 14, "raytrace": 3,
    "richards": 17, "deltablue": 250, "go": 6, "generators": 18, "pidigits": 5, "scimark fft": 4, "scimark lu": 9,
    "scimark sor": 9, "scimark monte_carlo": 14, "scimark sparse_mat_mult": 260,
}  # fmt: skip


@dataclass(frozen=True)
class Benchmark:
    name: str
    group: str
    arguments: tuple[str, ...]
    loops: int = 0  # Zero for a plain script, which does not use the stand-in for pyperf.
    requirements: tuple[str, ...] = ()
    stretch: int = 1  # pyladder and PyPy do this many times the loops, and CPython's time is multiplied by it.

    @property
    def imports_packages(self) -> bool:
        return bool(self.requirements) and not self.loops


@dataclass(frozen=True)
class Interpreter:
    name: str
    command: tuple[str, ...]


def benchmarks() -> list[Benchmark]:
    timed = []
    for entry, loops in LOOPS.items():
        name, *arguments = entry.split()
        script = folder_of(PYPERFORMANCE) / f"pyperformance/data-files/benchmarks/bm_{name}/run_benchmark.py"
        timed.append(Benchmark(entry.replace(" ", "_"), "standard", (str(script), *arguments), loops, PYPERFORMANCE))
    found = timed + [replace(benchmark, group="steady", stretch=STEADY_STRETCH) for benchmark in timed]
    for group in "standard", "applications", "cliffs", "everyday":
        folder = HERE / "programs" / ("" if group == "everyday" else group)
        listing = folder / "requirements.txt"
        needs = tuple(listing.read_text().split()) if listing.exists() else ()
        found += [Benchmark(path.stem, group, (str(path),), requirements=needs) for path in sorted(folder.glob("*.py"))]
    return found


def folder_of(requirements: tuple[str, ...]) -> Path:
    return CACHE / "pyladder-packages" / hashlib.sha256(" ".join(requirements).encode()).hexdigest()[:12]


def install(requirements: tuple[str, ...]) -> None:
    """Leaves out compiled extensions, so that every interpreter runs the same code."""
    folder = folder_of(requirements)
    if not requirements or folder.exists():
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    options = "--quiet --no-deps --no-compile --only-binary :all: --python-version 3.14 --ignore-requires-python"
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        target = Path(scratch) / "packages"
        pip = [sys.executable, "-m", "pip", "install", *options.split(), "--target", str(target), *requirements]
        if subprocess.run(pip).returncode:
            sys.exit(f"cannot install {', '.join(requirements)} with pip")
        for extension in target.rglob("*.so"):
            extension.unlink()
        target.rename(folder)


def identify(command: str) -> Interpreter | None:
    """Sees through launchers such as pyenv's, whose own start would otherwise be timed."""
    probe = (
        "import platform, sys; version = '.'.join(map(str, sys.implementation.version[:3]))\n"
        "print(platform.python_implementation(), version); print(sys.executable)"
    )
    if not shutil.which(command):
        return None
    lines = subprocess.run([command, "-c", probe], capture_output=True, text=True).stdout.splitlines()
    return Interpreter(lines[0], (os.path.realpath(lines[1]),)) if len(lines) == 2 else None


def peer(name: str) -> Interpreter:
    """The build that install_peers puts in the cache, or else the one in PATH."""
    found = identify(str(PEERS / name)) or identify(name)
    return found or sys.exit(f"cannot run {name}: run {HERE / 'install_peers'}")


def reference_cpython() -> Interpreter:
    return peer("python3.14")


def cpythons() -> list[Interpreter]:
    """The reference comes first."""
    newest = peer("python3.15")
    with_jit = Interpreter(f"{newest.name} with its JIT", ("env", "PYTHON_JIT=1", *newest.command))
    return [reference_cpython(), newest, with_jit]
