# deque, defaultdict, OrderedDict, Counter and named tuples.
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


queue = deque("abcde", maxlen=4)
queue.appendleft("z")
queue.rotate(-5)
queue.extendleft("xy")
print(queue, queue[-1], queue.index("b"), list(reversed(queue)), queue * 2, deque([1]) + deque([2]) < deque([2]))
attempt(lambda: queue.insert(0, 1))
attempt(lambda: deque().popleft())

groups = defaultdict(list, a=[0])
groups["b"].append(1)
print(groups, groups.get("c"), groups | {"d": 1}, groups.copy().default_factory, hasattr(groups, "__dict__"))
attempt(lambda: defaultdict()["a"])

ordered, model = OrderedDict.fromkeys(range(30)), list(range(30))
for step in range(400):
    key, last = step * step % 31 % 30, step % 7 < 2
    ordered.move_to_end(key, last)
    model.remove(key)
    model.insert(len(model) if last else 0, key)
print(list(ordered) == model, all(key in ordered for key in model), ordered.popitem(False), ordered.popitem())
print(OrderedDict(a=1, b=2) == OrderedDict(b=2, a=1), OrderedDict(a=1, b=2) == dict(b=2, a=1))
print(OrderedDict(a=1), OrderedDict(a=1).items(), {"z": 0} | OrderedDict(a=1))
attempt(lambda: [ordered.move_to_end(key) for key in ordered])
attempt(lambda: [small.move_to_end(key) for small in [OrderedDict.fromkeys("abcd")] for key in small])

print(Counter("abracadabra").most_common(3))
Point = namedtuple("Point", "x y")
print(Point(1, 2).y, Point.x)
attempt(lambda: setattr(Point(1, 2), "x", 0))
