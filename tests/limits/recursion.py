import functools
import sys


class Endless:
    def __repr__(self):
        return repr(self)

    def __getattr__(self, name):
        return getattr(self, name)

    def __eq__(self, other):
        return [self] == [Endless()]

    def __hash__(self):
        return hash((self,))


class CallsItself:
    pass


CallsItself.__call__ = CallsItself()


def by_key(_=None):
    return sorted([1], key=by_key)


def by_generator():
    yield sum(by_generator())


def by_eval():
    eval("by_eval()")


@functools.cache
def by_cache(n=0):
    return by_cache(n + 1)


def depth(n):
    return n and 1 + depth(n - 1)


it = Endless()
expect("RecursionError", it.__repr__, lambda: it.x, lambda: it == 1, it.__hash__, CallsItself(), lambda: depth(1000))
expect("RecursionError", by_key, lambda: next(by_generator()), by_eval, by_cache)

sys.setrecursionlimit(10**6)
assert depth(10**6 - 10) == 10**6 - 10
# The last two run out of native stack first.
expect("RecursionError", lambda: depth(10**6), by_key, CallsItself())
