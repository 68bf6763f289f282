"""Leaving `try`, `with` and loops by every route."""
import sys
import warnings

warnings.simplefilter("ignore")


class Manager:
    def __init__(self, name, suppress=False):
        self.name, self.suppress = name, suppress

    def __enter__(self):
        print("enter", self.name)
        return self.name

    def __exit__(self, kind, error, traceback):
        print("exit", self.name, kind and kind.__name__)
        return self.suppress


def return_through_everything():
    for outer in range(2):
        with Manager("a") as a, Manager("b") as b:
            try:
                try:
                    raise KeyError
                except KeyError:
                    for inner in range(2):
                        return a + b
            finally:
                print("finally", sys.exception())


print(return_through_everything(), sys.exception())

for number in range(4):
    try:
        with Manager(number, suppress=number == 2):
            if number == 0:
                continue
            if number == 3:
                break
            raise ValueError(number)
    except ValueError as error:
        print("caught", error)
    else:
        print("else")
    finally:
        print("finally", number)
else:
    print("not reached")

exec("""
def overridden():
    for n in range(3):
        try:
            return [n]
        finally:
            if n < 2:
                continue

def swallowed():
    try:
        1 / 0
    finally:
        return "swallowed"
""")
print(overridden(), swallowed(), sys.exception())

try:
    try:
        raise KeyError("first")
    except KeyError as error:
        raise IndexError("second")
except IndexError as error:
    print(repr(error.__context__))

try:
    try:
        raise ExceptionGroup("group", [KeyError(1), ValueError(2), OSError(3)])
    except* KeyError as group:
        print("handled", group.exceptions)
    except* TypeError:
        print("not reached")
    except* ValueError:
        raise RuntimeError("new")
except ExceptionGroup as group:
    print(repr(group))

try:
    int("x")
except KeyError, ValueError:
    print("without parentheses")
