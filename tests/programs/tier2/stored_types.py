# A slot or a global that has held one type is given another, in mid-loop and in every way there is.
OTHERS = [2.5, 1e100, 2**70, True, None, "text", [1], float("nan")]


def fresh_class(has_slots):
    class Box:
        if has_slots:
            __slots__ = ("value",)

        def __init__(self, value):
            self.value = value

    return Box


def assign(box, value):
    box.value = value


def by_setattr(box, value):
    setattr(box, "value", value)


def by_object_setattr(box, value):
    object.__setattr__(box, "value", value)


def by_init(box, value):
    box.__init__(value)


def by_deleting(box, value):
    del box.value
    box.value = value


SOURCE = """
def watch(Box, first, other, change):
    box, seen = Box(first), []
    for n in range(90):
        before = box.value
        change(box, other if n == 80 else first)
        if n in (79, 80, 81):
            seen.append((before, box.value, type(box.value).__name__))
    return seen
"""
for has_slots in False, True:
    for first in 1, 0.5, "a":
        for change in assign, by_setattr, by_object_setattr, by_init, by_deleting:
            results = []
            for other in OTHERS:
                exec(SOURCE, space := {})
                results.append(space["watch"](fresh_class(has_slots), first, other, change)[1][1:])
            print(has_slots, first, change.__name__, results)


class Point:
    def __init__(self, x):
        self.x = x


class Label:
    def __init__(self, x):
        self.x = x


def doubled(points):
    return [point.x * 2 for point in points]


points = [Point(n) for n in range(100)]
print(doubled(points)[-1])
points[-1] = Label("ab")
points[-1].__class__ = Point
print(doubled(points)[-1])


class Inner:
    def __init__(self):
        self.a = 1


class Outer:
    def __init__(self):
        self.inner = Inner()


def through(outer):
    total = 0
    for n in range(100):
        total += outer.inner.a
        if n == 90:
            del outer.inner.a
            outer.inner.b, outer.inner.a = "b", 0.25
    return total


print(through(Outer()))


class Counter:
    __slots__ = ("count", "sum")

    def __init__(self):
        self.count, self.sum = 2**62 - 90, 1.0


def outgrow(counter):
    for _ in range(100):
        counter.count += 1
        counter.sum *= 3.0
    return counter.count, counter.sum


print(outgrow(Counter()))

level, step = 0.0, 0


def climb():
    global level, step
    for n in range(100):
        level += 1.5
        step += 1
        if n == 80:
            globals()["level"] = 7
        if n == 90:
            step = 0.5
    return level, step


print(climb(), climb())
