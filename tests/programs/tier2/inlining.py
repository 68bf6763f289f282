"""Inlined calls that raise, look at their frames, or are redefined in mid-loop."""
import sys


def inner(x, k):
    y = x * 2.0
    return y / (150 - k)


def outer(x, k):
    return 1.0 + inner(x + 0.5, k)


def raising():
    for k in range(200):
        outer(k * 0.25, k)


try:
    raising()
except ZeroDivisionError as error:
    entry = error.__traceback__
    while entry := entry.tb_next:
        print(entry.tb_frame.f_code.co_name, entry.tb_lineno, sorted(entry.tb_frame.f_locals.items()))


def stack(k):
    return [(sys._getframe(n).f_code.co_name, sys._getframe(n).f_lineno) for n in range(3)] if k == 150 else None


def middle(k):
    return stack(k)


def looking():
    return [found for k in range(200) if (found := middle(k))]


print(looking())

SOURCE = """
def callee(a, b=1, /, *rest, c=2): return a + b + c + len(rest)
def other(a, b=1, /, *rest, c=2): return -a
def both(k): return callee(k) + callee(k, 0.5, 7, c=k)
def running(change):
    total = 0
    for k in range(200):
        total += both(k)
        if k == 150: exec(change, globals())
    return total
def values():
    for k in range(200): yield both(k)
def suspended(change):
    return sum(exec(change, globals()) or 0 if k == 150 else value for k, value in enumerate(values()))
"""
for change in [
    "callee.__code__ = other.__code__",
    "callee.__defaults__ = (0.25,)",
    "callee.__kwdefaults__ = {'c': 9}",
    "callee.__kwdefaults__['c'] = 0.125",
    "callee = other",
]:
    print(change, [(exec(SOURCE, namespace := {}), namespace[name](change))[1] for name in ("running", "suspended")])


class Declines:
    def __init__(self, k):
        self.k = k
        return k if k == 190 else None

    def __add__(self, other):
        return self.k if self.k < 150 else NotImplemented


class Accepts:
    def __radd__(self, other):
        return 0.5


def operators():
    total, right = 0, Accepts()
    try:
        for k in range(200):
            total += Declines(k) + right
    except TypeError:
        return k, total


print(operators())
