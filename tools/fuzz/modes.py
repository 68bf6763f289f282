"""The interpreters and options that must agree, and running a batch of programs in one of them."""

import os
import re
import resource
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

HARNESS = Path(__file__).with_name("harness.py")
CPYTHONS = ["python3.14", str(Path.home() / ".cache/pyladder-peers/bin/python3.14"), "python3"]
WRAPPERS = {"signalled": [str(HARNESS.with_name("meddler.py"))]}
OPTIMISATIONS = "propagation unboxing peeling shapes constants interprocedural inlining fusion".split()
OPTIONS = {
    "tier0": "--tier 0",
    "tier1": "--tier 1",
    "default": "",
    "verify": "--hot 1 --verify --check-leaks",
    "one-version": "--hot 1 --max-versions 1",
    "early": "--hot 3",
    "interrupted": "--hot 2 --stress-safe-points",
} | {name: f"--hot 2 --without {name}" for name in OPTIMISATIONS}
USUAL_MODES = list(OPTIONS)
OPTIONS["collecting"] = "--hot 2 --stress-gc --verify"
OPTIONS["signalled"] = "--hot 2 --verify"
# How many times the usual allowance of time a mode gets.
PATIENCE = {"collecting": 20}
MAX_MEMORY = 4 << 30
DIED = "died: "
DEATH = r"\('del', [^()]*\)"
# Unbuffered output loses the rest of a write that a signal cuts short, here as in CPython.
ENVIRONMENT = os.environ | {"RUST_BACKTRACE": "0", "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": ""}
ENVIRONMENT["PYTHONDONTWRITEBYTECODE"] = "1"


def limit_memory() -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MAX_MEMORY, MAX_MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def with_sorted_deaths(line: str) -> str:
    def sort(run: re.Match[str]) -> str:
        return "".join(sorted(re.findall(DEATH, run[0])))

    return re.sub(f"{DEATH}(, {DEATH})*", sort, line)


@dataclass(frozen=True)
class Mode:
    name: str
    command: tuple[str, ...]

    def agrees(self, line: str, expected: str) -> bool:
        """Against CPython, deaths with nothing logged between them may come in any order: tracebacks differ there."""
        return line == expected or self.name == "cpython" and with_sorted_deaths(line) == with_sorted_deaths(expected)

    def run(self, programs: list[str], seconds: float) -> list[str]:
        """A line for each program, up to the one that kills the interpreter or uses up the time."""
        seconds *= PATIENCE.get(self.name, 1)
        with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".py") as batch:
            batch.write("\f".join(programs))
            batch.flush()
            command = [*self.command, str(HARNESS), batch.name]
            try:
                done = subprocess.run(
                    command, capture_output=True, timeout=seconds, preexec_fn=limit_memory, env=ENVIRONMENT
                )
            except subprocess.TimeoutExpired as expired:
                output, death = expired.stdout or b"", "out of time"
            else:
                complaint = done.stderr.decode(errors="replace").split("stack backtrace")[0][:400]
                output, death = done.stdout, done.returncode and f"status {done.returncode} {complaint}" or ""
        lines = re.sub(" at 0x[0-9a-f]+", "", output.decode(errors="replace")).split("\n")[:-1]
        return [*lines[: len(programs) - 1], DIED + death] if death else lines


def pyladder_modes(binary: str, names: list[str]) -> list[Mode]:
    return [Mode(name, (binary, *OPTIONS[name].split(), *WRAPPERS.get(name, []))) for name in names]


def find_cpython(candidates: list[str]) -> Mode | None:
    """The first that is CPython 3.14."""
    probe = "import sys; sys.implementation.name == 'cpython' and sys.version[:5] == '3.14.' and print(sys.executable)"
    for candidate in candidates:
        try:
            found = subprocess.run([candidate, "-c", probe], capture_output=True, text=True).stdout.strip()
        except OSError:
            continue
        if found:
            return Mode("cpython", (found, "-S", "-W", "ignore"))
    return None
