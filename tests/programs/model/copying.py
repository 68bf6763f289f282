# How objects describe themselves to copy and pickle; namespaces, proxies and modules.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


import copy
from types import MappingProxyType, ModuleType, SimpleNamespace

class Plain:
    def __init__(self): self.a = [1]

class Mixed(Plain):
    __slots__ = ("b",)

class Items(list): pass

mixed = Mixed()
mixed.b = 2
module = ModuleType("m", "Doc.")
module.__getattr__ = lambda name: name.upper()
space = SimpleNamespace({"a": 1}, b=2)
proxy = MappingProxyType({"k": 1})

for source in """Plain().__reduce_ex__(2)[1:]; mixed.__getstate__(); copy.deepcopy(mixed).b; copy.copy(Items([1, 2])); object().__getstate__()
copy.copy(module); copy.copy(n for n in ()); module.x; module.__doc__; ModuleType('m').x; ModuleType('m'); module.__annotations__
space; copy.replace(space, a=5); space == SimpleNamespace(b=2, a=1); hash(space); proxy; proxy | {'j': 2}; proxy == {'k': 1}
proxy.get('x', 0); MappingProxyType([])""".replace("\n", "; ").split("; "):
    show(source)
