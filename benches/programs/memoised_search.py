"""Recursive searches made feasible by functools' caches."""
import random
from functools import cache, lru_cache

rng = random.Random(11)
CITIES = 14
DISTANCES = [[rng.randint(1, 99) for _ in range(CITIES)] for _ in range(CITIES)]


@lru_cache(maxsize=None)
def shortest_tour(city, visited):
    if visited == (1 << CITIES) - 1:
        return DISTANCES[city][0]
    return min(
        DISTANCES[city][other] + shortest_tour(other, visited | 1 << other)
        for other in range(CITIES)
        if not visited & 1 << other
    )


@cache
def arrangements(springs, groups):
    if not groups:
        return int("#" not in springs)
    if len(springs) < sum(groups):
        return 0
    total = 0
    if springs[0] in ".?":
        total += arrangements(springs[1:], groups)
    size = groups[0]
    if "." not in springs[:size] and springs[size : size + 1] != "#":
        total += arrangements(springs[size + 1 :], groups[1:])
    return total


@lru_cache(maxsize=50_000)
def collatz_length(n):
    if n == 1:
        return 1
    return 1 + collatz_length(n // 2 if n % 2 == 0 else 3 * n + 1)


rows = [("".join(rng.choices("?????.#", k=70)), tuple(rng.choices([1, 2, 3], k=14))) for _ in range(400)]
print(shortest_tour(0, 1))
print(sum(arrangements(springs, groups) for springs, groups in rows))
print(max(range(1, 60_000), key=collatz_length))
