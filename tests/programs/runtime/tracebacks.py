"""What the default hooks print, and what the library makes of frames and code."""
import inspect
import sys

sys.stderr = sys.stdout
SOURCE = '''\
def divide(items):
    return items[0] / items.lenght

def fail():
    try:
        divide([1])
    except AttributeError as error:
        error.add_note("a note")
        raise ExceptionGroup("group", [KeyError(1)]) from error
'''
namespace = {}
inspect.linecache.cache["example.py"] = (len(SOURCE), None, SOURCE.splitlines(True), "example.py")
exec(compile(SOURCE, "example.py", "exec"), namespace)
try:
    namespace["fail"]()
except ExceptionGroup as error:
    sys.__excepthook__(type(error), error.with_traceback(error.__traceback__.tb_next), None)

captured = 1
print(inspect.getclosurevars(lambda: len(captured.real)))
