"""Runs a script while a timer's handler interrupts it and does things that should make no difference to it.

    pyladder [option ...] tools/fuzz/meddler.py tools/fuzz/harness.py BATCH
"""

import gc
import itertools
import runpy
import signal
import sys
from types import FrameType, FunctionType

MICROSECOND = 1e-6
TICKS = itertools.count()


def read_variables(frame: FrameType | None) -> None:
    while frame is not None and frame.f_code.co_filename == "<program>":
        list(frame.f_locals.items())
        frame = frame.f_back


def touch_definitions(namespace: dict[str, object]) -> None:
    for value in list(namespace.values()):
        if type(value) is type and value.__module__ == "program":
            value.meddled = True  # type: ignore[attr-defined]
            del value.meddled  # type: ignore[attr-defined]
        elif type(value) is FunctionType:
            value.__code__, value.__defaults__ = value.__code__, value.__defaults__


def rebind_globals(namespace: dict[str, object]) -> None:
    for name, value in list(namespace.items()):
        if not name.startswith("_"):
            namespace[name] = None
            namespace[name] = value


def meddle(_: int, frame: FrameType | None) -> None:
    tick = next(TICKS)
    if frame is not None and frame.f_code.co_filename == "<program>":
        if tick % 2 == 0:
            read_variables(frame)
        if tick % 5 == 0:
            touch_definitions(frame.f_globals)
        if tick % 7 == 0:
            rebind_globals(frame.f_globals)
        if tick % 11 == 0:
            gc.collect()
    # Set last, so that the handler seldom interrupts itself.
    signal.setitimer(signal.ITIMER_REAL, (20 + tick % 13 * 10) * MICROSECOND)


def main() -> None:
    del sys.argv[0]
    signal.signal(signal.SIGALRM, meddle)
    signal.raise_signal(signal.SIGALRM)
    try:
        runpy.run_path(sys.argv[0], run_name="__main__")
    finally:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)


main()
