"""Loops whose variables change type after the first round, in cycles, or long after the types have settled."""


def settling(step):
    total = 0
    for k in range(200):
        total += step if k < 150 else 2**61
    return total


print(settling(1), settling(0.5), settling(True))


def rotating():
    a, b, c, d = 1, 0.0, "c", None
    for _ in range(203):
        a, b, c, d = b, c, d, a
    return a, b, c, d


print(rotating())


def many_versions(values):
    a = b = c = 0
    seen = []
    for k in range(400):
        a, b, c = values[k % 7], values[k // 7 % 7], a
        if a and b and k % 50 == 1:
            seen.append((a, b, c))
    return seen


print(many_versions([1, 1.5, "s", None, 2**70, (1,), True]))


def unbound():
    for k in range(200):
        if k < 150:
            x = k * 0.5
        try:
            last = x
            del x
        except UnboundLocalError:
            last = -k
    return last


print(unbound())


def suspended():
    total = 0
    for k in range(200):
        total += 1 if k < 100 else 0.5 if k < 150 else 1j
        yield total


print(list(suspended())[99::25])
