# functools, heapq and bisect.
import bisect
import heapq
from functools import Placeholder, cmp_to_key, lru_cache, partial, reduce


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


def show(*args, **keywords):
    return args, keywords


inner = partial(show, Placeholder, 2, a=1)
print(inner(1, 3, b=2), partial(inner, 0, a=5)(a=6), partial(inner, 0).args, partial(max, 1, key=abs))
attempt(inner)
print(reduce(pow, [2, 3, 2]), reduce(max, [], initial=0), sorted([1, 3, 2], key=cmp_to_key(lambda a, b: b - a)))
attempt(lambda: reduce(max, []))

cached = lru_cache(2)(show)
for argument in (1, 2, 1, 3, 2, 3, 3.0):
    cached(argument)
print(cached(a=1), cached("a", 1), cached.cache_info(), cached.__name__)
attempt(lambda: cached([]))

heap = [(n * 7 % 5, n / 2) for n in range(8)]
heapq.heapify(heap)
heapq.heappush(heap, (1, 0))
print(heapq.heappop(heap), heapq.heappushpop(heap, (9,)), heapq.heapreplace(heap, (2,)), heap)
heapq.heapify_max(heap)
print(heapq.heappop_max(heap), heap)
attempt(lambda: heapq.heappop([]))

numbers = [1, 2, 2, 3]
bisect.insort(numbers, 2.0)
print(numbers, bisect.bisect_left(numbers, 2), bisect.bisect(range(10**9), 100, key=lambda n: n * n))
