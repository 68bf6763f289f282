# The built-in functions that make and consume iterators, and the iterators' saved state.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


print(sum([0.1] * 10), sum([1e100, 1, -1e100]), sum([2**62, 2**62, True]), sum([[1], [2]], []), sum([-0.0], -0.0))
print(sum([0.1j] * 10), sum([1, 0.1, 0.2, 1j]), sum(range(5), start=10))
print(max(1, 1.0), min([], default=None), max("a", "bb", "cc", key=len), any([0, ""]), all([]))
print(list(enumerate("ab", 2**63 - 1)), list(zip("ab", range(9), [1, 2, 3])), list(filter(None, [0, 1, 2])))
print(list(map(pow, [2, 3], [3, 2])), list(reversed("abc")), list(iter([1, 2, 0, 3].pop, 2)), next(iter(()), "end"))
attempt(lambda: list(zip("ab", "abc", strict=True)))
attempt(lambda: list(map(max, "ab", "ab", "a", strict=True)))
attempt(lambda: max([]))
attempt(lambda: sum(["a"], ""))
attempt(lambda: reversed({1}))
attempt(lambda: next([]))

for source in ([1, 2, 3], (1, 2, 3), {1: 2, 3: 4}.items(), range(3), range(2**70, 2**70 + 3)):
    for iterator in (iter(source), reversed(source)):
        next(iterator)
        print(type(iterator).__name__, iterator.__length_hint__(), iterator.__reduce__()[1:], list(iterator))


class OnlyNext:
    def __init__(self):
        self.items = [1, 2]

    def __next__(self):
        if not self.items:
            raise StopIteration("spent")
        return self.items.pop()


class Iterable:
    def __iter__(self):
        return OnlyNext()


def returning():
    return "result"
    yield


print(list(Iterable()), sorted(Iterable()), set(Iterable()), sum(Iterable()), next(returning(), "default"))
attempt(lambda: next(returning()))
