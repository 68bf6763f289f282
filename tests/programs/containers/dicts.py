# Dicts and their views.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


ages = dict([("ann", 3)], bob=4) | {"cy": 5}
print(ages.setdefault("di", 6), ages.get("ed"), ages.pop("bob"), ages.pop("bob", 0), ages.popitem(), ages)
print(ages.keys(), ages.values(), ages.items(), list(reversed(ages.items())), ages.keys().mapping)
print(ages.keys() & ["ann"], ages.keys() - {"ann"}, ages.items() >= {("cy", 5)}, ("cy", 5) in ages.items())
print({1: [], 2: 3}.items() ^ {1: []}.items(), dict.fromkeys({1, 2}, 0), {1: 2, 3: 4} == {3: 4, 1.0: 2})
ages["self"] = ages
print(ages)
attempt(lambda: {}.popitem())
attempt(lambda: {}[1, 2])
attempt(lambda: {}.get([]))
attempt(lambda: {[]})
attempt(lambda: dict([(1, 2, 3)]))
attempt(lambda: [ages.pop(key) for key in ages])


def rename(mapping):
    for key in mapping:
        mapping[key + 1] = mapping.pop(key)


attempt(lambda: rename({0: 0}))


class Doubling(dict):
    def __missing__(self, key):
        return key * 2


print(Doubling(a=1)["b"], Doubling().get("b"), type(Doubling().copy()))
