"""send, throw and close, also through yield from."""
import sys


def attempt(action, *arguments):
    try:
        print("gave", action(*arguments))
    except BaseException as error:
        print("raised", repr(error))


def inner():
    try:
        while True:
            try:
                print("inner got", (yield "ready"))
            except KeyError:
                return "handled"
    finally:
        print("inner ends")


def outer():
    try:
        yield (yield from inner())
    except GeneratorExit:
        return "closed"


generator = outer()
attempt(generator.send, 1)
attempt(next, generator)
print(generator.gi_suspended, generator.gi_running, generator.gi_yieldfrom.__name__)
attempt(generator.send, 2)
attempt(generator.throw, 3)
attempt(generator.throw, KeyError)
attempt(generator.close)
attempt(generator.throw, OSError("late"))
attempt(next, generator)
print(generator.gi_frame)

generator = outer()
next(generator)
attempt(generator.close)


def stubborn():
    try:
        yield
    except GeneratorExit:
        yield


def recursive():
    yield next(generator)


def stops():
    raise StopIteration
    yield


def returns():
    return (1, 2)
    yield


generator = stubborn()
next(generator)
attempt(generator.close)
generator = recursive()
attempt(next, generator)
attempt(next, stops())
attempt(next, returns())

generator = inner()
next(generator)
del generator
print("after the drop")


def handling():
    try:
        raise KeyError("handled")
    except KeyError:
        yield from shows_stack()


def shows_stack():
    try:
        yield
    except OSError:
        print(sys._getframe().f_back.f_code.co_name)
        yield


generator = handling()
next(generator)
generator.throw(OSError)
try:
    generator.throw(ValueError)
except ValueError as error:
    print(repr(error.__context__))
