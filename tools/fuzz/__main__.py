"""Runs generated programs in every mode of pyladder and in CPython, and reports where they differ."""

import argparse
import os
import sys
import time
import warnings
from dataclasses import dataclass
from pathlib import Path

import calls
from generate import program
from modes import CPYTHONS, DIED, HARNESS, OPTIONS, USUAL_MODES, Mode, find_cpython, pyladder_modes
from shrink import shrink

SECONDS_ALONE = 3.0
SECONDS_EACH = 0.3


@dataclass(frozen=True)
class Difference:
    """The program at `index` of a batch gives `found` in `mode`, and `expected` in `reference`."""

    index: int
    reference: Mode
    mode: Mode
    expected: str
    found: str


def first_difference(programs: list[str], modes: list[Mode]) -> Difference | None:
    reference, first = modes[0], None
    seconds = SECONDS_ALONE + SECONDS_EACH * len(programs)
    expected = reference.run(programs, seconds)
    if expected[-1].startswith(DIED):
        first = Difference(len(expected) - 1, reference, reference, "", expected[-1])
    for mode in modes[1:]:
        earlier = programs[: first.index] if first else programs
        for index, found in enumerate(mode.run(earlier, seconds) if earlier else []):
            if not mode.agrees(found, expected[index]):
                first = Difference(index, reference, mode, expected[index], found)
                break
    return first


def report(difference: Difference, batch: list[str], path: Path, shrink_seconds: float) -> None:
    def fails_alike(source: str) -> Difference | None:
        again = first_difference([source], [difference.reference, difference.mode])
        is_alike = again and again.mode == difference.mode and again.found[:12] != DIED + "out of"
        return again if is_alike else None

    source = batch[difference.index]
    if fails_alike(source):
        source = shrink(source, lambda candidate: fails_alike(candidate) is not None, shrink_seconds)
        difference = fails_alike(source) or difference
        print(source)
    else:
        print("It does not fail alone, so the reproducer is its batch.")
        source = "\f".join(batch[: difference.index + 1])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(source, encoding="utf-8")
    start = max(0, len(os.path.commonprefix([difference.expected, difference.found])) - 60)
    print(f"{difference.reference.name}: {difference.expected[start : start + 200]}")
    print(f"{difference.mode.name}: {difference.found[start : start + 500]}")
    print("To repeat:", *difference.mode.command, HARNESS, path, flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/fuzz", description=__doc__)
    parser.add_argument("--binary", default="target/release/pyladder")
    parser.add_argument("--seed", type=int, default=0, help="that of the first program; the rest follow")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seconds", type=float, help="start no batch after this long")
    parser.add_argument("--batch", type=int, default=100, help="programs per process")
    parser.add_argument("--modes", help=f"the first is the reference: {','.join(USUAL_MODES)}")
    parser.add_argument("--calls", nargs="*", metavar="NAME", help="call built-ins instead: all, or these, as list.pop")
    parser.add_argument("--cpython", help="CPython 3.14, or 'none'; by default looked for in PATH and among the peers")
    parser.add_argument("--shrink-seconds", type=float, default=60)
    parser.add_argument("--max-failures", type=int, default=1)
    parser.add_argument("--output", type=Path, default=Path("target/fuzz"), help="the folder for reproducers")
    parser.add_argument("--show", action="store_true", help="print the programs as a batch, and run nothing")
    arguments = parser.parse_args()
    arguments.modes = arguments.modes or (",".join(USUAL_MODES) if arguments.calls is None else "default")
    if arguments.show and arguments.calls is not None:
        parser.error("--show does not go with --calls")
    if unknown := set(arguments.modes.split(",")) - OPTIONS.keys():
        parser.error(f"unknown modes: {', '.join(sorted(unknown))}")
    if not arguments.show and not os.access(arguments.binary, os.X_OK):
        parser.error(f"cannot run {arguments.binary}")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    seed, end = arguments.seed, arguments.seed + arguments.count
    if arguments.show:
        print("\f".join(map(program, range(seed, end))), end="")
        return 0
    warnings.simplefilter("ignore")
    modes = pyladder_modes(arguments.binary, arguments.modes.split(","))
    cpython = None
    if arguments.cpython != "none":
        cpython = find_cpython([arguments.cpython] if arguments.cpython else CPYTHONS)
        if arguments.cpython and not cpython:
            sys.exit(f"{arguments.cpython} is not CPython 3.14")
        if not cpython:
            print("CPython 3.14 was not found: benches/install_peers installs it.", file=sys.stderr)
    if arguments.calls is not None:
        if not cpython:
            sys.exit("--calls needs CPython 3.14")
        return 1 if calls.compare(modes, cpython, range(seed, end), arguments.calls, arguments.seconds) else 0
    modes += [cpython] if cpython else []
    print("Modes:", *(mode.name for mode in modes), flush=True)
    started, failures = time.monotonic(), 0
    while seed < end and failures < arguments.max_failures:
        if arguments.seconds and time.monotonic() - started > arguments.seconds:
            break
        batch = [program(each) for each in range(seed, min(end, seed + arguments.batch))]
        difference = first_difference(batch, modes)
        seed += difference.index + 1 if difference else len(batch)
        if difference:
            failures += 1
            print(f"\nSeed {seed - 1} fails in mode {difference.mode.name}.", flush=True)
            report(difference, batch, arguments.output / f"{seed - 1}.py", arguments.shrink_seconds)
    print(f"{seed - arguments.seed} programs, {failures} failed, in {time.monotonic() - started:.0f} s")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
