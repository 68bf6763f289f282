"""Floats and complex numbers where Python differs from the processor."""

inf, nan = float("inf"), float("nan")


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


show("-7.5 // 2", "7.5 % -2", "-0.0 % 1", "-1e-100 % 1", "divmod(-1, inf)", "1.0 // 0.1", "1.0 % 0", "divmod(1.0, 0)")
show("0.0 ** -1", "0.0 ** -inf", "(-inf) ** 0.5", "nan ** 0", "(-8) ** 0.5", "pow(2.0, 1, 1)", "1.0 + 10**400")
show("round(0.5)", "round(1.5)", "round(-2.5)", "round(2.675, 2)", "round(-0.04, 1)", "round(0.125, 2)", "round(1e-30, 31)")
show("round(25.0, -1)", "round(25.5, -1)", "round(1.7e308, -308)", "round(inf)", "round(inf, 1)", "round(1.5, 10**30)")
show("(0.75).as_integer_ratio()", "(-1e20).as_integer_ratio()", "nan.as_integer_ratio()", "inf.is_integer()", "round('a')")
show("(1 + 2j) * (3 - 1j)", "(1 + 2j) / (3 - 4j)", "2 / (1 + 1j)", "1j / 0", "1j ** 2", "(1 + 1j) ** -2", "0j ** -1")
show("complex(inf, 1) * 2", "1 - 0j", "complex(inf, nan) * (1 + 1j)", "(1 + 1j) / complex(inf, inf)", "1e300j ** 2")
show("abs(3 + 4j)", "abs(1.5e308 + 1.5e308j)", "1j < 2j", "2**53 + 1 == complex(2**53)", "hash(2 + 0j) == hash(2.0)", "1j // 1")
