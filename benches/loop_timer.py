"""Times statements in a hot loop. `time_loops` runs this file in the interpreter under test."""

import json
import math
import signal
import subprocess
import sys
import textwrap
import time
from collections.abc import Sequence
from typing import Any

PATIENCE_SECONDS = 10


def time_loops(command: Sequence[str], loops: list[tuple[str, str]], least_seconds: float) -> list[float]:
    """The seconds per iteration of each set-up and body, in which `i` counts. Infinity for one that fails or hangs."""
    request = json.dumps([loops, least_seconds])
    done = subprocess.run([*command, __file__], input=request, stdout=subprocess.PIPE, text=True)
    times = [float(line) for line in done.stdout.splitlines()]
    if len(times) < len(loops):
        times += [math.inf, *time_loops(command, loops[len(times) + 1 :], least_seconds)]
    return times


def measure(setup: str, body: str, least_seconds: float) -> float:
    namespace: dict[str, Any] = {}
    exec(f"{setup}\ndef run(count):\n    for i in range(count):\n{textwrap.indent(body, ' ' * 8)}", namespace)

    def seconds(count: int) -> float:
        start = time.process_time()
        namespace["run"](count)
        return time.process_time() - start

    # The first iterations may build an index or double a buffer, which the rest do not repeat.
    seconds(3)
    count = 1
    while (first := seconds(count)) < least_seconds:
        count *= 3
    return min(first, seconds(count)) / count


def main() -> None:
    loops, least_seconds = json.load(sys.stdin)
    for setup, body in loops:
        # The signal ends the process, even inside a native call.
        signal.alarm(PATIENCE_SECONDS)
        print(measure(setup, body, least_seconds), flush=True)


if __name__ == "__main__":
    main()
