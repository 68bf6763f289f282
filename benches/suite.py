"""The benchmarks, and the interpreters to compare with."""

import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PYPERFORMANCE = "1.14.0"
PYPERFORMANCE_CACHE = Path.home() / ".cache" / f"pyperformance-{PYPERFORMANCE}"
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


@dataclass(frozen=True)
class Interpreter:
    name: str
    executable: str


def benchmarks() -> list[Benchmark]:
    found = []
    for entry, loops in LOOPS.items():
        name, *arguments = entry.split()
        script = PYPERFORMANCE_CACHE / f"pyperformance/data-files/benchmarks/bm_{name}/run_benchmark.py"
        found.append(Benchmark(entry.replace(" ", "_"), "standard", (str(script), *arguments), loops))
    for group, folder in ("standard", "programs/standard"), ("everyday", "programs"):
        found += [Benchmark(path.stem, group, (str(path),)) for path in sorted((HERE / folder).glob("*.py"))]
    return found


def fetch_pyperformance() -> None:
    if PYPERFORMANCE_CACHE.exists():
        return
    with tempfile.TemporaryDirectory() as scratch:
        download = ["pip", "download", "--quiet", "--no-deps", "--dest", scratch, f"pyperformance=={PYPERFORMANCE}"]
        if subprocess.run([sys.executable, "-m", *download]).returncode:
            sys.exit("cannot download pyperformance with pip")
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            wheel.extractall(PYPERFORMANCE_CACHE)


def identify(command: str) -> Interpreter | None:
    """Sees through launchers such as pyenv's, whose own start would otherwise be timed."""
    probe = "import platform as p, sys; print(p.python_implementation(), p.python_version()); print(sys.executable)"
    if not shutil.which(command):
        return None
    lines = subprocess.run([command, "-c", probe], capture_output=True, text=True).stdout.splitlines()
    return Interpreter(lines[0], os.path.realpath(lines[1])) if len(lines) == 2 else None


def installed_cpythons() -> list[Interpreter]:
    """The system's, which is usually built with profile feedback, and the newest other one."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")) / "versions"
    newest_first: list[str] = []
    for version in "3.14", "3.13", "3.12":
        newest_first += [f"python{version}", *map(str, pyenv.glob(f"{version}.*/bin/python"))]
    system = identify(shutil.which("python3", path=os.defpath) or "python3")
    newest = next(filter(None, map(identify, [*newest_first, "python3"])), None)
    return [python for python in dict.fromkeys([system, newest]) if python and python.name.startswith("CPython")]
