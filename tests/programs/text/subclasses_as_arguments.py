# Which hooks of a subclass the methods of text run, and where they hand back the very object that they were given.
import array
import json
import unicodedata


def watched(base, *hooks):
    def watcher(hook):
        return lambda self, *arguments: calls.append(hook) or getattr(base, hook)(self, *arguments)

    return type(base.__name__.title(), (base,), {hook: watcher(hook) for hook in hooks})


def types(value):
    return [types(item) for item in value] if type(value) in (list, tuple) else type(value).__name__


Str = watched(str, "__iter__", "__len__")
Bytes = watched(bytes, "__buffer__", "__bytes__")
Bytearray = watched(bytearray, "__buffer__")
List = watched(list, "__iter__", "__len__")
gaps, grown = memoryview(b"abab")[::2], bytearray(b"a")
for source in """
    Str("a,b").partition(Str(","))
    Str("a").rpartition(",")
    Bytes(b"a").partition(b",")
    b"a,b".partition(bytearray(b","))
    bytearray(b"aab").partition(gaps)
    Str("a").split("long")
    Str("a").format()
    Str("a") % ()
    "{:1}".format(Str("a"))
    "{:2}".format(Str("a"))
    format(Str(""), "s")
    unicodedata.normalize("NFC", Str("a"))
    "".join(List(["a", "b"]))
    json.dumps(List([1]))
    bytes(List([1]))
    b"a".startswith(Bytes(b"a"))
    b"a".translate(None, Bytes(b"a"))
    b"%s" % Bytes(b"a")
    str(Bytes(b"a"), "ascii")
    Bytes(b"a") + b"b"
    Bytearray(b"a") == b"a"
    Bytearray(b"a").decode()
    array.array("B", Bytes(b"a"))
    array.array("B").index(1, None)
    grown.extend(gaps)
    grown.__iadd__(grown)
""".strip().splitlines():
    calls = []
    try:
        result = types(eval(source.strip()))
    except Exception as error:
        result = repr(error)
    print(source.strip(), "->", result, calls)
