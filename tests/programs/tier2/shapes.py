"""Instances and classes that change under running, calling and suspended frames that know their shapes."""


def fresh_point():
    class Point:
        scale = 2

        def __init__(self):
            self.x = 1.5
            self.y = 2

        def size(self):
            return self.x * self.scale + self.y

    return Point()


class Other:
    x = y = 100

    def size(self):
        return -1


def running(point, change):
    total = 0
    for k in range(200):
        total += point.x + point.size()
        if k == 150:
            exec(change)
    return total


def change_deep_down(point, change, depth):
    return change_deep_down(point, change, depth - 1) if depth else exec(change) or 0


def calling(point, change):
    total = 0
    for k in range(200):
        total += point.x + (change_deep_down(point, change, 8) if k == 150 else 0) + point.size()
    return total


def sizes(point):
    for _ in range(200):
        yield point.x
        yield point.size()


def suspended(point, change):
    total = 0
    for k, size in enumerate(sizes(point)):
        total += size
        if k == 300:
            exec(change)
    return total


for change in [
    "point.x = 7",
    "point.scale = 3",
    "point.size = lambda: 0",
    "del point.x; point.z = point.x = 4",
    "point.__dict__['y'] = 0.25",
    "point.__dict__ = {'y': 1, 'x': 2}",
    "point.__class__ = Other",
    "type(point).scale = 0.5",
    "type(point).size = Other.size",
    "type(point).x = property(lambda self: 9)",
    "type(point).__getattribute__ = lambda self, name: int if name == 'size' else 5",
]:
    # New code each time, since code that keeps being revoked stops assuming.
    for function in (running, calling, sizes, suspended):
        function.__code__ = function.__code__.replace()
    print(change, [function(fresh_point(), change) for function in (running, calling, suspended)])
