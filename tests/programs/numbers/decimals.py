"""The native decimal module. Nothing here depends on the width of a machine word."""
import contextvars
import copy
import decimal
import math
import numbers
import pickle
from decimal import *
from fractions import Fraction

D = Decimal


def show(*expressions):
    for expression in expressions:
        with localcontext(flags=[]) as context:
            try:
                result = repr(eval(expression))
            except Exception as error:
                result = f"{type(error).__name__}: {error}"
            print(expression, "->", result, *[signal.__name__ for signal, is_set in context.flags.items() if is_set])


print("construction")
show("D()", "D(' -1_0.50e+3 ')", "D('١٢.٥')", "D('sNaN012')", "D('-iNf')", "D(True)", "D(-10**40)", "D(0.1)", "D(-0.0)")
show("D((1, [0, 1, 2], -5))", "D((0, (7,), 'N'))", "D.from_float(2.5)", "D.from_number(7)", "D.from_number('7')")
show("D('1e')", "D('.')", "D('1e9999999999999999999')", "D(None)", "D((0, (10,), 0))", "D(1, 2)")
show("Context(prec=3).create_decimal('1.2350')", "Context(prec=3).create_decimal('NaN1234')", "getcontext().create_decimal(' 1')")

print("arithmetic")
show("D('1.10') + D('2.205')", "1 - D('1.00')", "D('1e30') + D('1e-30')", "D('1.5') * -4", "D(10**20 + 1) * (10**20 - 1)")
show("D(1) / 7", "D('2.400') / 2", "1000 / D('1e2')", "D(-7) // 2", "D(-7) % 2", "divmod(D('7.5'), -2)", "D(7).remainder_near(2)")
show("D(1) / 0", "D(0) / 0", "divmod(D(1), 0)", "D('1e40') // 3", "D('inf') - D('inf')", "D('nan7') + 1", "D(1) + 1.0")
show("D('9e999999') * 10", "D('1e-999999') / 3", "D('1e-999999') ** 2", "-D(0)", "abs(D('-0.0'))", "D(3).fma(5, D('0.5'))")
show("sum(D(n) / 100 for n in range(100))", "D('1.05') ** 30", "D(2) ** -3", "D('1.0') ** 3", "D(4) ** D('0.5')", "pow(D(3), 200, 77)")
show("D(2).sqrt()", "D('0.0400').sqrt()", "D(1).exp()", "D('-1e-40').exp()", "D(10).ln()", "D('1.000000001').ln()")
show("D(2).log10()", "D('1e-7').log10()", "D(-1).ln()", "D('1e20').exp()", "D(0) ** 0")
show("Context(prec=300).ln(3)", "Context(prec=300).exp(D('-123.456'))", "Context(prec=300).power(7, D('0.3'))")
show("Context(prec=MAX_PREC).divide(1, 64)", "Context(prec=MAX_PREC).sqrt(144)", "Context(prec=MAX_PREC).power(2, 200)")

print("rounding")
for mode in ROUND_UP, ROUND_DOWN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_HALF_EVEN, ROUND_05UP:
    values = [D(text).quantize(D("0.1"), mode) for text in ("0.25", "-0.35", "0.51", "-9.99", "1e-9")]
    print(mode, *values, Context(prec=2, rounding=mode, Emax=3, traps=[]).multiply(-999, 999))
show("round(D('2.5'))", "round(D('2.675'), 2)", "round(D(1250), -2)", "math.floor(D('-0.1'))", "math.ceil(D('0.1'))", "int(D('-1.9e3'))")
show("D('1.5').to_integral_exact()", "D('1.5').to_integral_value(ROUND_DOWN)", "D('120.00').normalize()", "D(1).quantize(D('1e-28'))")
show("D(1).next_minus()", "D(0).next_toward(1)", "D('12.5').scaleb(3)", "D('0.03').logb()", "IEEEContext(32).plus(D('1e96'))")
show("D(1100).logical_xor(1010)", "Context(prec=5).logical_invert(101)", "Context(prec=5).rotate(12345, 2)", "D(12345).shift(-2)")

print("comparison and conversion")
show("D('1.0') == 1", "D('0.1') < 0.1", "D('0.5') == 0.5 + 0j", "D('0.333') < Fraction(1, 3)", "D(1) < 'a'", "D('nan') != 1", "D('nan') < 1")
show("D('1.0').compare_total(1)", "D('nan').max(2)", "D(-3).max_mag(2)", "D('1e-1000000').number_class()", "D(1).same_quantum(2)")
show("hash(D('-2.50')) == hash(-2.5)", "hash(D('1e50')) == hash(10**50)", "hash(D('0.1')) == hash(Fraction(1, 10))", "hash(D('sNaN'))")
show("float(D('0.1'))", "float(D('1e400'))", "complex(D(2))", "D('-1.250').as_integer_ratio()", "D('-1.20').as_tuple()", "int(D('inf'))")

print("text")
show("str(D('1e-7'))", "str(D('0.000001'))", "D('1.2e10').to_eng_string()", "D('0e4').to_eng_string()", "Context(capitals=0).to_sci_string(D('1e5'))")
for spec in "", ".2f", ",.1f", "015,.2f", "0=15,.2f", "*^+16.3e", ".3g", ".1%", "n":
    print(repr(spec), [format(D(text), spec) for text in ("-1234567.895", "0e-3", "5e4", "inf")])
show("D('-1234567.5').__format__('014n', {'decimal_point': ',', 'thousands_sep': '.', 'grouping': '\\3\\2'})")

print("contexts")
show("getcontext()", "BasicContext", "ExtendedContext", "IEEEContext(128)", "Context(prec=0)", "Context(Emin=1)", "Context(traps={})")
show("Context(traps=[Inexact]).divide(1, 3)", "Context(traps=[FloatOperation]).create_decimal(0.5)", "Context().add(1, '2')")
context = Context(prec=4, traps=[])
flags = context.flags
context.divide(2, 3)
print(flags is context.flags, flags == flags.copy(), flags[Inexact], len(flags), pickle.loads(pickle.dumps(context)))
context.clear_flags()
print(any(flags.values()), context.Etiny(), context.Etop(), copy.copy(context).prec)
with localcontext(context, rounding=ROUND_DOWN) as local:
    print(local is getcontext(), D(2) / 3, contextvars.Context().run(lambda: D(2) / 3), flags[Inexact])
print(getcontext().prec, [base.__name__ for base in Underflow.__bases__ + DivisionUndefined.__bases__])


class Money(Decimal):
    pass


price = Money("9.99")
print(type(price + 1).__name__, type(Money.from_float(0.5)).__name__, type(D(price)).__name__, {price: 1}[D("9.990")])
print(pickle.loads(pickle.dumps(D("-1.50"))), copy.deepcopy(price) is price, isinstance(price, numbers.Number), decimal.HAVE_CONTEXTVAR)
