# The files in `samples` were written by pyladder at commit dc82935, from `PLAIN` and `RICH`. They must stay readable.
import collections
import datetime
import dbm.dumb
import decimal
import fractions
import marshal
import pathlib
import pickle
import random
import shelve

SAMPLES = pathlib.Path(__file__).parent / "samples"
Point = collections.namedtuple("Point", "x y")
shared = [1, 2]
PLAIN = {
    "constants": (None, True, False, ...),
    "ints": [0, -1, 255, 65536, 2**31, -(2**62), 2**64, -(7**90)],
    "floats": [0.1, -0.0, 1e300, 5e-324, float("inf"), 1.5 - 2j],
    "text": ["", "ascii", "caf\xe9 \u20ac \U0001f40d \ud800\n\\", b"\x00\xff"],
    "sets": ({1, 2}, frozenset({3})),
    "shared": [shared, shared],
}
RICH = {
    **PLAIN,
    "calendar": [
        datetime.date(2024, 2, 29),
        datetime.time(1, 2, 3, 4),
        datetime.datetime(2024, 1, 2, 3, 4, 5, 6, datetime.timezone(datetime.timedelta(hours=2), "east")),
        datetime.timedelta(-1, 2, 3),
    ],
    "numbers": [decimal.Decimal("-1.50E+7"), fractions.Fraction(2, 3), range(1, 9, 2), random.Random(1).getstate()[1][:3]],
    "containers": [collections.OrderedDict(b=1, a=2), collections.deque([1, 2], 5), Point(1, 2), bytearray(b"ab")],
}

if __name__ == "__main__":
    for protocol in range(6):
        loaded = pickle.loads((SAMPLES / f"protocol_{protocol}.pickle").read_bytes())
        print("pickle", protocol, repr(loaded) == repr(RICH), loaded["shared"][0] is loaded["shared"][1])
    for version in range(6):
        loaded = marshal.loads((SAMPLES / f"version_{version}.marshal").read_bytes())
        print("marshal", version, repr(loaded) == repr(PLAIN), loaded["shared"][0] is loaded["shared"][1])
    with shelve.Shelf(dbm.dumb.open(SAMPLES / "shelf", "r")) as shelf:
        print("shelf", sorted(shelf) == sorted(RICH), [repr(shelf[key]) == repr(RICH[key]) for key in RICH])
