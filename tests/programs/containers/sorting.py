# Sorting: stability, each kind of key, and the places that NaNs end up in.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


state = 1


def pick(limit):
    global state
    state = (state * 1103515245 + 12345) % 2**31
    return state // 256 % limit


def digest(items):
    total = 0
    for item in items:
        total = (total * 31 + item) % 1000003
    return total


def order(keys, **options):
    return digest(sorted(range(len(keys)), key=keys.__getitem__, **options))


nan = float("nan")
words = ["", "a", "a\0", "ab", "abcdefg", "abcdefgh", "abcdefghi", "abcdefgH", "\xe9", "\U0001f600", "\ud800"]
makers = {
    "int": lambda: pick(50) - 25,
    "big": lambda: (pick(9) - 4) * 2**61,
    "float": lambda: (pick(41) - 20) / 4 * (-1) ** pick(2),
    "mixed": lambda: [pick(9), pick(9) / 2, 2**53 + pick(3), 2.0**53, True][pick(5)],
    "short": lambda: words[pick(5)],
    "text": lambda: words[pick(len(words))],
    "tuple": lambda: (pick(3), words[pick(7)], pick(4) / 2)[: pick(4)],
    "pair": lambda: (pick(4), pick(9)),
    "nan": lambda: nan if pick(9) == 0 else pick(99) / 2,
    "nan in tuple": lambda: (pick(3), float("nan") if pick(9) == 0 else pick(99) / 2),
    "sets": lambda: (pick(2), {pick(4), pick(4)}),
}
for name, make in makers.items():
    keys = [make() for _ in range(200)]
    print(name, order(keys[:9]), order(keys), order(keys, reverse=True))

# Long runs make the merges gallop.
runs = [nan if pick(70) == 0 else float(n) for _ in range(6) for start in [pick(300)] for n in range(start, start + pick(150))]
print(order(runs), order(runs, reverse=True))
print(sorted([3, 1, 2], reverse=True), sorted("bAa", key=str.lower), sorted([0.0, -0.0, 0, False]))
attempt(lambda: sorted([1, "a"]))
attempt(lambda: sorted([(1, None), (1, 2)]))
attempt(lambda: [].sort(len))
