"""The built-in containers and their modules state their signatures, and bind arguments by them."""
import bisect, collections, functools, heapq, inspect, itertools, operator, types

for function in (
    list, tuple, set, frozenset, enumerate, zip, map, filter, reversed, sorted, sum, all,
    types.SimpleNamespace, types.MappingProxyType, list.sort, list.pop, list.index, dict.get, dict.fromkeys,
    set.union, collections.OrderedDict.move_to_end, collections.deque.rotate, itertools.product,
    itertools.accumulate, itertools.batched, itertools.chain.from_iterable, itertools.tee, operator.mod,
    operator.call, operator.itemgetter, operator.methodcaller, functools.partial, heapq.heappush, bisect.insort,
):
    print(function.__name__, inspect.signature(function), bool(function.__doc__))

for call in (
    "list(1, 2)", "list(x=1)", "tuple(x=1)", "set(1, 2)", "set(x=1)", "dict(1, 2)", "{}.update(1, 2)", "{}.get()",
    "{}.pop(1, 2, 3)", "range()", "range(1, 2, 3, 4)", "range(1, None)", "slice()", "slice(1, None)", "max()",
    "max(1, 2, default=3)", "max([], default=None)", "min([1], bad=1)", "next(iter(()), None)", "map(len)",
    "zip(strikt=1)", "enumerate()", "[1].index(1, None)", "[1].pop(None)", "(1, 2, 1).index(1, -1)",
    "itertools.repeat(1, None)", "itertools.cycle(iterable=1)", "list(itertools.islice('abc', 1, None))",
    "itertools.islice('a')", "heapq.heappop(())", "heapq.heappush(None, 1)", "bisect.bisect([], 1, hi='')",
    "collections.deque(maxlen=1.5)", "collections.deque(None)", "operator.attrgetter()", "functools.partial()",
    "functools.cmp_to_key(max)(obj=1).obj", "types.SimpleNamespace({}, {})",
):
    try:
        print(call, "->", eval(call))
    except Exception as error:
        print(call, "->", type(error).__name__, error)

# A subclass's own __init__ may take keywords that the built-in constructor does not.
for base, arguments in (tuple, [[1]]), (frozenset, [[1]]), (filter, [None, [1]]), (itertools.chain, [[1]]):
    class Tagged(base):
        def __init__(self, *arguments, tag):
            self.tag = tag

    tagged = Tagged(*arguments, tag=2)
    print(base.__name__, list(tagged), tagged.tag)
