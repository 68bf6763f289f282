"""The signatures of the numeric modules' natives, and how they take their arguments."""
import cmath
import copy
import inspect
import math
import pickle
import struct
import time
from _random import Random
from datetime import UTC, date, datetime, timedelta, timezone
from datetime import time as clock
from decimal import Context, Decimal, localcontext

for function in (
    math.sqrt, math.isclose, math.nextafter, math.perm, math.prod, math.hypot, math.ldexp, cmath.rect, cmath.sin,
    struct.unpack_from, struct.Struct.unpack_from, time.clock_gettime, time.monotonic_ns, Random.seed, Decimal,
    Decimal.quantize, Decimal.fma, Decimal.max, Decimal.to_integral, Context, Context.power, Context.add,
    Context.create_decimal, datetime.now, date.fromtimestamp, date.__replace__,
):
    print(function.__name__, inspect.signature(function))

for owner in (math, cmath, time, struct.Struct, Random, Decimal, Context, date, datetime, clock, timedelta, timezone):
    public = [getattr(owner, name) for name in vars(owner) if not name.startswith("_")]
    print(owner.__name__, [it.__name__ for it in public if inspect.isroutine(it) and not it.__doc__])


class Wilful(date):
    def replace(self, **changes):
        return "overridden"


class Refusing:
    def __index__(self):
        raise KeyError("date() is not at fault")


blank = struct.Struct.__new__(struct.Struct)
for source in """
math.isclose(b=1, a=1.05, rel_tol=0.1)
math.isclose(1, 2, 3)
math.nextafter(1, 2, steps=None)
math.perm(5, None), math.perm(5, 7), math.comb(70, 35)
math.comb(-1, -1)
math.perm(1, -1)
math.gcd(True), math.lcm(True, True), math.isqrt(True)
math.log(2, None)
math.degrees(1.1), math.radians(1.1), math.prod([], start=[])
math.sqrt(x=1)
cmath.isclose(1j, b=1.05j, abs_tol=0.1), cmath.atan(2j), cmath.log(8, 2)
struct.unpack_from("b", offset=1, buffer=b"ab")
struct.pack_into("b")
struct.Struct(format="<h").pack(1)
blank.__sizeof__()
struct.Struct("bhilq").__sizeof__() > struct.Struct("b").__sizeof__()
time.gmtime(0)[:3], len(time.gmtime(None))
time.asctime(None)
time.strftime(1)
date(2020, 1)
date("2020")
date(2020, 1, 1, 1)
date(2020, 1, 1, year=1)
date(2020, 1, Refusing())
date(2**31, 1, 1)
datetime(2020, 1, 1, 0, 0, 0, 0, None, 1)
clock(fold=2)
clock(hours=1)
timedelta(day=1)
timedelta(weeks=1, microseconds=0.5, hours=None)
copy.replace(Wilful(2020, 1, 1), day=2)
copy.replace(datetime(2020, 1, 1, tzinfo=UTC), tzinfo=None, fold=1)
copy.replace(clock(1, tzinfo=UTC), minute=2)
date(2020, 1, 1).replace(day=None)
[pickle.loads(pickle.dumps(clock(fold=1), protocol)).fold for protocol in (3, 4)]
datetime.combine(date.min, clock(tzinfo=UTC), tzinfo=None)
timezone(timedelta(0), None)
Decimal(None)
Decimal(context=None, value="1.25").quantize(exp=Decimal("0.1"), rounding="ROUND_UP")
Decimal(2).fma(third=1, other=3), Context(Emin=-5, prec=2).Etiny()
Context().power(b=2, a=3, modulo=5), pow(Decimal(3), 2, None)
localcontext(Emax=9).__enter__().Emax
""".strip().splitlines():
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", f"{type(error).__name__}: {error}")
