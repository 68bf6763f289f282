#!/usr/bin/env python3
"""Times work at two sizes, one ten times the other, and fails if the time grows too fast.

The statements of growth.txt, which call the methods of the containers, texts and streams, are held to CPython 3.14's
growth. A few whole programs are held to proportional growth.
"""

import argparse
import math
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import suite
from loop_timer import time_loops

SIZE = 10_000
LEAST_SECONDS = 0.001
# One more power of the size makes the growth ten times CPython's. Caches and fixed costs account for less than this.
WORST_EXCESS = 3
# A row that takes this many times as long as in CPython is marked, but does not fail.
SLOW_RATIO = 10
PRELUDE = """
import bisect, contextvars, functools, heapq, io, itertools, re, struct, tempfile
from array import array
from collections import OrderedDict, defaultdict, deque
from copy import copy
from types import MappingProxyType
def file(mode, contents, **options):
    opened = tempfile.TemporaryFile(mode, **options)
    opened.write(contents)
    return opened
"""

# Proportional growth gives 10 and quadratic growth 100. Caches and page faults account for some of the room between.
WORST_RATIO = 25
PROGRAMS = {
    "Lines of source": (20_000, r"exec('x = 0\n' + 'x = x + 1\n' * N)"),
    "Hot functions": (1000, r"exec(''.join(f'def f{i}():\n for _ in range(200): pass\nf{i}()\n' for i in range(N)))"),
    "`s += x`, local": (3_000_000, "def f():\n s = ''\n for _ in range(N): s += 'é'\nf()"),
    "`s += x`, global": (2_000_000, "s = ''\nfor _ in range(N): s += 'abc'"),
    "Indexing non-ASCII text": (500_000, "s = 'é😀a' * N\nfor i in range(len(s)): s[i]"),
    "Appending and indexing in turn": (500_000, "s = ''\nfor i in range(N): s += 'é'; s[i // 2]"),
    "A growing list": (3_000_000, "items = []\nfor i in range(N): items.append(i)"),
    "A growing dict": (500_000, "table = {}\nfor i in range(N): table[i] = i"),
    "Both ends of a `deque`": (
        1_000_000,
        "import collections\nqueue = collections.deque()\n"
        "for i in range(N): queue.appendleft(i); queue.append(i)\nwhile queue: queue.popleft(); queue.pop()",
    ),
    "The front of a `bytearray`": (500_000, "queue = bytearray(N * 10)\nwhile queue: del queue[:10]"),
    "Peeking in a non-ASCII `StringIO`": (
        200_000,
        "import io\nstream = io.StringIO('é' * N)\nfor i in range(N): stream.read(2); stream.seek(i + 1)",
    ),
    "Weak references to one object": (
        100_000,
        "import weakref\nreferences = {i: weakref.ref(int, print) for i in range(N)}\n"
        "for i in range(N): del references[i]",
    ),
    "A live heap under the collector": (300_000, "live = [[[i]] for i in range(N)]"),
}


def seconds(binary: str, program: str, size: int) -> float:
    timed = f"import time\nN = {size}\nstart = time.perf_counter()\n{program}\nprint(time.perf_counter() - start)"
    return float(subprocess.run([binary, "-c", timed], stdout=subprocess.PIPE, check=True).stdout)


@dataclass(frozen=True)
class Case:
    subject: str
    setup: str
    statement: str

    def __str__(self) -> str:
        return f"{self.subject}: {self.statement}"


@dataclass(frozen=True)
class Timing:
    small: float = math.inf
    large: float = math.inf

    @property
    def growth(self) -> float:
        return self.large / self.small if self.large < math.inf else math.inf

    def best_with(self, other: "Timing") -> "Timing":
        return Timing(min(self.small, other.small), min(self.large, other.large))


def read_cases() -> Iterator[Case]:
    for paragraph in (suite.HERE / "growth.txt").read_text(encoding="utf-8").split("\n\n"):
        statements = []
        for line in paragraph.splitlines():
            if line.startswith("calls: "):
                statements += [f"x.{name}()" for name in line.split()[1:]]
            elif not line.startswith(("#", "[")):
                statements.append(line)
        for subject, setup in re.findall(r"^\[(.+?)\] (.+)", paragraph, re.MULTILINE):
            yield from (Case(subject, setup, statement) for statement in statements)


def time_cases(command: Sequence[str], cases: list[Case]) -> list[Timing]:
    sizes = SIZE, SIZE * 10
    loops = [(f"{PRELUDE}N, H = {n}, {n // 2}\n{case.setup}", case.statement) for case in cases for n in sizes]
    times = time_loops(command, loops, LEAST_SECONDS)
    return [Timing(*pair) for pair in zip(times[::2], times[1::2])]


def steep_methods(binary: str, cases: list[Case], rounds: int) -> list[str]:
    """Prints the table. Only a row that looks too steep is timed again."""
    cpython = suite.reference_cpython().command
    ours, theirs = dict.fromkeys(cases, Timing()), dict.fromkeys(cases, Timing())
    steep = cases
    for _ in range(rounds):
        for command, best in ((binary,), ours), (cpython, theirs):
            best |= {case: best[case].best_with(timing) for case, timing in zip(steep, time_cases(command, steep))}
        steep = [
            case for case in steep if not ours[case].growth < WORST_EXCESS * max(theirs[case].growth, 1) < math.inf
        ]
    print(f"| Subject | Statement | At {SIZE * 10:,}, µs | CPython | Growth from {SIZE:,} | CPython | |")
    print("|---|---|--:|--:|--:|--:|---|")
    for case in cases:
        times = [f"{best[case].large * 1e6:.2f}" for best in (ours, theirs)]
        growths = [f"{best[case].growth:.1f}x" for best in (ours, theirs)]
        verdict = "worse" if case in steep else "slow" if ours[case].large > SLOW_RATIO * theirs[case].large else ""
        statement = case.statement.replace("|", r"\|")
        print(
            "|", " | ".join([case.subject, f"`{statement}`", *times, *growths, verdict]), "|"
        )
    return [f"{case} ({ours[case].growth:.1f}x against {theirs[case].growth:.1f}x)" for case in steep]


def steep_programs(binary: str, names: list[str], rounds: int) -> list[str]:
    print("\n| Program | Size | Time, ms | At ten times the size |\n|---|--:|--:|--:|")
    steep = []
    for name in names:
        (size, program), best = PROGRAMS[name], Timing()
        for _ in range(rounds):
            best = best.best_with(Timing(seconds(binary, program, size), seconds(binary, program, size * 10)))
            if best.growth <= WORST_RATIO:
                break
        else:
            steep.append(f"{name} ({best.growth:.1f}x)")
        print(f"| {name} | {size:,} | {best.small * 1000:.0f} | {best.growth:.1f}x |", flush=True)
    return steep


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("names", nargs="*", help="run the rows that contain one of these, as 'deque:' or 'program:'")
    parser.add_argument("--rounds", type=int, default=3, help="tries for a row that looks too steep; the best counts")
    arguments = parser.parse_intermixed_args()

    def is_wanted(row: str) -> bool:
        return not arguments.names or any(name in row for name in arguments.names)

    cases = [case for case in read_cases() if is_wanted(str(case))]
    programs = [name for name in PROGRAMS if is_wanted(f"program: {name}")]
    if not cases and not programs:
        parser.error("no row has such a name")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    steep = steep_methods(arguments.binary, cases, arguments.rounds) if cases else []
    steep += steep_programs(arguments.binary, programs, arguments.rounds) if programs else []
    for row in steep:
        print(f"Too steep, or failed: {row}", file=sys.stderr)
    return 1 if steep else 0


if __name__ == "__main__":
    sys.exit(main())
