# `__builtins__` can be any object, and is asked for each name by subscript.
import builtins
import types


class Inventing(dict):
    def __missing__(self, name):
        return {"range": range}.get(name, name.upper())


SOURCE = """
def hot():
    for _ in range(300):
        last = len
    return last
result = hot(), hot.__builtins__ is __builtins__
"""
for given in (None, 123, {}, builtins, types.MappingProxyType({"range": range, "len": 1}), Inventing()):
    for source in (SOURCE, "result = 1 + 1", "import sys", "class C: pass"):
        namespace = {"__builtins__": given}
        try:
            exec(source, namespace)
            print(namespace.get("result"))
        except Exception as error:
            print(type(error).__name__, error)
