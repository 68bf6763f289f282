# Instances that compare by identity, or as what they wrap, are plain keys until their class says otherwise.
class Base:
    pass


class Node(Base):
    pass


def look_up(nodes, change):
    table, members, found = dict.fromkeys(nodes[:2], 1), set(nodes[:2]), []
    for n in range(100):
        if n == 90:
            change()
        try:
            found.append((nodes[2] in nodes[:2], None in nodes, nodes[0] in members, table.get(nodes[1])))
        except TypeError:
            found.append("unhashable")
    return found[89], found[91]


print(look_up([Node(), Node(), Node()], lambda: setattr(Base, "__eq__", lambda self, other: True)))
del Base.__eq__
print(look_up([Node(), Node(), Node()], lambda: setattr(Node, "__hash__", None)))
del Node.__hash__


class Equal:
    def __eq__(self, other):
        return True


nodes = [Node(), Node(), Node()]
print(look_up(nodes, lambda: setattr(nodes[2], "__class__", Equal)))


class Pair(tuple):
    pass


class Name(str):
    pass


def wrapped(change):
    table, found = {(1, "a"): "tuple", "b": "str"}, []
    for n in range(100):
        if n == 90:
            change()
        found.append((table.get(Pair((1, Name("a")))), table.get(Name("b")), min([Pair((2,)), Pair((1,))]), Pair() in [()]))
    return found[89], found[91]


print(wrapped(lambda: setattr(Pair, "__lt__", lambda self, other: False)))
print(wrapped(lambda: setattr(Name, "__eq__", lambda self, other: False)))
print(wrapped(lambda: setattr(Pair, "__hash__", lambda self: 0)))
