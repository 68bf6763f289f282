"""The math and cmath modules."""
import cmath
from math import *


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


show("floor(-0.5)", "ceil(1e20)", "trunc(-2.7)", "trunc('a')", "modf(-2.5)", "frexp(5e-324)", "ldexp(3, -1075)", "ldexp(1, 10**9)")
show("sqrt(-1)", "log(0)", "log(0.0)", "log(8, 2)", "log2(2**2000)", "log(2, 1)", "acos(2)", "sin(inf)", "exp(1000)", "exp(-inf)")
show("pow(-1, 0.5)", "pow(10, 400)", "fmod(-7, 2)", "remainder(7, 2)", "fma(2, 3, 1)", "fma(inf, 0, 1)", "ulp(1.0)")
show("gamma(5)", "round(gamma(0.5), 12)", "round(lgamma(-2.5), 12)", "gamma(0)", "gamma(200.5)", "degrees(pi)")
show("nextafter(0, -1)", "nextafter(1, 2, steps=3)", "isclose(1, 1 + 1e-10)", "isclose(0, 1e-10)", "isclose(inf, inf)")
show("gcd()", "gcd(-12, 18, 2**80)", "lcm(4, 6, 2**62)", "isqrt(10**40 - 1)", "factorial(25)", "factorial(-1)", "factorial(1.0)")
show("comb(67, 33)", "comb(10**20, 2)", "comb(2, 3)", "perm(30, 20)", "perm(4)", "comb(-1, 1)", "comb(10**30, 10**29)")
show("fsum([0.1] * 10)", "fsum([1e100, 1, -1e100])", "fsum([1e-16, 1, 1e16])", "fsum([inf, -inf])", "fsum([1e308] * 2)")
show("hypot(3, 4, 12)", "hypot(nan, inf)", "hypot(3e-320, 4e-320)", "dist((1, 1), [4, 5])", "prod([2, 3.5], start=2)")
show("sumprod([1, 2], [3, 4])", "sumprod([0.1] * 10, [1] * 10)", "sumprod([1], [])")
show("cmath.sqrt(-4)", "cmath.sqrt(complex(-4, -0.0))", "cmath.log(-1)", "cmath.log(0)", "cmath.exp(1000)", "cmath.atanh(1)")
show("cmath.polar(-2)", "cmath.rect(inf, 0)", "cmath.exp(complex(-inf, 1))", "cmath.cos(inf)", "cmath.isclose(1j, 1j + 1e-12)")
for name in "exp sin cos tan sinh cosh tanh asin acos atan asinh acosh atanh log10".split():
    print(name, format(getattr(cmath, name)(0.5 - 2j), ".12f"))
print(sumprod([2**31, -5, 2**40], [2**61, 1.5, 1.5]))
