# The signatures of the numeric types' natives, and how they take their arguments.
import array
import inspect
import types


def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


for native in (
    bin, hex, oct, round, aiter, bool, float, complex, type(None), type(...), types.MethodType, types.GenericAlias,
    int.to_bytes, int.from_bytes, int.__round__, int.__pow__, int.bit_length, float.fromhex, float.from_number,
    complex.from_number, array.array.index, array.array.pop, array.array.fromfile, types.CodeType.replace,
):
    print(native.__qualname__, inspect.signature(native), bool(native.__doc__))


class Counted(list):
    def __len__(self):
        print("__len__")
        return super().__len__()


class Convertible:
    def __bytes__(self):
        return b"\x01\x00"


class Tagged(float):
    def __init__(self, x, tag):
        self.tag = tag


inf = float("inf")
for line in """\
int(1, 2, 3)
int(x=1)
int(base=2)
int("1", None)
int("11", base=2)
float(x=1)
float(1, 2)
float()
Tagged(2, tag="t").tag
bool(x=1)
complex(real="1")
complex("1")
complex(imag=2)
complex(1, None)
type(None)(1)
type(...)(a=1)
round(number=25, ndigits=-1)
round(2.5, None)
(1).to_bytes(1, None)
(-2).to_bytes(byteorder="little", length=2, signed=1)
(1).to_bytes(1, "big", True)
(1).__format__(1)
(2).__pow__(5, 7)
(2.0).__rpow__(3, None)
int.from_bytes(Counted([1, 2]))
int.from_bytes(Convertible(), "little")
int.from_bytes(iter([255]), signed=True)
int.from_bytes(3)
int.from_bytes("a")
(1+2j) ** complex(inf, -0.0)
(1+2j).__lt__(1)
array.array()
array.array("i", x=1)
array.array("i", None)
array.array("i").index(1, None)
array.array("i", [1, 2, 1]).index(1, 1, 10**30)
array.array("i", [1]).pop(None)
types.CellType(1, 2)
types.MethodType(1)
types.GenericAlias(1)""".splitlines():
    show(line)
