import heapq
import sys
from collections import deque


def repeatedly(step):
    def shorten(items):
        while len(items) > 3:
            step(items)

    return shorten


def delete_tail(items):
    del items[3:]


def assign_tail(items):
    items[3:] = ()


def delete_alternate(items):
    del items[::2]


class Boastful:
    def __iter__(self):
        return iter("abc")

    def __length_hint__(self):
        return 2000


SHARED = {
    "remove": repeatedly(lambda items: items.remove(items[0])),
    "del": repeatedly(lambda items: items.__delitem__(-1)),
    "init": lambda items: items.__init__("abc"),
    "times zero": lambda items: items.__imul__(0),
    "clear": lambda items: items.clear(),
}
LISTS = {
    "del slice": delete_tail,
    "assign slice": assign_tail,
    "del extended slice": repeatedly(delete_alternate),
    "heappop": repeatedly(heapq.heappop),
    "wrong hint": lambda items: items.__init__(Boastful()),
}
DEQUES = {"pop": repeatedly(deque.pop), "popleft": repeatedly(deque.popleft)}

for kind, ways in (list, LISTS), (deque, DEQUES):
    for name, shorten in (SHARED | ways).items():
        items = kind(range(2000))
        full = sys.getsizeof(items)
        shorten(items)
        print(kind.__name__, name, list(items), sys.getsizeof(items) < full / 8)

for bounds in (1, None, 3), (None, None, -2), (7, 2, -4), (-4, None, 2), (5, 6, 9), (5, 5, 2), (None, None, -1):
    items = list(range(10))
    del items[slice(*bounds)]
    print(items)
