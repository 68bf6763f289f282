"""Packages, relative and circular imports, namespace packages, and their errors."""
import os
import sys
import tempfile

FILES = {
    "shop/__init__.py": "__all__ = ['cart']",
    "shop/cart.py": "from . import prices\nfrom .prices import TAX",
    "shop/prices.py": "from . import cart\nTAX = 7",
    "shop/beyond.py": "from ... import anything",
    "egg.py": "from hen import HEN\nEGG = 1",
    "hen.py": "from egg import EGG\nHEN = 1",
    "broken.py": "1 / 0",
    "swapped.py": "import sys\nsys.modules[__name__] = 'replacement'",
    "spread/part.py": "NAME = __name__",
}

with tempfile.TemporaryDirectory() as folder:
    for name, source in FILES.items():
        os.makedirs(os.path.dirname(f"{folder}/{name}"), exist_ok=True)
        with open(f"{folder}/{name}", "w") as file:
            file.write(source)
    sys.dont_write_bytecode = True
    sys.path.insert(0, folder)
    sys.modules["blocked"] = None

    from shop import *
    import swapped

    print(cart.TAX, cart.__package__, cart.__spec__.name, cart.__file__.removeprefix(folder), swapped)
    for statement in (
        "import missing",
        "import shop.missing",
        "import shop.cart.deeper",
        "from shop import missing",
        "from sys import missing",
        "import shop.beyond",
        "import egg",
        "import broken",
        "import blocked",
    ):
        try:
            exec(statement)
        except Exception as error:
            print(type(error).__name__, str(error).replace(folder, ""))
    print("broken" in sys.modules, "egg" in sys.modules)

    import spread.part

    print(spread.part.NAME, spread.__file__, [path.removeprefix(folder) for path in spread.__path__])
