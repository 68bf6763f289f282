# Iterators that tier 2 advances without leaving its block end, fail or are shared.
import itertools
from collections import deque


def total(iterable, at=None, change=None):
    result = count = 0
    try:
        for item in iterable:
            result, count = result + hash(item) % 1000, count + 1
            if count == at:
                change()
    except RuntimeError as error:
        return count, str(error)
    return count, result


numbers = list(range(100))
members, queue, shrinking, memory = set(numbers), deque(numbers), numbers[:], bytearray(numbers)
print(total(members), total(members, 90, lambda: members.add(-1)))
print(total(queue), total(queue, 90, queue.pop))
print(total(reversed(shrinking)), total(reversed(shrinking), 70, shrinking.clear))
print(total(bytes(numbers)), total(memory, 90, lambda: memory.extend(b"abc")), total(memory, 90, memory.clear))
print(total(itertools.product(numbers, (1, 2))), total(itertools.combinations(range(20), 2)))
print(total("\u00e9t\u00e9" * 40)[0], total("text" * 40)[0])


def triples(first, second, third, strict=False):
    result = 0
    try:
        for a, b, c in zip(first, second, third, strict=strict):
            result += a * b - c
    except ValueError as error:
        return result, str(error)
    return result


shared = iter(numbers)
print(triples(numbers, tuple(numbers), numbers[:90]), triples(numbers, numbers, numbers[:90], True))
print(triples(shared, shared, shared), triples(numbers, range(100), numbers))
print([sum(i * x for i, x in enumerate(items)) for items in (numbers, tuple(numbers), range(100), iter(members))][:3])
print(sum(i * ord(c) for i, c in enumerate("ab" * 50)), sum(i * ord(c) for i, c in zip(range(100), "ab" * 50)))
