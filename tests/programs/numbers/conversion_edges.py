# Leading zeros count towards the limit on digits, and views know floats of 16 bits.
import sys


def attempt(action):
    try:
        print(action())
    except Exception as error:
        print(type(error).__name__, str(error)[:60])


attempt(lambda: int("0" * 4300))
attempt(lambda: int("0" * 4301))
attempt(lambda: "%*r" % (-sys.maxsize - 1, 1))
halves = memoryview(bytearray(6)).cast("e")
halves[0], halves[1] = 1.5, -65504
print(halves.tolist(), halves.format, halves.itemsize)
attempt(lambda: halves.__setitem__(2, 1e10))
attempt(lambda: halves.__setitem__(2, "1"))
