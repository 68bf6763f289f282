# A signal handler runs while a long operation on ints is under way. Signals that wait for its end would be handled once.
import math
import signal
import sys

sys.set_int_max_str_digits(0)
calls = 0


def stop_at_second_call(*_):
    global calls
    calls += 1
    if calls == 2:
        raise KeyboardInterrupt


def dense(words, pattern):
    return int.from_bytes(pattern * (8 * words // len(pattern)))


huge, large = dense(600_000, b"pyladder!"), dense(100_000, b"odd ones")
# Repeating patterns have a short continued fraction, which Euclid's algorithm would soon finish.
threes, fives = 3**2_000_000, 5**1_400_000
digits = "1234567" * 600_000
operations = {
    "multiply": lambda: huge * huge,
    "divide": lambda: huge // large,
    "remainder": lambda: huge % large,
    "power": lambda: 3**100_000_000,
    "power with a modulus": lambda: pow(3, 2**30000, 2**20000 + 1),
    "inverse": lambda: pow(threes, -1, fives),
    "gcd": lambda: math.gcd(threes, fives),
    "isqrt": lambda: math.isqrt(huge),
    "factorial": lambda: math.factorial(3_000_000),
    "comb": lambda: math.comb(4_000_000, 2_000_000),
    "str": lambda: str(huge),
    "int": lambda: int(digits),
}
signal.signal(signal.SIGALRM, stop_at_second_call)
for name, operation in operations.items():
    calls = 0
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.002, 0.002)
        operation()
        print(name, "finished")
    except KeyboardInterrupt:
        print(name, "interrupted")
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
