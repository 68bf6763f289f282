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


def orders(function):
    seen = set()
    for _ in range(200):
        deaths.clear()
        function()
        seen.add(tuple(deaths))
    return seen


for function in (chained_stores, returning, aliased, containers, peeked):
    print(function.__name__, orders(function))
