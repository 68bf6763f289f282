"""importlib's objects are real, even those made before it was imported."""
import builtins
import keyword
import sys

early = keyword.__spec__

import importlib.machinery
import importlib.util
import linecache

print(type(early) is importlib.machinery.ModuleSpec, type(early.loader).__name__, early is keyword.__spec__)
print(sys.__spec__.origin, sys.__loader__ is importlib.machinery.BuiltinImporter, sys)
print(importlib.machinery.PathFinder in sys.meta_path, importlib.util.find_spec("missing"))
print(importlib.reload(keyword) is keyword, importlib.import_module(".util", "importlib").__name__)
print(linecache.getline(keyword.__file__, 1)[:11])


class Invented:
    def find_spec(self, name, path, target=None):
        return importlib.util.spec_from_loader(name, self) if name == "invented" else None

    def create_module(self, spec):
        return None

    def exec_module(self, module):
        module.answer = 42


sys.meta_path.append(Invented())
from invented import answer

print(answer)
builtins.__import__ = lambda name, globals, locals, fromlist, level: (name, fromlist, level)
import anything

print(anything)
