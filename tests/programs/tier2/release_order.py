"""Values that one statement or one return lets go of are finalised in CPython's order."""

deaths = []


class Mortal:
    def __init__(self, name):
        self.name = name

    def __del__(self):
        deaths.append(self.name)


def chained_stores():
    a = Mortal("a")
    b = Mortal("b")
    b = a = None


def returning():
    if not deaths:
        a = b = None
    b = Mortal("b")
    a = Mortal("a")


def aliased():
    a = Mortal("a")
    b = Mortal("b")
    c = a


def containers():
    [Mortal("a"), Mortal("b")]
    (Mortal("c"), Mortal("d"))


def peeked():
    box = [Mortal("a")]
    item = box[0]
    box[0] = None
    deaths.append("alive " + item.name)


def raising():
    try:
        for _ in iter([Mortal("outer"), None][::-1]):
            for _ in iter([Mortal("inner"), None][::-1]):
                -Mortal("operand")
    except TypeError:
        pass


def operands():
    Mortal("a") == Mortal("b")
    Mortal("c") is Mortal("d")
    "{}{}".format(Mortal("e"), Mortal("f"))


def parameters():
    (lambda a, b, *rest, c: 0)(Mortal("a"), Mortal("b"), Mortal("rest"), c=Mortal("c"))


def left_behind():
    def suspended(a, b):
        yield

    def failing(a, b):
        raise KeyError

    next(suspended(Mortal("a"), Mortal("b")))
    try:
        failing(Mortal("c"), Mortal("d"))
    except KeyError:
        pass


def orders(function):
    seen = set()
    for _ in range(200):
        deaths.clear()
        function()
        seen.add(tuple(deaths))
    return seen


for function in (chained_stores, returning, aliased, containers, peeked, raising, operands, parameters, left_behind):
    print(function.__name__, orders(function))
