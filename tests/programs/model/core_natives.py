"""The natives of the core types: their signatures, their documentation and what they say of wrong arguments."""
import collections
import inspect
import os
import sys
import types
import warnings


def show(call, *args, **kwargs):
    try:
        print(repr(call(*args, **kwargs)))
    except Exception as error:
        print(type(error).__name__, error)


for native in (
    object, property, classmethod, staticmethod, types.ModuleType, types.TracebackType, object.__format__,
    object.__reduce_ex__, object.__init_subclass__, object.__subclasshook__, type.mro, type.__prepare__,
    type.__instancecheck__, property.getter, property.__set_name__, property.__get__, BaseException.add_note,
    BaseException.with_traceback, types.GeneratorType.send,
    types.AsyncGeneratorType.aclose, types.FrameType.clear, int.__new__, list.__class_getitem__,
):
    print(native.__qualname__, inspect.signature(native), bool(native.__doc__))
print([kind.__text_signature__ for kind in (type, super, BaseException, OSError, ImportError)])
print([kind.__itemsize__ for kind in (tuple, os.terminal_size, bytes, list, object)])

show(property, 1, 2, 3, 4, 5)
show(property, fgot=1)
show(property().__set_name__, 1)
show(classmethod)
show(staticmethod, function=len)
show(types.ModuleType, 1)
show(types.ModuleType, doc="text")
show(types.TracebackType, None, 1, 2, 3)
show(types.TracebackType, None, sys._getframe(), 1 << 40, 3)
show(super, int, 1, 2)
show(object, 1)
show(object().__format__, 1)
show(object().__reduce_ex__, 1 << 40)
show(ImportError, "text", nome="a")
show(NameError, "text", obj=1)
show(ValueError, name="a")
show(lambda: ImportError("text", name=None, path="p").__reduce__())
show(lambda: AttributeError(1, 2, name="n", obj=3).__reduce__())
show(os.terminal_size, sequence=(1, 2))
show(os.terminal_size((1, 2)).__replace__, lines=3)
for descriptor in (property(), classmethod(len), staticmethod(len), str.lower, os.terminal_size.lines, show):
    show(descriptor.__get__, None, None)


def waits():
    while True:
        try:
            yield
        except ValueError as error:
            yield error


generator = waits()
next(generator)
show(generator.throw)
show(generator.throw, 1, 2, 3, 4)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    show(generator.throw, ValueError)
    next(generator)
    show(generator.throw, ValueError, None)
    print([warning.category.__name__ for warning in caught])


def variables(first=1):
    proxy = sys._getframe().f_locals
    print(proxy.get("other"), proxy.setdefault("other", 2), proxy.pop("other"), proxy.pop("other", None))
    show(proxy.pop, "first")
    show(proxy.pop, "other")
    print(proxy.keys(), reversed(proxy), proxy == type(proxy)(sys._getframe()))


variables()


class Forgetful(type):
    def mro(cls):
        return (object,)


show(Forgetful, "Missing", (), {})


class Unprintable(collections.UserList):
    def __repr__(self):
        raise KeyError("no text")


for sequence in (list, collections.deque):
    members = sequence([ValueError(1)])
    group = ExceptionGroup("several", members)
    members.clear()
    print(repr(group), group.exceptions)
show(ExceptionGroup, "several", Unprintable([ValueError(1)]))
