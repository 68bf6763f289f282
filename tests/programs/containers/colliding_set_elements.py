# Sets compare keys of equal hashes exactly as often as CPython's do.
comparisons = 0


class Key:
    def __init__(self, number):
        self.number = number

    def __hash__(self):
        return self.number % 5

    def __eq__(self, other):
        global comparisons
        comparisons += 1
        return self.number == other.number


def keys(*bounds):
    return [Key(number) for number in range(*bounds)]


for case in """set(keys(40)); a | b; a & b; a - b; a ^ b; a <= a | b; a == set(keys(40)); a.isdisjoint(keys(50, 60))
a.copy(); a.difference(keys(9)); a.intersection(keys(9)); a.issuperset(keys(9)); a.discard(Key(7)); a.__ixor__(b)
a.__isub__(b); a.__iand__(b); hash(f) != hash(g) and f == g""".replace("\n", "; ").split("; "):
    a, b = set(keys(40)), set(keys(20, 60))
    f, g = frozenset(keys(4)), frozenset(keys(1, 5))
    comparisons = 0
    eval(case)
    print(case, comparisons)

numbers = frozenset(range(0, 900, 7))
print(numbers - frozenset(range(0, 900, 2)), numbers & frozenset(range(0, 900, 3)))
