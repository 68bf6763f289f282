"""The format-spec mini-language, and repr, for every kind of number."""


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


for spec in "5 <5 *^6 =+6 05 09, _ _b #012_x #o #X c n .1f e %".split():
    print(spec, [format(n, spec) for n in (65, 1234)], spec == "c" or format(-(2**70), spec))
FLOATS = 0.0, -0.0, 0.5, 2.5, -0.0004, 2.675, 1234567.891, 1e16, 1e-5, 1e22, float("inf"), float("nan")
for spec in ["", *"# .0f #.0f .2f z.2f .25f ,.1F 012,.2f .0e #.0e .3E g #g .0g .3 .1% .7_f 020,._f".split()]:
    print(spec, [format(x, spec) for x in FLOATS])
for spec in ["", *"+ .1f >12 #g ,.2e z".split()]:
    print(spec, [format(z, spec) for z in (1j, -1234.5 + 0j, complex(-0.0, -0.0))])
show("len(format(0.1, '.70000f'))", "format(True)", "format(True, 'd')", "bin(-5)", "oct(8)", "hex(-2**64)", "hex(1.0)")
for spec in ". ,_d ,x .2 z +c s 1d1".split():
    show(f"format(1, {spec!r})")
show("format(1.0, 'd')", "format(1j, '010')", "format(1j, '%')", "format(-1, 'c')")
