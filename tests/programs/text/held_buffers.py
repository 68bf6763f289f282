"""A bytearray cannot be resized, nor a view released, by Python code that one of its own methods runs."""


class Meddler:
    def __init__(self, action):
        self.action = action

    def __buffer__(self, flags):
        self.action()
        return memoryview(b"a")

    def __repr__(self):
        self.action()
        return "meddler"


def attempt(label, action):
    try:
        print(label, action())
    except (BufferError, RuntimeError, TypeError) as error:
        print(label, type(error).__name__, error)


for name in "find rfind index rindex count startswith endswith split rsplit __contains__".split():
    data = bytearray(b"banana")
    attempt(name, lambda: getattr(data, name)(Meddler(data.clear)))
    data.append(33)
    print(data)

data = bytearray(b"%a")
attempt("format", lambda: data % Meddler(data.clear))
attempt("join", lambda: data.join([b"x", Meddler(data.clear)]))
parts = [b"x", Meddler(lambda: parts.pop()), b"y"]
attempt("shrinking list", lambda: b"".join(parts))


class Separator(bytes):
    def __len__(self):
        interfere()
        return 1


interfere = data.clear
attempt("hex", lambda: data.hex(Separator(b":")))
view = memoryview(data)
interfere = view.release
attempt("hex of a view", lambda: view.hex(Separator(b":")))
view.release()


class Owner(bytes):
    def __hash__(self):
        view.release()
        return 1


view = memoryview(Owner(b"abc"))
attempt("hash", lambda: hash(view))
print(view.tobytes())
view.release()


class Outer:
    class Inner:
        pass


attempt("%c", lambda: "%c" % Outer.Inner())
attempt("%c", lambda: b"%c" % Outer.Inner())
attempt("%i", lambda: b"%i" % 1j)
