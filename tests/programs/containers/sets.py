# Sets keep CPython's order through growth, removal and every operation.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


state = 7


def pick(limit):
    global state
    state = (state * 1103515245 + 12345) % 2**31
    return state // 256 % limit


def digest(items):
    total = 0
    for item in items:
        total = (total * 31 + item) % 1000003
    return total


print(set([100, 8, 16, 0, -1, -2, 2.5, 2**61]), set(range(0, 200, 17)), set([(1, 2), (2, 1), (0, 0), ()]))
print(hash(frozenset()), hash(frozenset(range(9))), {frozenset({1}), frozenset({2, 3}), frozenset()})

changing = set()
for step in range(600):
    [changing.add, changing.add, changing.discard][pick(3)](pick(40) * 8)
    if step % 60 == 59:
        print(changing.pop(), digest(changing), digest(changing.copy()))

for size in (3, 6, 25, 120):
    a = {pick(300) for _ in range(20)}
    b = {pick(300) for _ in range(size)}
    results = [a | b, a & b, a - b, b - a, a ^ b, frozenset(b) | a]
    for other in (list(b), dict.fromkeys(b)):
        results += [set(other), a.union(other), a.intersection(other), a.difference(other), a.symmetric_difference(other)]
    for change in (set.update, set.intersection_update, set.difference_update, set.symmetric_difference_update):
        results.append(b.copy())
        change(results[-1], a)
    print([digest(result) for result in results])

print({1} < {1, 2}, {1} <= {1}, {1} == frozenset({1.0}), {1} in {frozenset({1})}, {1}.isdisjoint([2]), set(), frozenset())
attempt(lambda: set().pop())
attempt(lambda: {1}.remove((2, 3)))
attempt(lambda: {1} | [2])
attempt(lambda: [changing.add(-item - 1) for item in changing])
