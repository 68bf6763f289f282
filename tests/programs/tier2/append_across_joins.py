"""A string grows in place although a branch, a loop or a suspension stands between its load and its store."""


def with_branch(n):
    s, kept = "", []
    for i in range(n):
        s += "a" if i & 1 else "b"
        if i % 50 == 7:
            kept.append(s)
    return s[-5:], len(s), [len(k) for k in kept]


def rebound_meanwhile(n):
    s = "start"
    for i in range(n):
        s += "x" if i % 90 else (s := "other")[:1]
    return len(s), s[:8]


def with_comprehension(n):
    s = ""
    for i in range(n):
        twin = s
        s += "".join([c for c in "ab"])
        assert len(twin) == len(s) - 2
    return len(s)


def with_yield():
    s = ""
    while len(s) < 400:
        s += yield s[-1:]
    yield s[:6], len(s)


print(with_branch(300), rebound_meanwhile(300), with_comprehension(300))
generator = with_yield()
last = next(generator)
for i in range(200):
    last = generator.send("pq" if i else "<<")
print(last)
