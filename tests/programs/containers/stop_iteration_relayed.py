# Some iterators end with their source's own StopIteration, and the others with a new one.
import itertools as it


def source(*items):
    yield from items
    return 42


class Ending(StopIteration):
    pass


class Ended:
    def __iter__(self):
        return self

    def __next__(self):
        raise Ending(7)


def stop(*arguments):
    raise Ending(8)


WRAPPERS = """enumerate(s); zip(s); zip(s, strict=True); zip([1], s); map(str, s); map(max, [1], s)
map(str, s, strict=True); map(stop, [1]); filter(None, s); it.filterfalse(None, s); it.chain(s); it.zip_longest(s)
it.starmap(max, s); it.accumulate(s); it.cycle(s); it.tee(s)[0]; it.batched(s, 2); it.pairwise(s); it.groupby(s)
it.compress(s, [1]); it.compress([1], s); it.dropwhile(bool, s); it.takewhile(bool, s); it.islice(s, 3)
it.islice(s, 2, 3); iter(stop, 1); enumerate(zip(map(str, s)))
reversed(type('S', (), {'__len__': lambda _: 1, '__getitem__': stop})())"""

for wrapper in WRAPPERS.replace("\n", "; ").split("; "):
    endings = []
    for make in source, Ended:
        for advance in next, lambda iterator: iterator.__next__():
            try:
                advance(eval(wrapper, globals(), {"s": make()}))
            except StopIteration as ending:
                endings.append(ending)
        assert next(eval(wrapper, globals(), {"s": make()}), "default") == "default"
        assert list(eval(wrapper, globals(), {"s": make()})) == []
    print(wrapper, endings)

total = 0
for _ in range(100):
    for index, (item,) in enumerate(zip(map(abs, source(1, 2)))):
        total += index + item
print(total)
