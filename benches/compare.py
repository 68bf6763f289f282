#!/usr/bin/env python3
"""Times a build of pyladder beside CPython 3.14, CPython 3.15 with and without its JIT, and PyPy 8.

    benches/compare.py target/release/pyladder
    benches/compare.py target/release/pyladder --set cliffs --mean 1 --each 0.7 --max-memory 1.5
    benches/compare.py target/release/pyladder nbody everyday --type-checks --without all --svg chart.svg

The sets:
    standard      17 of pyperformance's benchmarks, unchanged, and programs/standard/
    steady        those of pyperformance, 15 times as long, so that JITs warm up
    applications  programs that use real packages
    cliffs        small programs that have been far slower or larger than in CPython
    everyday      the scripts directly in programs/

install_peers installs the other interpreters, and pip downloads packages once, both into ~/.cache. Times are
whole-process wall times, the best of interleaved rounds. A row's baseline is the fastest CPython on that row.
Output and memory are compared with the first CPython's.
"""

import argparse
import json
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

import chart
import suite
from suite import Benchmark

OPTIMISATIONS = ["propagation", "unboxing", "peeling", "shapes", "constants", "interprocedural", "inlining", "fusion"]
TIME_OUT_SECONDS = 120

Command = tuple[str, ...]
# By heading. A run that failed or printed the wrong result has no figure.
Row = dict[str, float | None]


@dataclass
class Run:
    seconds: float
    result: str | None  # None if it failed.


@dataclass
class Column:
    heading: str
    format: str
    average: Callable[[Iterable[float]], float] = statistics.geometric_mean

    def cell(self, value: float | str | None) -> str:
        text = "failed" if value is None else value if isinstance(value, str) else self.format.format(value)
        return text.rjust(max(len(self.heading), 7) + 2)


def run(command: Command, benchmark: Benchmark) -> Run:
    path = suite.folder_of(benchmark.requirements) if benchmark.imports_packages else suite.HERE / "shim"
    environment = os.environ | {
        "PYTHONPATH": str(path),
        "BENCH_LOOPS": str(benchmark.loops * benchmark.stretch),
        "PYTHONDONTWRITEBYTECODE": "" if benchmark.imports_packages else "1",
        "PYTHONUNBUFFERED": "",
    }
    start = time.perf_counter()
    try:
        arguments = [*command, *benchmark.arguments]
        done = subprocess.run(arguments, env=environment, capture_output=True, text=True, timeout=TIME_OUT_SECONDS)
    except subprocess.TimeoutExpired:
        return Run(TIME_OUT_SECONDS, None)
    seconds = time.perf_counter() - start
    if done.returncode or not done.stdout:
        return Run(seconds, None)
    # The stand-in for pyperf prints a name and a time before the result.
    return Run(seconds, done.stdout.split(" ", 2)[-1] if benchmark.loops else done.stdout)


def best_runs(commands: dict[Command, Benchmark], rounds: int) -> dict[Command, Run]:
    runs = [{command: run(command, benchmark) for command, benchmark in commands.items()} for _ in range(rounds)]
    # A failure sorts first, so that one in any round shows.
    return {
        command: min((each[command] for each in runs), key=lambda it: (it.result is not None, it.seconds))
        for command in commands
    }


def report_of(command_writing_to: Callable[[str], Command], benchmark: Benchmark) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report"
        has_run = run(command_writing_to(str(path)), benchmark).result is not None
        return path.read_text() if has_run and path.exists() else None


def peak_mib(command: Command, benchmark: Benchmark) -> float | None:
    # GNU time gives the child's own peak, where wait4 would include this process's from before the exec.
    report = report_of(lambda path: ("time", "-f", "%M", "-o", path, *command), benchmark)
    return int(report) / 1024 if report else None


def share_of_checks_removed(subject: Command, benchmark: Benchmark) -> float | None:
    tier1 = report_of(lambda path: (*subject, "--tier", "1", "--stats-json", path), benchmark)
    tier2 = report_of(lambda path: (*subject, "--stats-json", path), benchmark)
    if not tier1 or not tier2:
        return None
    return 1 - int(json.loads(tier2)["type_checks"]) / int(json.loads(tier1)["type_checks"])


@dataclass
class Comparison:
    subject: Command
    cpythons: list[Command]
    pypy: Command | None
    without: list[str]
    rounds: int
    memory: bool
    type_checks: bool

    def columns(self) -> list[Column]:
        columns = [Column("CPython s", "{:.2f}"), Column("pyladder s", "{:.3f}"), Column("pyladder", "{:.2f}x")]
        if self.pypy:
            columns.append(Column("PyPy", "{:.2f}x"))
        if self.memory:
            columns += [Column("CPython MiB", "{:.1f}"), Column("pyladder MiB", "{:.1f}"), Column("memory", "{:.2f}x")]
        if self.type_checks:
            columns.append(Column("checks removed", "{:.1%}", statistics.mean))
        return columns + [Column(name, "{:.2f}x") for name in self.without]

    def measure(self, benchmark: Benchmark) -> Row:
        reduced = {name: (*self.subject, "--without", name) for name in self.without}
        reference, unstretched = self.cpythons[0], replace(benchmark, stretch=1)
        commands = dict.fromkeys([self.subject, *filter(None, [self.pypy]), *reduced.values()], benchmark)
        commands |= dict.fromkeys(self.cpythons, unstretched)
        # A round more fills the packages' bytecode caches.
        runs = best_runs(commands, self.rounds + benchmark.imports_packages)
        baseline = min(self.cpythons, key=lambda it: (runs[it].result is None, runs[it].seconds))

        def seconds(command: Command) -> float | None:
            result = runs[command].result
            is_right = result is not None and (command in self.cpythons or result == runs[reference].result)
            return runs[command].seconds * benchmark.stretch / commands[command].stretch if is_right else None

        def ratio(slower: Command, faster: Command) -> float | None:
            numerator, denominator = seconds(slower), seconds(faster)
            return numerator / denominator if numerator and denominator else None

        row = {"CPython s": seconds(baseline), "pyladder s": seconds(self.subject)}
        row["pyladder"] = ratio(baseline, self.subject)
        if self.pypy:
            row["PyPy"] = ratio(baseline, self.pypy)
        if self.memory:
            theirs, ours = peak_mib(reference, unstretched), peak_mib(self.subject, benchmark)
            row |= {"CPython MiB": theirs, "pyladder MiB": ours, "memory": ours / theirs if ours and theirs else None}
        if self.type_checks:
            row["checks removed"] = share_of_checks_removed(self.subject, benchmark)
        return row | {name: ratio(command, self.subject) for name, command in reduced.items()}


def print_group(group: str, benchmarks: list[Benchmark], comparison: Comparison) -> tuple[dict[str, Row], Row]:
    """Prints a table as it is measured, and returns its rows and their means."""
    columns, width = comparison.columns(), max(26, *(len(benchmark.name) for benchmark in benchmarks))

    def show(label: str, row: Row) -> None:
        print(f"{label:{width}}" + "".join(column.cell(row[column.heading]) for column in columns), flush=True)

    print(f"\n{group:{width}}" + "".join(column.cell(column.heading) for column in columns))
    rows = {}
    for benchmark in benchmarks:
        rows[benchmark.name] = comparison.measure(benchmark)
        show(benchmark.name, rows[benchmark.name])
    means: Row = {}
    for column in columns:
        figures = [figure for row in rows.values() if (figure := row[column.heading]) is not None]
        means[column.heading] = column.average(figures) if figures else None
    has_failures = any(None in row.values() for row in rows.values())
    show("mean, less failures" if has_failures else f"mean of {len(rows)}", means)
    return rows, means


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("subject", help="pyladder's path, with any options of its own in the same quotes")
    parser.add_argument("names", nargs="*", help="benchmarks or sets to run (default: standard and everyday)")
    parser.add_argument("--set", action="append", choices=suite.SETS, help="may be repeated; names are then of these")
    parser.add_argument("--rounds", type=int, default=3, help="default: %(default)s")
    parser.add_argument("--cpython", action="append", help="may be repeated (default: 3.14, 3.15, and 3.15's JIT)")
    parser.add_argument("--pypy", help="a command, or 'none' (default: PyPy 8)")
    parser.add_argument("--memory", action="store_true", help="add peak memory; needs GNU time")
    parser.add_argument("--type-checks", action="store_true", help="add the share of --tier 1's that tier 2 removes")
    parser.add_argument("--without", metavar="NAME,...", help="add how many times slower it is without each, or 'all'")
    parser.add_argument("--svg", type=Path, metavar="FILE", help="draw the speed-ups")
    parser.add_argument("--mean", type=float, default=0, help="fail if a group's mean speed-up is below this")
    parser.add_argument("--each", type=float, default=0, help="fail if any speed-up is below this")
    parser.add_argument("--max-memory", type=float, help="fail if any peak is above this multiple of CPython's")
    options = parser.parse_intermixed_args()
    options.memory |= options.max_memory is not None
    options.subject = tuple(shlex.split(options.subject))
    options.without = OPTIMISATIONS if options.without == "all" else (options.without or "").replace(",", " ").split()
    known = {name for benchmark in suite.benchmarks() for name in (benchmark.name, benchmark.group)}
    if unknown := (set(options.names) - known) | (set(options.without) - set(OPTIMISATIONS)):
        parser.error(f"unknown: {', '.join(sorted(unknown))}")
    if not options.subject or not shutil.which(options.subject[0]):
        parser.error(f"cannot run {shlex.join(options.subject)}")
    if options.memory and not shutil.which("time"):
        parser.error("--memory needs GNU time")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    return options


def choose(names: list[str], sets: list[str] | None) -> list[Benchmark]:
    """A benchmark that is named alone runs at its usual length."""

    def is_chosen(it: Benchmark) -> bool:
        if sets:
            return it.group in sets and (not names or it.name in names or it.group in names)
        return it.group in (names or suite.USUAL_SETS) or it.name in names and it.stretch == 1

    return list(filter(is_chosen, suite.benchmarks())) or sys.exit("no benchmark of those sets has such a name")


def named_interpreter(command: str) -> suite.Interpreter:
    return suite.identify(command) or sys.exit(f"cannot run {command}")


def main() -> int:
    options = parse_arguments()
    cpythons = list(map(named_interpreter, options.cpython or [])) or suite.cpythons()
    pypy = None if options.pypy == "none" else named_interpreter(options.pypy) if options.pypy else suite.peer("pypy3")
    chosen = choose(options.names, options.set)
    for benchmark in chosen:
        suite.install(benchmark.requirements)
    print("Against " + ", ".join(python.name for python in [*cpythons, pypy] if python) + ".")
    print("Speed-ups are over the fastest CPython. Means are geometric, but for that of the checks removed.")
    comparison = Comparison(
        options.subject,
        [python.command for python in cpythons],
        pypy.command if pypy else None,
        options.without,
        options.rounds,
        options.memory,
        options.type_checks,
    )
    series = ["pyladder", "PyPy"] if pypy else ["pyladder"]
    bars, is_met = [], True
    for group in dict.fromkeys(benchmark.group for benchmark in chosen):
        rows, means = print_group(group, [it for it in chosen if it.group == group], comparison)
        labelled = {**rows, f"MEAN OF {len(rows)} {group.upper()}": means}
        bars += [(label, [row[name] for name in series]) for label, row in labelled.items()]
        is_met &= (means["pyladder"] or 0) >= options.mean
        is_met &= all(row["pyladder"] is not None and row["pyladder"] >= options.each for row in rows.values())
        if options.max_memory is not None:
            is_met &= all(0 < (row["memory"] or 0) <= options.max_memory for row in rows.values())
    if options.svg:
        options.svg.write_text(chart.draw(series, bars))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
