# Attribute lookup, descriptors, slots and super.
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


class Data:
    def __set_name__(self, owner, name): self.name = name
    def __get__(self, instance, owner): return "data", self.name, instance is None
    def __set__(self, instance, value): print("set", self.name, value)

class NonData:
    def __get__(self, instance, owner): return "non-data"

class Holder:
    data = Data()
    plain = NonData()
    @property
    def fixed(self):
        "The doc."
        return 1
    @property
    def failing(self): raise AttributeError("inner")
    @classmethod
    def make(cls): return cls.__name__
    @staticmethod
    def helper(x): return x
    def method(self): return "method"

class Fallback(Holder):
    def __getattr__(self, name): return "fallback " + name
    def method(self): return "sub", super().method(), super(Fallback, self).make()

class Slotted:
    __slots__ = ("b", "a", "__hidden")
    limit = 1

h, s = Holder(), Slotted()
h.__dict__.update(data=1, plain=2)
for source in """h.data; h.plain; Holder.data; Holder.plain; h.fixed; Holder.fixed.__doc__; Holder.fixed.__name__; h.failing; h.absent
Holder.absent; Fallback().failing; Fallback().method(); Fallback.make(); h.helper(3); h.method == h.method; h.method.__name__
s.a; s.__dict__; Slotted.a; Slotted._Slotted__hidden; Slotted.a.__get__(h); getattr(h, 1); getattr(h, 'x', None); hasattr(h, 'failing')
[name for name in dir(h) if name[0] != '_']; vars(1); super(Fallback, Fallback()); super(Fallback, h); super(); super(Holder, h).x
len; str.join; object.__init__; type(h.__str__); [].append.__qualname__; dict.__dict__['fromkeys']; type.__dict__['__name__']
callable(h); callable(Holder.__dict__['helper']); Holder.__dict__['make'].__name__""".replace("\n", "; ").split("; "):
    show(source)

for source in """h.data = 5; del h.data; h.fixed = 2; del h.fixed; del h.absent; s.c = 1; s.limit = 2; del s.a; s.a = 1; del s.a
h.__dict__ = 1; h.__class__ = Slotted; h.__class__ = int; h.__class__ = Fallback; (1).x = 2; int.x = 2; del Holder.absent
object.__setattr__(Holder, 'x', 1); Holder.__dict__['x'] = 1""".replace("\n", "; ").split("; "):
    run(source)

try:
    s.absent
except AttributeError as error:
    print(error.name, error.obj is s)

class Wide: pass
for _ in range(4):
    wide = Wide()
    for n in range(40):
        setattr(wide, f"a{n}", n)
print(sum(vars(wide).values()), list(vars(wide))[-2:])
