"""Deferred annotations, type parameters and aliases."""


def function(a: Later, /, *rest: int, key: "text" = 1) -> list[Later]:
    local: never_evaluated = 1


class Holder:
    Alias = int
    first: Alias
    __private: Later = 0
    if False:
        skipped: str
    else:
        taken: bytes

    def method(self, value: Alias): ...


Later = float
print(function.__annotations__, Holder.__annotations__, Holder.method.__annotations__)

namespace = {}
exec("a: int\nif not a_flag:\n    b: str", {"a_flag": True}, namespace)
print(sorted(namespace))

exec("""from __future__ import annotations
x: dict[str, (1, 2)] | -y ** 2
def f(a: lambda p, /, *q, r=1: (yield_, [i for i in z if i]), *b: *Ts) -> f'{a!r:>{w}}' 'é\\n': pass
class C:
    y: a.b[1:2, ::3](*c, d=1e100, **e) if not p else b'\\0'
""", namespace)
print(namespace["__annotations__"], namespace["f"].__annotations__, namespace["C"].__annotations__, sep="\n")


def generic[T: Later, *Ts, **P = [int]](value: T, default=1, *, key=2) -> T:
    return T, default, key


class Box[T: (int, str)]:
    type Pair[U] = tuple[T, U, Size]
    Size = int


T, Ts, P = generic.__type_params__
print(generic(0), T.__bound__, P.__default__, generic.__annotations__, generic.__qualname__)
print(Box.__type_params__[0].__constraints__, Box.Pair.__value__, Box.__orig_bases__)
