"""The methods that str, bytes and bytearray share."""

CALLS = [
    ("split",), ("split", None, 1), ("rsplit", None, 1), ("split", "b"), ("rsplit", "ab", 1), ("split", ""),
    ("splitlines",), ("splitlines", True), ("partition", "b"), ("rpartition", "z"),
    ("strip",), ("lstrip", " a"), ("rstrip", "b\n"), ("removeprefix", " "), ("removesuffix", "b"),
    ("find", "b", 3), ("rfind", "ab", 0, -2), ("find", "", 99), ("index", "z"), ("count", "ab"), ("count", "", 1, 4),
    ("startswith", "a", 1), ("endswith", "", 99), ("replace", "ab", "x"), ("replace", "", "-", 3), ("replace", "a", "b"),
    ("center", 15, "*"), ("ljust", 3), ("rjust", 14), ("zfill", 6), ("expandtabs", 4),
    ("upper",), ("title",), ("capitalize",), ("swapcase",), ("istitle",), ("islower",), ("isspace",), ("isalnum",),
    ("__getitem__", slice(None, None, -2)), ("__getitem__", -1), ("__mul__", 2), ("__contains__", "b\t"),
]


def attempt(text, method, arguments):
    try:
        return ascii(getattr(text, method)(*arguments))
    except (ValueError, IndexError) as error:
        return repr(error)


for method, *arguments in CALLS:
    print(method, arguments)
    for text in ["", "-12", " ab\tab\r\nAb\x1cb", "\u2003éab\x85ß\ud83d\ude00b"]:
        print("   ", attempt(text, method, arguments))
    binary = [argument.encode() if isinstance(argument, str) else argument for argument in arguments]
    for text in [b" ab\tab\r\nAb\x1c\xe9b", bytearray(b"-ab ab")]:
        print("   ", attempt(text, method, binary))
