"""The `match` statement."""


class Point:
    __match_args__ = ("x", "y")

    def __init__(self, x, y):
        self.x, self.y = x, y


def describe(subject):
    match subject:
        case None | True:
            return "singleton"
        case -1 | 1 + 2j | "text":
            return "literal"
        case Point(0, y=0):
            return "origin"
        case Point(a, [b, c] | {"b": c, "c": b}) as point if a > 0:
            return "point", a, b, c, point.x
        case [0, *_, last]:
            return "ends", last
        case [1, (x, y, z) | [z, x, y, _], *rest]:
            return "nested", x, y, z, rest
        case {"kind": str(kind), "at": [x, y], **others}:
            return "mapping", kind, x, y, others
        case int(n) | float(n) if n > 9:
            return "large", n
        case []:
            return "empty"
        case _:
            return "other"


for subject in (
    None, 1 + 2j, Point(0, 0), Point(1, [2, 3]), Point(1, {"b": 2, "c": 3}), Point(-1, [2, 3]), [0, 1, 2, 3],
    [1, [2, 3, 4], 5], (1, (2, 3, 4, 5)), {"kind": "k", "at": (1, 2), "z": 0}, {"kind": 1, "at": (1, 2)}, 10.5, 3, (), "ab",
):
    print(describe(subject))

untouched = "untouched"
match [1, 2]:
    case [untouched, 3]:
        pass
print(untouched)
