import _opcode, marshal, sys


def show(function, *args):
    try:
        print(function(*args))
    except (ValueError, RuntimeError) as error:
        print(type(error).__name__, error)


def nested(depth):
    value = []
    for _ in range(depth - 1):
        value = [value]
    return value


for depth in 2000, 2001:
    show(lambda: len(marshal.dumps(nested(depth), 2)))

show(marshal.loads, b"l\x02\0\0\0\x01\0\0\0")
show(marshal.loads, b"l\0\0\0\0")
numbers = [sign * (2**bits + step) for bits in range(28, 130) for step in (-1, 0, 1) for sign in (1, -1)]
print(marshal.loads(marshal.dumps(numbers)) == numbers)

print(marshal.dumps({"c", "a", "d", "b"}, 2), marshal.dumps(frozenset({("y",), ("x",), b"z"}), 2))

name = sys.intern("an interned " + str(depth))
print(marshal.loads(marshal.dumps(name)) is name, marshal.loads(b"Z\x10an interned 2001") is name)
print(marshal.loads(marshal.dumps(name, 2)) is name)

part = slice([], None)
print(marshal.loads(marshal.dumps([part, part])))
part.start.append(part)
show(marshal.dumps, part)


class Growing:
    def __buffer__(self, flags):
        members.update(range(100))
        return memoryview(b"")


members = {Growing(), Growing()}
show(marshal.dumps, members)
print([_opcode.has_arg(number) for number in (-1, 520)])
