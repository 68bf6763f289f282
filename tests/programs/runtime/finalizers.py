"""When __del__ runs, and what it may do."""
import gc
import sys


class Noisy:
    def __init__(self, name, held=None):
        self.name, self.held = name, held

    def __del__(self):
        print("del", self.name)


pair = [Noisy("outer", Noisy("inner"))]
del pair
print("dropped")

gc.disable()
cycle = Noisy("cycle")
cycle.held = cycle
del cycle
print("unreachable", gc.isenabled())
gc.collect()
print("collected")
gc.enable()

saved = []


class Phoenix:
    def __del__(self):
        print("revived")
        saved.append(self)


Phoenix()
print(len(saved), gc.is_finalized(saved[0]))
saved.clear()
print("only once", len(saved))


class Broken:
    def __del__(self):
        raise KeyError("in del")


sys.unraisablehook = lambda report: print("unraisable", repr(report.exc_value))
Broken()
print("goes on")


class Link:
    freed = 0

    def __init__(self, following):
        self.following = following

    def __del__(self):
        Link.freed += 1


head = None
for _ in range(300):
    head = Link(head)
del head
print(Link.freed)
