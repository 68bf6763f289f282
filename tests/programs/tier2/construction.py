"""A `__new__` in Python is a call in tier 2, and what it returns still gets its `__init__`."""
from collections import namedtuple

Point = namedtuple("Point", "x y")


def points(change):
    total = 0
    for step in range(200):
        if step == 150:
            change()
        point = Point(step, y=0.5)
        total += point.x * point.y + len(Point(*point))
    return total, point


print(points(lambda: None))
started = []
print(points(lambda: setattr(Point, "__init__", lambda self, x, y: started.append(x))), len(started))


class Shape:
    def __new__(cls, sides, name="shape"):
        if sides == 0:
            return name
        return object.__new__(Square if sides == 4 else cls)


class Square(Shape):
    def __init__(self, sides, name="square"):
        self.name = name
        if name == "bad":
            return 1


def shapes(name):
    for step in range(200):
        made = Shape(step % 3) if step < 190 else Shape(4, name=name)
    return made.name


print(shapes("last"))
try:
    shapes("bad")
except TypeError as error:
    print(error)


def finalised():
    dead = []
    for step in range(200):
        if step == 190:
            Shape.__del__ = lambda self: dead.append(1)
        Shape(3)
    return len(dead)


print(finalised())


class Single(type):
    def __call__(cls, *arguments):
        return cls.__name__, arguments


class Only(metaclass=Single):
    pass


def through_metaclass():
    for step in range(200):
        if step == 199:
            print(made)
            del Single.__call__
        made = Only(step) if step < 199 else Only()
    return type(made).__name__


print(through_metaclass())
