"""Runs inside the interpreter under test: executes each program of a batch and prints a line for it.

    pyladder [option ...] tools/fuzz/harness.py BATCH

Form feeds separate the programs in BATCH, so a file with one program is a batch too.
"""

import builtins
import math
import sys

WATCHED_TYPES = (int, float, bool, str, type(None))


def variables_of(frame: "sys._FrameType") -> list[tuple[str, object]]:  # type: ignore[name-defined]
    """The simple values of a frame's variables, whose names have one letter."""
    pairs = frame.f_locals.items()
    return sorted(pair for pair in pairs if len(pair[0]) == 1 and type(pair[1]) in WATCHED_TYPES)


def run(source: str) -> str:
    log: list[object] = []
    errors = [0]

    def caught(error: BaseException) -> None:
        """Logs no message, as those differ between versions of Python."""
        errors[0] += 1
        log.append(type(error).__name__)
        entry = error.__traceback__
        while entry is not None and (errors[0] < 4 or errors[0] % 16 == 0):
            if entry.tb_frame.f_code.co_filename == "<program>":
                log.append((entry.tb_lineno, variables_of(entry.tb_frame)))
            entry = entry.tb_next

    # Builtins are copied so that what one program does to them cannot affect the next.
    namespace = {"__name__": "program", "__builtins__": dict(vars(builtins)), "sys": sys, "math": math}
    namespace.update(log=log.append, caught=caught, variables_of=variables_of, NAN=math.nan, INF=math.inf)
    code = compile(source, "<program>", "exec")
    try:
        exec(code, namespace)
    except Exception as error:
        caught(error)
    return ascii(log)


def main() -> None:
    sys.set_int_max_str_digits(0)
    sys.unraisablehook = lambda _: None
    with open(sys.argv[1], encoding="utf-8") as batch:
        for source in batch.read().split("\f"):
            print(run(source), flush=True)


main()
