"""The annotations and odd fields of the classes of `ast`, and two corners of its trees."""
import ast
import warnings

print(ast.arg.__annotations__, ast.Pass.__annotations__, ast.stmt.__annotations__)
print(ast.Call.__annotations__ is ast.Call._field_types)


class Derived(ast.Name):
    pass


print(Derived.__annotations__, Derived._field_types)


class Odd(ast.AST):
    _fields = (b"bytes", "text")
    _field_types = {"text": int}


with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    Odd()
    print(Odd(text=1).text)
for warning in caught:
    print(warning.message)
try:
    Odd(1)
except TypeError as error:
    print(error)

for spelling in "Tru\u1d49", "Fal\u017fe", "N\xbane":
    try:
        ast.parse(spelling)
    except ValueError as error:
        print(error)

for docstring in "''", "'''\n    long'''":
    print(vars(ast.parse(f"def f():\n    {docstring}", optimize=2).body[0].body[0]))
