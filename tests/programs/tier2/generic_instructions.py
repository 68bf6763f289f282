"""Runs every instruction that has only its general form, in code that gets hot."""

SOURCE = """
import math
from math import floor
class Base:
    size = 1
    helper = staticmethod(int)
    def get(self): return 1
    def __enter__(self): return self
    def __exit__(self, *details): return True
    async def __aenter__(self): return 1
    async def __aexit__(self, *details): return False
type Alias[T: int] = list[T]
temporary = 1
del temporary
"""
MODULE = compile(SOURCE, "<module>", "exec")
POSTPONED = compile("from __future__ import annotations\nx: int = 1", "<module>", "exec")
exec(MODULE)


class Derived(Base):
    def get(self):
        return super().get() + super().size + super().helper()


def names(k):
    global scratch
    exec(MODULE, {})
    exec(POSTPONED, {})
    scratch = cell = local = k

    class Local:
        copy = cell
        type Nested = floor

    found = Local.copy, Local.Nested.__value__.__name__, Derived().get()
    del scratch, cell, local, Local.copy
    return found


def displays(k):
    first, *rest = items = [*range(3), k]
    a, b = "ab"
    a = f"{rest}"
    items[::2] = "xy"
    items[:1] = "z"
    del items[0], items[k + 9::2]
    if not range(k) and k:
        return
    b = range(k) or f"{k}"
    template = t"{k!r:>3} left"
    return ({k, *rest}, {n for n in rest}, {n: k for n in rest}, {**{1: k}}, dict(**{"a": 1}, **{"b": k}), max(*rest),
            f"{k}{a!r}{k:03}", template.values, +(k * 1j), -(k * 1j), ~(k << 70), range(k)[1:], sorted(rest, key=abs),
            not range(k), k in range(5), items, first, b)


def exceptions(k):
    with Base():
        assert k < 0
    try:
        try:
            raise ExceptionGroup("", [KeyError(k), ValueError()])
        except* KeyError:
            k += 1
    except Exception as error:
        return k, len(error.exceptions)


def patterns(k):
    match [{"k": k}, k * 0.5]:
        case [{"k": int(n)}, x] if x is not None:
            return n if k is None else x


async def ticks(k):
    yield k


async def value(k):
    return k


async def consume(k):
    async with Base() as total:
        async for n in ticks(k):
            total += await value(n)
    return total


def delegate(k):
    yield from range(k % 3)
    yield from {k}


def coroutines(k):
    try:
        consume(k).send(None)
    except StopIteration as stop:
        return stop.value, list(delegate(k))


for function in (names, displays, exceptions, patterns, coroutines):
    results = [function(k) for k in range(100)]
    print(function.__name__, results[7], results[99])
