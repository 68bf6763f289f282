# Tuples that are never made, long unpackings, attribute probes and awaiting, each with a surprise in mid-loop.
class Noisy:
    def __del__(self):
        print("gone")


def split(x):
    spare = Noisy() if x == 45.0 else None
    return x + 0.5, x * 1e98


def unpack():
    for n in range(100):
        try:
            low, high = split(n / 2)
            a, b, c, d, e, f, g, h, i, j = [low, high, *range(9 if n == 95 else 8)]
        except ValueError as error:
            print(error)
        if n == 90:
            print(a, b, j)


class Thing:
    kind = "thing"

    def __init__(self):
        self.size = 1


def probe(change):
    thing, seen = Thing(), []
    for n in range(100):
        if n == 90:
            change(thing)
        seen.append((hasattr(thing, "colour"), getattr(thing, "colour", n), getattr(thing, "size"), getattr(thing, "kind")))
    return seen[89], seen[90]


class Pause:
    def __await__(self):
        yield


async def leaf(n):
    if n is None:
        await Pause()
    return n


async def root(started):
    total = 0
    for n in range(100):
        try:
            total += await (started if n == 90 else leaf(n))
        except RuntimeError as error:
            print(error)
    return total


unpack()
print(probe(lambda thing: setattr(thing, "colour", "red")))
print(probe(lambda thing: setattr(Thing, "__getattr__", lambda self, name: name)))
print(probe(lambda thing: setattr(Thing, "size", property(lambda self: 5, lambda self, value: None))))
started = leaf(None)
started.send(None)
try:
    root(started).send(None)
except StopIteration as stop:
    print(stop.value)
