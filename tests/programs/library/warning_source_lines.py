"""warn_explicit() asks the loader in `module_globals` for the line that it shows."""
import sys

# Blocking one of importlib's own imports does not break it.
sys.modules["marshal"] = None
import warnings
from types import SimpleNamespace


class Loader:
    def __init__(self, source):
        self.source = source

    def get_source(self, name):
        print("source of", name)
        if isinstance(self.source, Exception):
            raise self.source
        return self.source


def module(source, **spec):
    loader = Loader(source)
    return {"__name__": "far", "__loader__": loader, "__spec__": SimpleNamespace(loader=loader, **spec)}


for line, namespace in [
    (2, module("one\r\n  two\nthree")),
    (0, module("one")),
    (9, module("one")),
    (1, module(None)),
    (1, module("one", name="real")),
    (1, module("one", name=None)),
    (1, module(ImportError())),
    (1, module(ValueError())),
    (1, {}),
    (1, {"__name__": "far", "__loader__": Loader("old")}),
    (1, {"__name__": "far", "__spec__": None}),
    (1, []),
]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            warnings.warn_explicit("text", UserWarning, "nowhere", line, module_globals=namespace)
        except (TypeError, ValueError) as error:
            print(repr(error))
    print([(warning.category.__name__, warning.line) for warning in caught])
print(sys.modules["marshal"])
