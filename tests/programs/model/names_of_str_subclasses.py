"""The methods of a name's class decide which keyword or attribute it is."""
import types


class Caseless(str):
    def __hash__(self):
        return hash(self.lower())

    def __eq__(self, other):
        return self.lower() == other.lower()

    def __repr__(self):
        return f"Caseless({str(self)})"


def paint(colour=None, **rest):
    return colour, rest, "shade" in rest


for _ in range(2):
    print(paint(**{Caseless("COLOUR"): "red", Caseless("Shade"): 2}))
try:
    paint("blue", **{Caseless("COLOUR"): "red"})
except TypeError as error:
    print(error)


class Thing:
    pass


for target in Thing(), lambda: 0, types.ModuleType("m"):
    setattr(target, Caseless("Size"), 3)
    print(list(vars(target))[-1:], getattr(target, Caseless("SIZE")), hasattr(target, Caseless("other")))
    delattr(target, Caseless("sIZE"))
    print("size" in vars(target))
try:
    getattr(Thing(), Caseless("Absent"))
except AttributeError as error:
    print(error, repr(error.name))


class Registry(dict):
    pass


def function():
    pass


function.__dict__ = registry = Registry(a=1)
function.b = 2
print(function.__dict__ is registry, registry, function.a)
