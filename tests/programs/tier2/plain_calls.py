# Native functions that tier 2 calls without leaving its block start to fail, or to get other arguments.
import gc
import math


class Loud(str):
    def __index__(self):
        return 5

    def __format__(self, spec):
        return "formatted"

    def __round__(self, digits=None):
        return "rounded"

    def __int__(self):
        return -1


EXPRESSIONS = [
    ("12", "x.isdigit(), x.strip('1'), x.replace('1', x), x.split('2'), x.find('2'), x.partition('2')"),
    ("12", "int(x) + 1, float(x) / 2"),
    (4, "'ab'.ljust(x), bin(x), x.bit_length(), math.gcd(x, 6), math.isqrt(x), pow(3, x, 7), hash(x) == x"),
    (2.5, "round(x), round(x, 1), f'{x:>6}', math.atan2(x, 1.0), math.log(x), math.isnan(x)"),
    (1, "(x > 0) & (n > 50), (x > 0) | (n > 50), (x > 0) ^ (n > 50)"),
    (2**64, "(x * x + n) % 1000, x - x, x // 3 >> 60, (x - x) is 0 * n, isinstance(x + x, (str, int))"),
    ([1], "x * 2, x + x, x == [1], x < x"),
    ({1}, "x | {2}, x - x"),
]
SOURCE = """
def run(usual, unusual):
    for n in range(82):
        x = unusual if n == 80 else usual
        try:
            result = {}
        except (TypeError, ValueError, AttributeError, OverflowError) as error:
            result = type(error).__name__
        if n >= 80:
            yield result
"""
for usual, expression in EXPRESSIONS:
    print(expression)
    for unusual in "x", " 1e2", -1, 0.0, float("inf"), None, True, Loud("7"), frozenset([3]):
        exec(SOURCE.format(expression), space := {"math": math})
        print("   ", repr(unusual), *space["run"](usual, unusual))


def rounding():
    x, seen = 0.25, []
    for n in range(100):
        x += 1.0
        if n == 90:
            namespace["__round__"] = lambda *_: gc.collect() * 0
        seen.append(round("a" if n < 0 else x))
    return seen[89]


namespace = gc.get_referents(float.__dict__)[0]
print(rounding())
