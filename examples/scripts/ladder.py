"""One function meets floats and then ints, so its first addition grows a ladder of two rungs.

Try: pyladder --dump events,blocks examples/scripts/ladder.py
"""


def f(a, b):
    return a + b + a


for _ in range(63):
    f(1.0, 1.0)
print(f(1.0, 1.0))
print(f(1, 1))
