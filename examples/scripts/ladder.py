"""One function meets floats and then ints, so its first addition grows a ladder of two rungs.

Try: pyladder --dump events,blocks examples/scripts/ladder.py
"""


def f(a, b):
    return a + b + a


# A `for` loop would become hot itself, and inline `f`.
list(map(f, [1.0] * 63, [1.0] * 63))
print(f(1.0, 1.0))
print(f(1, 1))
