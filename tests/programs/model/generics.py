# Generic aliases, unions, type parameters and type aliases.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


from typing import Generic, NoDefault, ParamSpec, TypeVar, TypeVarTuple, Union

T, P, Ts = TypeVar("T", covariant=True), ParamSpec("P"), TypeVarTuple("Ts")

class Box[A: int, B: (str, bytes) = str]: pass
type Pair[X] = tuple[X, X]
type Lazy = Undefined
def first[X, *Rest, **Q](): pass

for source in """dict[str, list[T]]; dict[str, list[T]][int]; list[int][int]; dict[T, T][int, int]; tuple[()]; tuple[int, ...]; [*tuple[int]]
tuple[T, *Ts][int, str, bytes]; list[int]('ab'); list[int].__name__; list[int] == list[int]; isinstance([], list[int])
int | None; int | str | int; int | int; None | None; int | 1; Union[int, 'X']; Union[()]; int | str == str | int; (list[T] | None)[int]
len({int | str, str | int}); type(int | str); T | None; T, P, Ts, P.args, P.kwargs; T.__default__; T.__module__; TypeVar('U', int)
Box.__type_params__; Box.__type_params__[0].__bound__; Box.__type_params__[1].__constraints__; Box[int]; Box.__orig_bases__; Box.__mro__
Pair; Pair[int]; Pair.__value__; Pair | None; Lazy.__value__; Lazy[int]; first.__type_params__; TypeVar('U', bound=int).evaluate_bound(4)""".replace("\n", "; ").split("; "):
    show(source)
