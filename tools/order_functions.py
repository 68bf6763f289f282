"""Rewrites build/function_order.txt with the functions that ordinary programs run. Needs valgrind.

    python3 tools/order_functions.py target/release/pyladder

The list only decides where the linker puts code, so a stale one costs memory and nothing else.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HEADING = "# Written by tools/order_functions.py: the starts of the names of the functions that most programs run."
# Any part of tier 2 is as likely to run as another.
TIER_2 = "_ZN8pyladder5tier2"
IMPORTS = "import array, bisect, collections, functools, heapq, itertools, math, os, random, time"
FOLDERS = ["tests/programs/hazards", "tests/programs/tier2", "examples/scripts"]
# Each stage's new functions follow those of the stage before.
STAGES: list[list[list[str]]] = [
    [["-c", "print(1)"]],
    [["-c", IMPORTS], *([str(path)] for folder in FOLDERS for path in sorted((ROOT / folder).glob("*.py")))],
]


def stable_start(symbol: str) -> str | None:
    """A name without the hash that changes from build to build. `None` for a function of the C library."""
    if symbol.startswith("_ZN"):
        return re.sub(r"17h[0-9a-f]{16}E.*", "17h", symbol)
    if symbol.startswith("_R"):
        return re.sub(r"Cs[0-9A-Za-z]+_", "Cs*_", re.split(r"[.']", symbol)[0])
    return None


def functions_run(binary: str, arguments: list[str]) -> set[str]:
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder) / "profile"
        callgrind = ["valgrind", "--tool=callgrind", "--demangle=no", f"--callgrind-out-file={profile}"]
        subprocess.run([*callgrind, binary, *arguments], capture_output=True, check=True)
        symbols = re.findall(r"^c?fn=\(\d+\) (.*)", profile.read_text(), re.MULTILINE)
    return set(filter(None, map(stable_start, symbols)))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    names: dict[str, None] = {}
    for stage in STAGES:
        names |= dict.fromkeys(sorted(name for run in stage for name in functions_run(sys.argv[1], run)))
    lines = [HEADING, *(name for name in names if not name.startswith(TIER_2)), TIER_2]
    (ROOT / "build/function_order.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
