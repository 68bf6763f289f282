# Aliases and unions whose arguments change after they are made, and the arguments of type parameters.
from types import GenericAlias
from typing import ParamSpec, ParamSpecKwargs, TypeAliasType, TypeVar


def show(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


class Moody(type):
    has_hash = False

    def __hash__(cls):
        if not Moody.has_hash:
            raise TypeError("no hash yet")
        return 7


union = Moody("A", (), {}) | int
show(lambda: hash(union))
Moody.has_hash = True
show(lambda: hash(union))


class Late:
    def __repr__(self):
        return "late"


late = Late()
alias = dict[TypeVar("T"), late]
print(alias.__parameters__)
late.__typing_subst__ = lambda value: value
show(lambda: alias[int])


class Emptying:
    def __repr__(self):
        parameters.clear()
        return "emptying"


parameters = [Emptying(), int]
show(lambda: repr(GenericAlias(list, parameters)))

show(lambda: [ParamSpec("P", bound=bound).__bound__ for bound in (None, "text", (int, str), [int])])
show(lambda: TypeVar(name="T", bound=int, covariant=1))
show(lambda: TypeVar("T", int, str, default=None).__constraints__)
show(lambda: TypeVar("T", default=None).has_default())
show(lambda: TypeVar("T", int, str, bound=int))
show(lambda: TypeVar("T", name="T"))
show(lambda: TypeVar("T", bound=int).evaluate_bound())
show(lambda: ParamSpec("P", 1))
show(lambda: ParamSpecKwargs())
show(lambda: TypeAliasType("A", int, type_params=None))
