"""Context, cause and traceback, as raising sets them."""


def chain(error):
    names = []
    while error is not None and len(names) < 5:
        names.append(type(error).__name__)
        error = error.__context__
    return names


try:
    try:
        1 / 0
    except ZeroDivisionError:
        [][0]
except IndexError as error:
    print(chain(error), error.__cause__, error.__suppress_context__)

try:
    raise ValueError from KeyError
except ValueError as error:
    print(repr(error.__cause__), error.__suppress_context__)

try:
    try:
        raise KeyError
    except KeyError as first:
        try:
            raise ValueError
        except ValueError:
            raise first
except KeyError as error:
    print("no cycle:", chain(error))

circular = TypeError()
circular.__context__ = circular
try:
    try:
        raise circular
    except TypeError:
        raise OSError
except OSError as error:
    print("a cycle made by hand:", chain(error))

for operand, cause in [(1, None), (ValueError, 1)]:
    try:
        raise operand from cause
    except TypeError as error:
        print(error)

try:
    try:
        raise ValueError
    except (ValueError, 1):
        pass
except TypeError as error:
    print(error)


def inner():
    raise ValueError


def outer():
    inner()


try:
    outer()
except ValueError as error:
    entry = first_entry = error.__traceback__
while entry:
    print(entry.tb_frame.f_code.co_name, entry.tb_lineno)
    entry = entry.tb_next
try:
    first_entry.tb_next.tb_next = first_entry
except ValueError as error:
    print(error)
