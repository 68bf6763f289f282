"""Rewrites build/function_order.txt with the functions that ordinary programs run. Needs valgrind.

    python3 tools/order_functions.py target/release/pyladder

The list only decides where the linker puts code, so a stale one costs start-up time and memory, and nothing else.
With --check before the binary, this fails if the list names too many functions that are gone.
"""

import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ORDER = ROOT / "build/function_order.txt"
# Profiles inline differently: a quick build lacks an eighth of the functions that a release build runs.
LEAST_SHARE_FOUND = 0.8
HEADING = "# Written by tools/order_functions.py. Each line has the start of a mangled name and its closing hashes."
# `build/link.rs` takes all of tier 2, since any handler is as likely to run as another.
TIER_2 = "_ZN8pyladder5tier2"
LIBRARY_USE = """
import array, bisect, collections, functools, gc, heapq, itertools, math, os, random, time
os.environ.get("HOME"), time.perf_counter(), 3**500 * 5**300 // 7**90
random.seed(1), random.random(), random.randrange(9), random.choice("ab"), math.log(2), math.sqrt(2)
class Node:
    def __init__(self, *links):
        self.links = [self, set(links), {1: links}, iter(links), lambda: self, (link for link in links), self.__init__]
    def __add__(self, other):
        return not other
def make_cycles():
    class Local(Node): pass
    return [Local(2**70 + n, n) + n for n in range(999)].pop(), 2**70 in {2**70}
make_cycles(), gc.collect()
numbers = array.array("B", [0] * 9)
numbers[0] = int(" 12 ".strip().lstrip("-"))
with open(os.devnull, "w") as file:
    print("%d %s" % (1, 0.5), f"{0.5:8.2f}", sum(n for n in numbers), sorted("b a".split()), file=file)
"""
FOLDERS = ["tests/programs/hazards", "tests/programs/tier2", "examples/scripts"]
# Functions that at least so many of those folders' programs run go together, the commonest first.
POPULARITIES = [32, 16, 8, 4, 2, 1]

Function = tuple[str, str]


def name_and_hash(symbol: str) -> Function | None:
    """The standard library's names have no final hash. `None` for a function of the C library."""
    if legacy := re.match(r"(_ZN.*17h)([0-9a-f]{16})E", symbol):
        return legacy[1], legacy[2]
    if symbol.startswith("_R"):
        return re.sub(r"Cs[0-9A-Za-z]+_", "Cs*_", re.split(r"[.']", symbol)[0]), ""
    return None


def functions_run(binary: str, arguments: list[str]) -> set[Function]:
    with tempfile.TemporaryDirectory() as folder:
        profile = Path(folder) / "profile"
        callgrind = ["valgrind", "--tool=callgrind", "--demangle=no", f"--callgrind-out-file={profile}"]
        subprocess.run([*callgrind, binary, *arguments], capture_output=True, check=True)
        symbols = re.findall(r"^c?fn=\(\d+\) (.*)", profile.read_text(), re.MULTILINE)
    return {function for function in map(name_and_hash, symbols) if function and not function[0].startswith(TIER_2)}


def groups(binary: str) -> list[set[Function]]:
    """Each group's new functions follow those of the group before."""
    programs = [[str(path)] for folder in FOLDERS for path in sorted((ROOT / folder).glob("*.py"))]
    with ThreadPoolExecutor(2) as pool:
        uses = Counter(function for run in pool.map(partial(functions_run, binary), programs) for function in run)
    basics = [functions_run(binary, ["-c", source]) for source in ("print(1)", LIBRARY_USE)]
    return basics + [{function for function, count in uses.items() if count >= least} for least in POPULARITIES]


def check(binary: str) -> None:
    symbols = subprocess.run(["nm", "-j", binary], capture_output=True, text=True, check=True).stdout.split()
    present = {function[0] for function in map(name_and_hash, symbols) if function}
    listed = {line.split()[0] for line in ORDER.read_text().splitlines() if "pyladder" in line}
    share = len(listed & present) / len(listed)
    print(f"{share:.1%} of the {len(listed)} listed functions of ours are in {binary}")
    if share < LEAST_SHARE_FOUND:
        sys.exit("The list is stale. Run tools/order_functions.py on a release build.")


def rewrite(binary: str) -> None:
    lines = [HEADING]
    listed: set[Function] = set()
    for group in groups(binary):
        new = group - listed
        listed |= new
        hashes: dict[str, list[str]] = {}
        for name, ending in sorted(new):
            hashes.setdefault(name, []).append(ending)
        lines += [" ".join([name, *endings]).strip() for name, endings in hashes.items()]
    ORDER.write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--check", path]:
            check(path)
        case [path]:
            rewrite(path)
        case _:
            sys.exit(__doc__)
