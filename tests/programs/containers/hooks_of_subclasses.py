# The containers' natives call the overrides that CPython's call, and no others.
import bisect
import operator
from collections import OrderedDict, defaultdict, deque
from types import MappingProxyType as Proxy

calls = []


def loud(base, *arguments):
    def hook(name):
        return lambda *values: (calls.append(name), getattr(base, name)(*values))[1]

    names = "__iter__ __len__ __getitem__ __setitem__ __radd__ keys".split()
    instance = type("Loud", (base,), {name: hook(name) for name in names if hasattr(base, name)})(*arguments)
    calls.clear()
    return instance


def assigned(target, source):
    target[:1] = source
    return target


for case in """
repr(loud(set, [1])); repr(loud(frozenset, [1])); loud(set, [1]).__reduce__()[1]; dict.fromkeys(loud(set, [1]))
loud(defaultdict, int)[1]; defaultdict(int, {1: 2}).__missing__(1); type(defaultdict().__ror__(loud(defaultdict)))
repr(loud(OrderedDict)); repr(loud(OrderedDict, {1: 2})); OrderedDict([loud(list, [1, 2])])
OrderedDict().move_to_end([]); OrderedDict().pop([], 0); {}.pop([]); {}.pop([], 0); {}.__delitem__([])
loud(deque, [1, 2]) == deque([1, 2]); loud(deque, [1]) == deque(); deque([1]) < loud(deque, [1, 2])
loud(deque, [1, 3]) > deque([1, 2]); loud(deque, [1, 2])[-1]; loud(deque, [1, 2])[-3]; loud(deque, [1, 2])[0]
list(loud(deque, [1, 2]) * 2); loud(deque) * 'a'; deque([1, 2], 3) * 50; deque([1]) * 3; deque([1, 2]) * 2**62
assigned([0], loud(tuple, [1, 2])); assigned([0], loud(list, [1, 2]))
bisect.bisect(OrderedDict(), 1); bisect.bisect({1}, 1, 3); bisect.bisect(loud(dict, {0: 5}), 6)
operator.concat('a', loud(int, 1)); operator.concat([1], [2]); operator.iconcat([1], 'a'); operator.iconcat((1,), (2,))
bisect.insort(loud(set), 1, key=calls.append); Proxy({1: 2}) == Proxy({1: 2}); Proxy({}) != None; Proxy({}) < Proxy({})
operator.concat(1, 2); min({3, -1, 2}); max(frozenset({3, -1, 2})); min(loud(set, [2, 1])); max({1, 2.5}); min(set())
""".strip().replace("\n", "; ").split("; "):
    calls.clear()
    try:
        result = repr(eval(case))
    except Exception as error:
        result = type(error).__name__
    print(case, "->", result, calls)


def storing_factory():
    table["key"] = "stored"
    return "made"


table = defaultdict(storing_factory)
print(table["key"], dict(table))
