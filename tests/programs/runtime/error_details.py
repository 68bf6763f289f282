# Details that `traceback`, `inspect` and `keyword` rely on.
import keyword
import traceback


def unbound():
    local += 1


try:
    unbound()
except UnboundLocalError as error:
    print(error.name)
try:
    compile("whille True:\n    pass\n", "<text>", "exec")
except SyntaxError as error:
    print(traceback.format_exception_only(error)[-1])
print(type(keyword.iskeyword).__name__, [type(method).__name__ for method in (dict.__getitem__, tuple.__getitem__)])
for call in (lambda: (1).__pow__(), lambda: unbound.__code__.replace(1)):
    try:
        call()
    except TypeError as error:
        print(error)
