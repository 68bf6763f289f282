# Ranges, small and of any size.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


for numbers in (range(5), range(10, 0, -3), range(3, 3), range(-(2**62), 2**62 - 1, 2**61), range(2**70, 0, -(2**69))):
    print(numbers, list(numbers), list(reversed(numbers)), numbers[::-2], bool(numbers), 4 in numbers, 4.0 in numbers)
huge = range(0, 10**30, 7)
print(huge[-1], huge[10**20 :: 10**9], huge.index(7 * 10**25), huge.count(8))
print(range(0) == range(5, 5), range(1, 2, 3) == range(1, 2), hash(range(0, 3, 2)) == hash(range(0, 4, 2)))
attempt(lambda: len(huge))
attempt(lambda: range(3)[3])
attempt(lambda: range(3).index(5))
attempt(lambda: range(1, 2, 0))
attempt(lambda: range(1.5))
