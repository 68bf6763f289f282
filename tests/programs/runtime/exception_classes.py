"""The attributes, text and pickling of the built-in exception classes."""


def show(error, *names):
    print(repr(error), "|", error, "|", [getattr(error, name) for name in names])


def attempt(action):
    try:
        print(action())
    except Exception as error:
        print(type(error).__name__, error)


show(ValueError(), "args")
show(ValueError("a", 2), "args")
show(KeyError("key"))
show(StopIteration(1, 2), "value")
show(SystemExit(1, 2), "code")
show(ImportError("no", name="m", path="p"), "msg", "name", "path")
show(AttributeError("no", name="x", obj=3), "name", "obj")
show(NameError("no", name="x"), "name")
show(OSError(2, "gone", "a", None, "b"), "errno", "strerror", "filename", "filename2")
show(OSError("one"), "errno")
show(BlockingIOError(1, "later", 5), "characters_written", "filename")
show(SyntaxError("bad", ("dir/file.py", 3, 4, "text")), "lineno", "offset", "end_lineno")
show(UnicodeEncodeError("ascii", "a\xe9", 1, 2, "why"), "start", "end")
show(UnicodeDecodeError("utf-8", bytearray(b"\xff\xfe"), 0, 2, "why"), "object")
show(UnicodeTranslateError("\u20ac", 0, 1, "why"), "encoding")

attempt(lambda: ValueError(x=1))
attempt(lambda: ImportError(x=1))
attempt(lambda: UnicodeEncodeError("ascii"))
attempt(lambda: SyntaxError("bad", (1, 2)))
attempt(lambda: OSError().characters_written)
attempt(lambda: setattr(ValueError(), "__cause__", 1))
attempt(lambda: ValueError().with_traceback(1))
attempt(lambda: OSError(2, "gone", "a").__reduce__())
attempt(lambda: ImportError("no", name="m").__reduce__())


class Both(KeyError, AttributeError):
    pass


class Custom(OSError):
    def __init__(self, what):
        super().__init__(2, what)


class Tagged(Exception):
    def __init__(self):
        self.tag = "set"


class InheritsInit(ValueError, Tagged):
    pass


show(Both("x"), "name")
show(Custom("thing"), "errno")
print(hasattr(InheritsInit(), "tag"), IOError is OSError, ExceptionGroup.__mro__)

noted = ValueError()
noted.add_note("first")
noted.add_note("second")
print(noted.__notes__, noted.__dict__)
