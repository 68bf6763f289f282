"""print and input, on streams of the program's own."""
import contextlib
import io
import sys


class Recorder(io.StringIO):
    def write(self, text):
        calls.append(text)

    def flush(self):
        calls.append("flushed")


calls = []
print(1, "two", [3], sep="-", end="!", file=Recorder(), flush=True)
print(calls)

with contextlib.redirect_stdout(io.StringIO()) as captured:
    print("hidden", None)
    sys.stdin = io.StringIO("first\nlast")
    answers = input("? "), input()
print(repr(captured.getvalue()), answers)

for action in input, lambda: print(sep=1), lambda: print(colour=1), lambda: sys.stdout.write(b""):
    try:
        action()
    except (EOFError, TypeError) as error:
        print(type(error).__name__, error)

written = []
sys.stdout.write = written.append
print("patched")
del sys.stdout.write
print(written)
