"""The exception being handled is that of the innermost running frame that has one."""
import sys


def handler(name):
    try:
        raise KeyError(name)
    except KeyError:
        yield repr(sys.exception())
        try:
            yield from plain()
        except ValueError as error:
            yield repr(error.__context__)
    yield repr(sys.exception())


def plain():
    yield repr(sys.exception())


def deep(depth, generator):
    return deep(depth - 1, generator) if depth else (next(generator), repr(sys.exception()))


for _ in range(2):
    first, second, dropped = handler("first"), handler("second"), handler("dropped")
    print(next(first), next(dropped), sys.exception())
    try:
        raise OSError("outer")
    except OSError:
        print(deep(50, second), deep(50, first), deep(3, plain()))
        del dropped
        print(first.throw(ValueError()), next(first), repr(sys.exception()))
    print(list(second), sys.exception())
