"""Arguments and results whose types change after the caller and the callee have been specialised."""


def descend(depth, value, step):
    return value if depth == 0 else descend(depth - 1, value + step, step)


def arguments(late):
    results = [descend(6, 0.5, late if k > 150 else 1.0) for k in range(200)]
    return results[150], results[-1]


print([arguments(late) for late in (2, True, 1e100, 2**62, 1j)])


def result(depth, k):
    if depth:
        return result(depth - 1, k)
    return k * 0.5 if k < 100 else k if k < 120 else k > 130 if k < 140 else None if k < 160 else "text"


print([result(6, k) for k in range(200)][99::15])


def lend(depth, items, owner):
    if depth:
        return lend(depth - 1, items, owner)
    owner.clear()
    return items[0]


def lending():
    total = 0
    for k in range(200):
        owner = [[k * 1e100]]
        total += lend(6, owner[0], owner) / 1e100
    return round(total)


print(lending())


def replaced(depth, k):
    if depth:
        return replaced(depth - 1, k) + 1.0
    if k == 150:
        replaced.__code__ = (lambda depth, k: depth).__code__
    return 0.5


print([replaced(6, k) for k in range(200)][149:153])


def suspended():
    for k in range(200):
        yield result(6, k)


print(list(suspended())[99::15])
