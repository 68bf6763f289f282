#!/usr/bin/env python3
"""Times small idioms of real programs, each in a hot loop, beside CPython 3.14.

A line of the file is `name :: set-up :: loop body`, with `\\n` for a new line; `i` counts the iterations.
"""

import argparse
import shlex
import statistics
import sys
from pathlib import Path

import suite
from loop_timer import time_loops

LEAST_SECONDS = 0.02
ROUNDS = 2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subject", help="pyladder's path, with any options of its own in the same quotes")
    parser.add_argument("names", nargs="*", help="idioms to run (default: all)")
    parser.add_argument("--file", type=Path, default=suite.HERE / "idioms.txt")
    parser.add_argument("--mean", type=float, default=0, help="fail if the mean speed-up is below this")
    parser.add_argument("--each", type=float, default=0, help="fail if any speed-up is below this")
    options = parser.parse_intermixed_args()
    lines = options.file.read_text(encoding="utf-8").splitlines()
    rows = [[part.strip().replace("\\n", "\n") for part in line.split(" :: ")] for line in lines]
    idioms = {name: (setup, body) for name, setup, body in rows if not options.names or name in options.names}
    if unknown := set(options.names) - idioms.keys():
        parser.error(f"unknown: {', '.join(sorted(unknown))}")
    commands = [shlex.split(options.subject), suite.reference_cpython().command]
    rounds = [[time_loops(command, [*idioms.values()], LEAST_SECONDS) for command in commands] for _ in range(ROUNDS)]
    ours, theirs = ({name: min(times) for name, *times in zip(idioms, *runs)} for runs in zip(*rounds))
    speed_ups = {name: theirs[name] / ours[name] for name in idioms}
    print(f"{'':26}{'CPython ns':>12}{'pyladder ns':>12}{'speed-up':>10}")
    for name in sorted(idioms, key=speed_ups.__getitem__, reverse=True):
        print(f"{name:26}{theirs[name] * 1e9:12.0f}{ours[name] * 1e9:12.0f}{speed_ups[name]:9.2f}x")
    if not all(speed_up > 0 for speed_up in speed_ups.values()):
        sys.exit("some idioms failed")
    mean, slower = statistics.geometric_mean(speed_ups.values()), sum(each < 1 for each in speed_ups.values())
    print(f"geometric mean {mean:.2f}x; {slower} of {len(idioms)} slower than CPython")
    return 0 if mean >= options.mean and min(speed_ups.values()) >= options.each else 1


if __name__ == "__main__":
    sys.exit(main())
