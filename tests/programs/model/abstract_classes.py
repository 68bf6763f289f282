# Abstract base classes: abstract methods, registration and hooks.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping, Sequence, Sized

class Shape(ABC):
    @abstractmethod
    def area(self): ...
    @property
    @abstractmethod
    def name(self): ...

class Partial(Shape):
    def area(self): return 1

class Outsider:
    def __len__(self): return 1
    def __getitem__(self, index): return [5][index]

for source in """Shape(); Partial(); issubclass(Outsider, Shape); Shape.register(Outsider); isinstance(Outsider(), Shape); Shape.register(1)
Partial.register(Shape); isinstance(Outsider(), Sized); isinstance([], Hashable); isinstance({}, Mapping); issubclass(1, Shape)
Sequence.register(Outsider)""".replace("\n", "; ").split("; "):
    show(source)

match Outsider():
    case [item]:
        print("sequence of", item)
