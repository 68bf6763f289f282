"""bytes, bytearray and memoryview, and the locking of exported memory."""


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


show(
    "bytes(2), bytes([1, 255]), bytes('é', 'utf-8'), bytes(bytearray(b'a')), bytearray(range(3))",
    "bytes(-1)", "bytes([256])", "bytes('a')", "bytes(1.5)",
    r"""b"'", b'\'"\\\t\x80'""",
    "b'abc'.hex(), b'abcde'.hex(':', 2), b'abcde'.hex(' ', -2), bytes.fromhex(' 61 6263'), bytearray.fromhex(b'61')",
    "bytes.fromhex('6')", "bytes.fromhex('6g')",
    "b'abc'.translate(bytes.maketrans(b'a', b'x'), b'c'), b'-'.join([b'a', bytearray(b'b'), memoryview(b'c')])",
    "97 in b'a', b'a' == bytearray(b'a'), b'a' < bytearray(b'b'), b'a' == 'a', hash(b'a') == hash(memoryview(b'a'))",
    "b'a' + 'b'", "'a' in b'a'", "b'a'.find(256)",
)

data = bytearray(b"abcdef")
data[1:3] = b"X"
data[::2] = b"123"
del data[-1]
data *= 2
data.insert(-1, 33)
data.extend([63])
print(data, data.pop(0))

with memoryview(data) as view:
    part = view[1::3]
    part[0] = 46
    show("data.append(0)", "part.tolist(), part.strides, part.contiguous, bytes(part)", "b'' .join([view]) == data")
show("view[0]", "data.clear()")
del part
show("data.resize(8), data", "memoryview(data).cast('H', (2, 2)).tolist(), memoryview(data).cast('b', (2, 4))[1, -1]")
show("memoryview(b'a').__setitem__(0, 1)", "memoryview(data).__setitem__(0, 256)", "memoryview(data).cast('Z')")


class Exporter:
    def __buffer__(self, flags):
        print("lent", flags)
        return memoryview(b"abc")

    def __release_buffer__(self, view):
        print("returned", bytes(view))


print(bytes(Exporter()))
with memoryview(Exporter()) as view:
    print(view.index(98), view.count(98))
