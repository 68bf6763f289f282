# Native code takes a generator's items without a yield, until one needs more than that.
class Odd:
    def __radd__(self, other):
        return other + 1000

    def __bool__(self):
        print("asked")
        return False

    def __gt__(self, other):
        return True

    def __lt__(self, other):
        return False

    def __repr__(self):
        return "odd"


def with_surprise(surprise):
    for n in range(1, 100):
        sent = yield surprise if n == 90 else n
        assert sent is None


for surprise in 5, 0.5, 1e100, 2**70, False, Odd():
    print(sum(with_surprise(surprise)), max(with_surprise(surprise)), len(set(with_surprise(surprise))))
    print(all(n and True for n in with_surprise(surprise)), tuple(with_surprise(surprise))[88:91])

print(sum(n / 10 for n in range(1000)), min(abs(n - 300.5) for n in range(1000)), "".join(str(n % 3) for n in range(80)))

rest = (n > 80 for n in range(100))
print(any(rest), len(list(rest)))

seen = []
seen.extend(len(seen) for _ in range(100))
print(seen[-3:])


def shared():
    yield from range(100)


def mixed():
    source, total = shared(), 0
    for n in source:
        if n == 70:
            total += sum(source)
    return total


print([mixed() for _ in range(3)])


def failing():
    x = 0.5
    for n in range(100):
        x += 1.0
        yield x / (90 - n)


kept = []
try:
    kept.extend(failing())
except ZeroDivisionError as error:
    print(len(kept), error.__traceback__.tb_next.tb_frame.f_locals)


def consuming_itself():
    for n in range(100):
        yield sum(itself) if n == 90 else n


itself = consuming_itself()
try:
    sum(itself)
except ValueError as error:
    print(error)


def tallies():
    from collections import Counter

    counts = Counter({2: 0.5, 3: 2**62 - 2})
    counts.update(Key(n % 2) if n > 190 else n % 4 for n in range(200))
    return sorted(counts.values())


class Key:
    def __init__(self, n):
        self.n = n

    def __hash__(self):
        return self.n

    def __eq__(self, other):
        return self.n == other


print(tallies(), bytes(n % 256 if n < 290 else True for n in range(300))[-12:])
try:
    bytes(n for n in range(300))
except ValueError as error:
    print(error)
