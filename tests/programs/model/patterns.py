# Class and mapping patterns.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


def run(source):
    try:
        exec(source, globals())
        print(source, "-> done")
    except Exception as error:
        print(source, "->", type(error).__name__, error)


class Point:
    __match_args__ = ("x", "y")
    def __init__(self, x, y): self.x, self.y = x, y

class Bare: pass

def classify(value):
    match value:
        case Point(0, y=height): return "on the axis", height
        case Point(z=_): return "never"
        case int(n) | str(n): return "itself", n
        case {"key": found, **rest}: return found, rest
    return "other"

for source in "Point(0, 3); Point(1, 3); True; 'a'; {'key': 1, 'more': 2}; {}".split("; "):
    show(f"classify({source})")

run("match Point(1, 2):\n case Point(1, x=1): pass")
run("match Point(1, 2):\n case Point(1, 2, 3): pass")
run("match Bare():\n case Bare(1): pass")
run("match 1:\n case len(): pass")
