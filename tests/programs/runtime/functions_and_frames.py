"""Function, code, cell and frame objects."""
import sys


def attempt(action, *arguments):
    try:
        print(action(*arguments))
    except Exception as error:
        print(repr(error))


def make(captured):
    def function(a: int, /, b=2, *rest, c=3) -> str:
        "Doc."
        return a, b, c, captured

    return function


function = make("cell")
code = function.__code__
print(function.__qualname__, function.__doc__, function.__defaults__, function.__kwdefaults__, function.__annotations__)
print(code.co_varnames, code.co_freevars, code.co_argcount, code.co_posonlyargcount, make.__code__.co_cellvars)
function.__defaults__, function.__kwdefaults__ = (0, 5), {"c": 6}
function.__closure__[0].cell_contents = "changed"
print(function())
attempt(setattr, function, "__code__", make.__code__)
attempt(setattr, function, "__name__", 1)
attempt(setattr, function, "__defaults__", [])
attempt(type(function), code, {})
attempt(type(function)(code, {}, "copy", (1, 2), function.__closure__, {"c": 3}))

moved = code.replace(co_name="moved", co_firstlineno=100)
print(moved.co_name, max(line for *_, line in moved.co_lines() if line), moved == code, code.replace() == code)


def writes_through():
    plain, shared = 1, 2
    reader = lambda: shared
    variables = sys._getframe().f_locals
    variables["plain"], variables["shared"], variables["extra"] = 10, 20, 30
    locals()["plain"] = "only in a copy"
    print(plain, reader(), sorted(variables), variables.pop("extra"))
    attempt(variables.pop, "plain")
    attempt(sys._getframe().clear)
    return sys._getframe()


frame = writes_through()
print(frame.f_lineno, frame.f_locals["plain"], frame.f_back.f_code.co_name, frame.f_globals is globals())
frame.clear()
print(dict(frame.f_locals))
print(locals() is globals(), sys._getframe().f_locals is globals())
