"""Reading ints, floats and complex numbers from text."""
import sys


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


show("int(' -1_000\\v')", "int('0x_ff', 0)", "int('0b1', 16)", "int('z', 36)", "int('00', 0)", "int('١٢')", "int(b'12')")
show("int('010', 0)", "int('1__0')", "int('+-1')", "int('')", "int(b'x')", "int([])", "int(1, 10)", "int('1', 1)")
show("int('9' * 30)", "int(-1e30)", "int(float('nan'))", "int(float('inf'))", "int(base=10)", "int(bytearray(b'11'), 2)")
show("int('1' * 5000 + 'x')", "format(1, '٣')")
show("int('1' * 4301)", "str(10**4300)", "len(str(-10**4299))", "len(hex(10**5000))", "sys.set_int_max_str_digits(1)")
sys.set_int_max_str_digits(0)
show("len(str(int('7' * 5000)))")
show("float(' 1_0.5e-1 ')", "float('-iNfinity')", "float('.5')", "float('5.')", "float('1e400')", "float('\\u20033.5')")
show("float('.')", "float('1_.0')", "float('0x1')", "float(b'a')", "float(None)", "float.from_number('1')")
show("(0.1).hex()", "(5e-324).hex()", "float.fromhex('-0x1.8p1')", "float.fromhex('1.00000000000008000000001')")
show("float.fromhex('0x3p-1076')", "float.fromhex('0x1p1024')", "float.fromhex('0x.p0')", "float.fromhex('nan')")
show("complex('( 1e+1-2.5J )')", "complex('-j')", "complex('1+j')", "complex('infj')", "complex('1 + 2j')", "complex('1__0')")
show("complex(1, -0.0)", "complex([])", "complex('1', 2)", "complex.from_number(2)")


class Index:
    def __index__(self):
        return 7


class Wrong:
    def __int__(self):
        return "7"

    def __float__(self):
        return 7


class Count(int):
    pass


show("int(Index())", "float(Index())", "complex(Index())", "hex(Index())", "int(Wrong())", "float(Wrong())")
show("type(Count('3')).__name__", "type(+Count(3)).__name__", "type(Count.from_bytes(b'a')).__name__")
