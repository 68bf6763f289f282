# Making classes: metaclasses, the MRO, layouts, hooks and annotations.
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


class Meta(type):
    @classmethod
    def __prepare__(cls, name, bases, **options): return {"prepared": options}
    def __new__(cls, name, bases, namespace, **options): return super().__new__(cls, name, bases, namespace)
    def __call__(cls, *args): return "called", args
    def __instancecheck__(cls, value): return value == 7
    @property
    def shout(cls): return cls.__name__.upper()

class Made(metaclass=Meta, colour="red"): pass

class Root:
    def __init_subclass__(cls, tag=None, **rest):
        super().__init_subclass__(**rest)
        cls.tag = tag

class A(Root, tag="a"): pass
class B(Root): pass
class C(A, B):
    x: int
    y: "list[C]" = 1

class Entries:
    def __mro_entries__(self, bases): return (A,)
class FromEntries(Entries()): pass

class Reversed(type):
    def mro(cls): return [cls, B, A, Root, object]
class D(A, B, metaclass=Reversed): pass

class S1: __slots__ = "a"
class S2: __slots__ = "b"
class Number(int):
    def __new__(cls, n): return super().__new__(cls, n + 1)

for source in """Made.prepared; Made(1); Made.shout; isinstance(7, Made); isinstance(1, (str, (int,))); isinstance(1, int | None); isinstance(1, 1)
issubclass(1, int); C.__mro__; D.__mro__; A.tag, C.tag; Root.__subclasses__(); FromEntries.__bases__; C.__annotations__; A.__annotations__
int.__annotations__; Number(1) + 1; type(Number(1)); object(1); A(1); object.__new__(Number); int.__new__(A); int.__new__(bool); type(1, 2)
type(iter([]))(); type('X', (Root, A), {}); type('X', (A, A), {}); type('X', (S1, S2), {}); type('X', (int, str), {}); type('X', (bool,), {})
type('X', (Made, D), {}); type('X', (Root,), {}, other=1); type('X', (), {'__slots__': ['a'], 'a': 1}); type('X', (), {'__slots__': ['1']})
type('X', (int,), {'__slots__': ['a']}); type('X', (), {'__qualname__': 'Y.X', '__module__': 'm'}); type('X', (), {'__eq__': 1}).__hash__
type('X', (), {'__init__': lambda self: 1})(); list(type('X', (), {}).__dict__); type(None)(); type(...)""".replace("\n", "; ").split("; "):
    show(source)

for source in """B.__bases__ = (A,); A.__bases__ = (C,); A.__bases__ = (); A.__bases__ = (dict,); A.__name__ = 1; del A.__name__
FromEntries.__bases__ = (B,); C.__annotations__ = {'z': 1}; C.__annotate__ = 1""".replace("\n", "; ").split("; "):
    run(source)
print(B.__bases__, FromEntries.__mro__, C.__annotations__, C.__annotate__)
