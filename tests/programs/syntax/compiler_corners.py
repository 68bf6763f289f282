import sys

x = 1
print([t.interpolations[0].expression for t in (t"{ x }", t"{ x !r}", t"{ x :>2}", t"{x == 1 = }")])

try:
    exec("__conditional_annotations__ = 0\nx: int", {})
except TypeError:
    print("TypeError")

for limit in 0, 700:
    sys.set_int_max_str_digits(limit)
    try:
        print(eval("1" * 5000).bit_length())
    except SyntaxError as error:
        print(error.msg[:30])
