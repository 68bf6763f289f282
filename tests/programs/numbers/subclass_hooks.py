# The natives for numbers call the methods of a subclass where CPython does, and nowhere else.
import marshal
import math
import struct
import warnings
from datetime import date, time, timedelta
from decimal import Decimal

warnings.simplefilter("error")
calls = []


def spying(base, *names):
    def spy(name):
        return lambda self, *args: calls.append(name) or getattr(base, name)(self, *args)

    return type(base.__name__.title(), (base,), {name: spy(name) for name in names})


Int = spying(int, "__float__", "__index__", "__bool__", "__mul__", "__rmul__", "__rfloordiv__", "__divmod__")


class Real(complex):
    def __float__(self):
        return 1.5


class Index:
    def __index__(self):
        calls.append("__index__")
        return -1


class Tripling(int):
    def __mul__(self, other):
        return int(self) * other * 3


def dividing_into(result):
    class Odd(int):
        __mul__ = __radd__ = __rfloordiv__ = lambda self, other: self
        __divmod__ = lambda self, other: result

    return Odd(1)


for expression in """
math.log(Int(8), Int(2)), math.log2(Int(8)), math.log10(Int(100)), math.sqrt(Int(4))
complex(1, Real(1, 2))
(2j) ** math.inf
timedelta(Int(2), 0.5), timedelta(1) * Int(2), timedelta(1) // Int(2), timedelta(1) / Int(2)
timedelta(hours=Tripling(2), microseconds=1.5), timedelta(1) * Tripling(2)
timedelta(10**30, -(10**30) * 86400, 0.5), timedelta(1e30, -int(1e30) * 86400)
timedelta(1) * dividing_into((7, 5))
timedelta(1) // dividing_into(None)
timedelta(dividing_into((1, 2, 3)))
timedelta(dividing_into((0, -1)))
date.min.replace(day=2**70)
time().replace(fold=2**40)
time.fromisoformat("12:30.+01:00")
Decimal((2**70, (1,), 0))
Decimal((0, (2**70,), 0))
struct.pack("P", Index()) == struct.pack("P", -1)
struct.pack("f", 1e300)
struct.pack("<e", 10**6)
struct.pack("<F", 1e300)
marshal.dumps(None, allow_code=Int(1))
marshal.dumps((0.1, -0.0, 1e300j), 1)
marshal.dumps(-(2**75) - 12345, 2)
[n for bits in range(25, 200) for n in (2**bits - 1, -(2**bits)) if marshal.loads(marshal.dumps(n)) != n]
""".strip().splitlines():
    calls.clear()
    try:
        outcome = eval(expression)
    except Exception as error:
        outcome = error
    print(f"{expression}\n    {outcome!r} {calls}")
