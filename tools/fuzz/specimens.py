"""Runs inside the interpreter under test: values whose hooks log, and `watch`, which records what a call does to them.

Run as a script, it lists the built-ins that can be called.
"""

import array
import bisect
import builtins
import collections
import collections.abc
import functools
import heapq
import itertools
import math
import operator
import types
from collections.abc import Callable
from typing import Any

TYPES: list[Any] = [str, bytes, bytearray, int, float, complex, list, tuple, dict, set, frozenset, range, slice]
TYPES += [memoryview, array.array, collections.deque, collections.OrderedDict, collections.defaultdict]
MODULES = [builtins, math, itertools, operator, heapq, bisect, functools]
# Their results depend on addresses, sizes or the hashes of strings, or they reach outside the call.
UNCOMPARED = set(
    """__class__ __class_getitem__ __delattr__ __dir__ __getattribute__ __getstate__ __hash__ __init_subclass__ __new__
    __reduce_ex__ __setattr__ __sizeof__ __subclasshook__ __alloc__ __release_buffer__ __getformat__ buffer_info
    __buffer__ _from_flags breakpoint compile delattr dir eval exec globals hash id input locals open print setattr
    super type vars cached_property partialmethod singledispatchmethod""".split()
)
UNHOOKED = UNCOMPARED - {"__hash__"} | {"__init__"}
MOST_ITEMS = 8

calls: list[str] = []


def hook(name: str, label: str, method: Callable[..., Any]) -> Callable[..., Any]:
    def logged(*arguments: Any, **named: Any) -> Any:
        calls.append(f"{label}.{name}")
        return method(*arguments, **named)

    return logged


@functools.cache
def subclass(base: type, hooked: bool, but: str) -> type:
    methods = {name: getattr(base, name) for name in dir(base) if hooked and name not in UNHOOKED | {but}}
    unbound = {name: method for name, method in methods.items() if callable(method) and not hasattr(method, "__self__")}
    hooks = {name: hook(name, base.__name__, method) for name, method in unbound.items()}
    return type("Sub", (base,), hooks)


def loud(value: Any, but: str = "", hooked: bool = True) -> Any:
    """An equal instance of a subclass whose methods log, but for one."""
    leading = [getattr(value, name) for name in ("typecode", "default_factory") if hasattr(value, name)]
    base: type = type(value)
    return subclass(base, hooked, but)(*leading, value)


def quiet(value: Any) -> Any:
    """An equal instance of a subclass that overrides nothing."""
    return loud(value, hooked=False)


def duck(value: Any, *names: str) -> Any:
    """An object that has only these methods of the value."""
    methods = {name: staticmethod(hook(name, "duck", getattr(value, name))) for name in names}
    return type("Duck", (), {"__repr__": lambda _: "duck", **methods})()


def returning(*items: Any) -> Any:
    """A generator whose StopIteration has a value."""
    yield from items
    return "returned"


def first(*arguments: Any) -> Any:
    calls.append("first")
    return arguments[0]


def drain(iterator: Any, depth: int) -> list[Any]:
    items = []
    try:
        for _ in range(MOST_ITEMS):
            items.append(describe(next(iterator), depth))
    except StopIteration as stop:
        items.append(("stop", stop.args))
    except Exception as error:
        items.append(type(error).__name__)
    return items


def describe(value: Any, depth: int = 0) -> Any:
    """The types and contents of a value. It calls no hook, except to drain an iterator."""
    name, base = type(value).__name__, next((base for base in type(value).__mro__ if base in TYPES), None)
    if depth > 3:
        return name
    if base is None:
        if isinstance(value, collections.abc.MappingView) or hasattr(value, "__next__"):
            return name, drain(value if hasattr(value, "__next__") else iter(value), depth + 1)
        return name
    kind: Any = base
    if issubclass(kind, dict):
        return name, [(describe(key, depth + 1), describe(item, depth + 1)) for key, item in kind.items(value)]
    if kind in (list, tuple, set, frozenset, collections.deque):
        items = [describe(item, depth + 1) for item in itertools.islice(kind.__iter__(value), 40)]
        return name, sorted(items, key=repr) if kind in (set, frozenset) else items
    if kind is memoryview:
        return name, "released" in repr(value) or (value.format, value.shape, value.tobytes())
    return name, "slice" if kind is slice else kind.__repr__(value)[:200]


def watch(function: Any, /, *arguments: Any, **named: Any) -> Any:
    """The call's result or the type of its error, the hooks that ran, and the first argument afterwards."""
    calls.clear()
    try:
        outcome = describe(function(*arguments, **named))
    except Exception as error:
        outcome = type(error).__name__
    return outcome, calls[:40], [describe(argument) for argument in arguments[:1] if not hasattr(argument, "__next__")]


def callables() -> list[str]:
    names = []
    for owner in TYPES + MODULES:
        for name, member in sorted(vars(owner).items()):
            is_native = not isinstance(member, types.FunctionType) and callable(getattr(owner, name))
            is_public = owner in TYPES or not name.startswith("_") and name.islower()
            if is_native and is_public and name not in UNCOMPARED and type(member).__module__ == "builtins":
                names.append(f"{owner.__name__}.{name}".removeprefix("builtins."))
    return names + ["array", "deque", "OrderedDict", "defaultdict", "Counter"]


NAMES: dict[str, Any] = {each.__name__: each for each in [*MODULES, *TYPES, loud, quiet, duck, returning, first]}
NAMES |= {
    "watch": watch,
    "Counter": collections.Counter,
    "proxy": types.MappingProxyType,
    "inf": math.inf,
    "nan": math.nan,
}

if __name__ == "__main__":
    print(*callables())
