#!/usr/bin/env python3
"""Runs the test programs in a build with debug assertions, and with --valgrind under valgrind too."""

import argparse
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
# Only this package is built otherwise than for the tests, so the dependencies are shared.
SETTINGS = ["opt-level=1", "debug-assertions=true", "overflow-checks=false"]
VALGRIND = ["valgrind", "--quiet", "--error-exitcode=99", "--exit-on-first-error=yes"]
OPTIONS = ["--check-leaks", "--hot", "2", "--verify"]


def build() -> str:
    """Returns the binary, in which each object is an allocation of its own."""
    command = ["cargo", "build", "--profile=quick", "--features=system-allocator"]
    command += [f"--config=profile.quick.package.pyladder.{setting}" for setting in SETTINGS]
    command.append("--message-format=json-render-diagnostics")
    messages = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return next(str(path) for message in messages if (path := json.loads(message).get("executable")))


def fault_in(program: Path, command: list[str]) -> str | None:
    outcome = subprocess.run(
        [*command, program.name], cwd=program.parent, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    if outcome.returncode == 1 and re.search(rb"WARNING: unhandled \S+ syscall", outcome.stderr):
        print(f"{program}: stopped with no memory error, at a system call that this valgrind lacks", flush=True)
        return None
    if outcome.returncode != 0:
        return f"{program}: status {outcome.returncode}\n{outcome.stderr.decode(errors='replace')[:3000]}"
    if outcome.stdout != program.with_suffix(".out").read_bytes():
        return f"{program}: the output differs"
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT / "tests/programs"], help="programs or folders")
    parser.add_argument("--valgrind", action="store_true", help="also check every access to memory")
    arguments = parser.parse_args()
    programs = [found for path in arguments.paths for found in (sorted(path.rglob("*.py")) or [path])]
    command = [*(VALGRIND if arguments.valgrind else []), build(), *OPTIONS]
    faults = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for fault in filter(None, pool.map(lambda program: fault_in(program, command), programs)):
            print(fault, flush=True)
            faults += 1
    print(f"{len(programs) - faults} of {len(programs)} programs passed")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
