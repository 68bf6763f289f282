# Sizes that cannot be allocated are refused at once.
import collections
import itertools


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


attempt(lambda: [0] * 10**12)
attempt(lambda: (0, 1) * 10**12)
attempt(lambda: [0, 1].__imul__(2**62))
attempt(lambda: [0] * 10**30)
attempt(lambda: list(range(10**12)))
attempt(lambda: tuple(range(10**12)))
attempt(lambda: sorted(range(10**12)))
attempt(lambda: collections.deque([0], 3) * 10**12)
attempt(lambda: itertools.product("a", repeat=10**12))
attempt(lambda: itertools.combinations_with_replacement("a", 10**12))
attempt(lambda: itertools.tee("a", 10**12))
attempt(lambda: ([] * 10**12, () * 10**12, len(range(10**12))))
