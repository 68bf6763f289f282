# The itertools module.
import copy
import itertools as tools
import operator


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


for iterator in (
    tools.accumulate([1, 2, 3], operator.mul, initial=10),
    tools.batched("abcde", 2),
    tools.chain.from_iterable(["ab", "", "c"]),
    tools.combinations(range(4), 2),
    tools.combinations_with_replacement("ab", 3),
    tools.compress("abc", [1, 0, 1]),
    tools.count(0.5, 2),
    tools.cycle("ab"),
    tools.dropwhile(bool, [1, 0, 2]),
    tools.filterfalse(None, [1, 0, ""]),
    tools.islice(range(20), 2, 15, 5),
    tools.pairwise("abc"),
    tools.permutations(range(4), 2),
    tools.permutations("abc"),
    tools.product("ab", repeat=2),
    tools.product(),
    tools.repeat(1, 2),
    tools.starmap(pow, [(2, 3), [3, 2]]),
    tools.takewhile(bool, [1, 0, 2]),
    tools.zip_longest("abc", "d", fillvalue="-"),
):
    print(type(iterator).__name__, list(tools.islice(iterator, 12)))

print([(key, list(group)) for key, group in tools.groupby("aabBc", str.lower)])
print([list(group) for _, group in list(tools.groupby("aab"))])
ahead, behind = tools.tee(range(200))
print(sum(ahead), next(behind), sum(tools.tee(behind)[1]), next(behind))
print(tools.count(3), tools.count(1, 0.5), tools.repeat("a", 2))
attempt(lambda: list(tools.batched("abc", 2, strict=True)))
attempt(lambda: tools.islice("a", -1))
attempt(lambda: tools.count("a"))
attempt(lambda: copy.copy(tools.chain("ab")))
