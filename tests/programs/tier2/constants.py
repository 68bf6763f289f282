"""Globals, builtins and module attributes that change under running, calling and suspended frames."""
import builtins
import types

SOURCE = """
FACTOR = 2
def term(k): return abs(k - 100) * FACTOR + space.offset
def running(change):
    total = 0
    for k in range(200):
        total += abs(k - 100) * FACTOR + space.offset
        if k == 150: exec(change, globals())
    return total
def deep(change, depth): return deep(change, depth - 1) if depth else exec(change, globals()) or 0
def calling(change):
    total = 0
    for k in range(200):
        total += FACTOR + (deep(change, 8) if k == 150 else 0) + term(k)
    return total
def terms():
    for k in range(200): yield term(k) + FACTOR
def suspended(change):
    total = 0
    for k, value in enumerate(terms()):
        total += value
        if k == 150: exec(change, globals())
    return total
"""


def run(name, change):
    space = types.ModuleType("space")
    space.offset = 1
    namespace = {"space": space, "__builtins__": dict(vars(builtins))}
    exec(SOURCE, namespace)
    try:
        return namespace[name](change)
    except (NameError, AttributeError) as error:
        return type(error).__name__


for change in [
    "FACTOR = 0.5",
    "globals().update(FACTOR=2**64)",
    "del FACTOR",
    "del FACTOR; __builtins__['FACTOR'] = 3",
    "abs = float",
    "__builtins__['abs'] = lambda n: 0",
    "space.offset = 0.25",
    "vars(space).clear()",
    "term = lambda k: -1",
]:
    print(change, [run(name, change) for name in ("running", "calling", "suspended")])
