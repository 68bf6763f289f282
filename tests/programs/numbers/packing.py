"""The struct and array modules."""
import pickle
from array import array
from struct import *


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


show("pack('>bHq', -1, 2, -3)", "unpack('<2h?x3s', b'\\xff\\xff\\1\\0\\2\\0abc')", "calcsize('bi'), calcsize('=bi')")
show("pack('>e', 1 / 3)", "unpack('>efd', pack('>efd', 6e-8, 0.1, 0.1))", "unpack('>FD', pack('>FD', 1j, 2))", "pack('4p', b'abcde')")
show("pack('b', 128)", "pack('i', 1.0)", "pack('<f', 1e300)", "pack('2i', 1)", "unpack('i', b'')", "calcsize('3')", "calcsize('<n')")
show("list(iter_unpack('>H', b'abcd'))", "unpack_from('B', b'abc', -1)", "unpack_from('>H', b'abc', 2)", "Struct(b'<i')")
buffer = bytearray(4)
Struct(">H").pack_into(buffer, 1, 258)
print(buffer)

a = array("h", range(6))
a[1:3] = array("h", [9])
del a[::3]
a.insert(-1, -7)
a.extend(a)
a.reverse()
show("a", "a[::-2]", "a.pop(0), a.index(9), a.count(-7), 3 in a", "a * 2 > a", "a + array('b')", "a[99]", "a.append(2**15)")
show("array('f', [0.1])", "array('w', 'hé')", "array('Q', [2**64 - 1])", "array('d', [1]) == array('B', b'\\1')", "array('x')")
show("[pickle.loads(pickle.dumps(a, protocol)) == a for protocol in (2, 4)]")
with memoryview(a) as view:
    view[0] = 42
    show("a[0], view.format, view.nbytes", "a.append(1)")
a.clear()
print(a)
