"""Ints around every boundary between representations."""
import operator


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


EDGES = [sign * (2**bits + step) for bits in (0, 31, 32, 53, 62, 63, 64, 127, 128, 200) for step in (-1, 0) for sign in (1, -1)]
for name in "add sub mul floordiv mod truediv and_ or_ xor lt eq".split():
    function = getattr(operator, name)
    digest = 0
    for a in EDGES:
        for b in EDGES:
            if b:
                numerator, denominator = function(a, b).as_integer_ratio()
                digest = (digest * 31 + numerator + denominator) % 1_000_000_007
    print(name, digest)
print(sum((n << count) + (n >> count) for n in EDGES for count in (0, 1, 62, 64, 65, 127, 300)))
print(all(a == (a // b) * b + a % b and divmod(a, b) == (a // b, a % b) for a in EDGES for b in EDGES if b))
print([(7**300 * k + r) // 7**300 for k in (1, 9, 2**60) for r in (-1, 0, 1)])

show("-7 // 2", "7 % -2", "divmod(-2**62, -1)", "-(-2**62)", "~2**64", "abs(-2**70)", "1 // 0", "2**70 % 0", "1 / 0")
show("2 ** -2", "0 ** 0", "0 ** -1", "(-1) ** (10**30 + 1)", "3 ** 40", "1 << -1", "0 << 10**30", "-5 >> 10**30")
show("1 << 10**30", "10**400 / 10**399", "10**400 / 1", "1 / 10**400", "0 / -5", "3 / 2**1075", "float(2**1024)")
show("pow(3, 10**20, 10**9 + 7)", "pow(-3, 5, -7)", "pow(3, -1, 2**100)", "pow(2, -1, 4)", "pow(2, 1, 0)", "pow(5, 0, 1)")
show("round(25, -1)", "round(35, -1)", "round(-25, -1)", "round(10**30 + 1, -29)", "round(5, -10**4)", "round(True)")
show("(-255).bit_length()", "(2**100 - 1).bit_count()", "(258).to_bytes(3, 'little')", "(-128).to_bytes(signed=True)")
show("(128).to_bytes(signed=True)", "(-1).to_bytes()", "int.from_bytes([255] * 9, signed=True)", "bool.from_bytes(b'a')")
show("True & False", "True + True", "True | 2", "int.__and__(True, True)", "-True", "True.real", "bool(1, 2)")
show("2**53 + 1 == float(2**53)", "2**53 + 1 > float(2**53)", "10**400 < float('inf')", "2**70 != float('nan')")
