# Dicts that tier 2 builds, and keywords that it binds, while what is passed changes.
class Noisy:
    def __init__(self, name):
        self.name = name

    def __del__(self):
        print("gone", self.name)


def target(a, b=2, *rest, c=3, **others):
    others["seen"] = others.get("seen", 0) + 1
    return a, b, rest, c, others


def forward(*args, **kwargs):
    return target(*args, **kwargs)


def run():
    for n in range(100):
        x = 1e100 if n == 95 else n / 2
        results = forward(n, c=x) if n == 90 else forward(n, x), target(n, d=x, e=None, b=1), {"x": x, "n": n, "x": -x}
        record = {"first": x, "second": [n]}
        if n in (89, 90, 95):
            print(results, record, sorted([2, 1, 3], key=lambda k: -k, reverse=n == 90))


def remove():
    table = {}
    for n in range(100):
        table[n], table[str(n)] = Noisy(n) if n == 90 else n, n
        del table[n]
        if n == 90:
            print("deleted")
        try:
            assert table.pop(str(n) if n != 95 else "missing") == n
        except KeyError as error:
            print(error)
    return table


run()
print(remove())


def grouped():
    groups = {}
    for n in range(200):
        groups.setdefault(n % 3 if n < 190 else frozenset([n % 2]), []).append(n)
        groups.setdefault("first", n / 2)
    return [len(group) if isinstance(group, list) else group for group in groups.values()]


print(grouped())
