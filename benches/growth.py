#!/usr/bin/env python3
"""Times programs at two sizes, one ten times the other, and fails if time grows much faster than size."""

import argparse
import subprocess
import sys

# Proportional growth gives 10 and quadratic growth 100. Caches and page faults account for some of the room between.
WORST_RATIO = 25
CASES = {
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--rounds", type=int, default=3, help="the best counts")
    arguments = parser.parse_args()
    print("| Case | Size | Time, ms | At ten times the size |\n|---|--:|--:|--:|")
    too_steep = []
    for name, (size, program) in CASES.items():
        rounds = [[seconds(arguments.binary, program, n) for n in (size, size * 10)] for _ in range(arguments.rounds)]
        small, large = map(min, zip(*rounds))
        print(f"| {name} | {size:,} | {small * 1000:.0f} | {large / small:.1f}x |", flush=True)
        if large / small > WORST_RATIO:
            too_steep.append(name)
    for name in too_steep:
        print(f"More than {WORST_RATIO}x: {name}", file=sys.stderr)
    return 1 if too_steep else 0


if __name__ == "__main__":
    sys.exit(main())
