"""`zip` and `map` let go of their iterators last first, which suspended generators show."""


def noisy(name):
    try:
        yield name
        yield name
    finally:
        print(name, "closed")


for _ in zip(noisy("a"), noisy("b"), [1]):
    pass
for _ in map(max, noisy("c"), noisy("d"), "e"):
    pass
