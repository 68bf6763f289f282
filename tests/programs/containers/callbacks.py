# Containers that are changed by the callbacks they make.
import bisect
import collections
import heapq


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


class Meddler:
    """Runs an action whenever it is compared."""

    def __init__(self, action, answer=False):
        self.action, self.answer = action, answer

    def __eq__(self, other):
        self.action()
        return self.answer

    __lt__ = __gt__ = __eq__

    def __hash__(self):
        return 1

    def __index__(self):
        self.action()
        return 1

    def __repr__(self):
        self.action()
        return "meddler"


items = []
for use in (
    lambda: 0 in items,
    lambda: items.count(0),
    lambda: items.remove(0),
    lambda: items == [0, 0, 0],
    lambda: repr(items),
    lambda: items[items[0]],
    lambda: items[: items[0]],
    lambda: items.sort(key=lambda item: items.append(0) or 0),
    lambda: heapq.heappush(items, 0),
    lambda: heapq.heappop(items),
    lambda: bisect.bisect(items, 0),
):
    items[:] = [Meddler(items.clear, True) for _ in range(3)]
    attempt(use)

for table in (set(), {}):
    for answer in (False, True):
        table.update({Meddler(table.clear, answer): 0})
        print(Meddler(table.clear, answer) in table, len(table))

growing = set()
growing.add(Meddler(lambda: growing.update(range(2, 50))))
growing.add(Meddler(lambda: None))
print(len(growing))


class ClearingHash:
    def __hash__(self):
        mapping.clear()
        return 0


mapping = dict.fromkeys(range(20))
mapping[ClearingHash()] = 1
print(len(mapping))

queue = collections.deque()
for use in (lambda: 0 in queue, lambda: queue.remove(0), lambda: [queue.pop() for _ in queue]):
    queue.extend([Meddler(queue.clear), 1])
    attempt(use)


class Refilling:
    def __del__(self):
        items.append("refilled")


items = [Refilling(), Refilling()]
items.clear()
print(items)


class Liar:
    calls = 0

    def __lt__(self, other):
        Liar.calls += 1
        return Liar.calls * 7 % 11 < 5


liars = [Liar() for _ in range(300)]
print(set(map(id, sorted(liars))) == set(map(id, liars)))
