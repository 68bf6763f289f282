N = 100_000
x = 1


def f(*arguments):
    return f


def running(source):
    return lambda: exec(source)


beyond_the_parser = [
    "2" + "**1" * N,
    "-" * N + "1",
    "-" * 7000 + "1",
    "not " * N + "1",
    "(" + "-\n" * N + "1)",
    "f'{" + "~" * N + "1}'",
    "lambda: " * N + "1",
    "lambda a, b: " * N + "1",
    "lambda a=" * N + "1" + ": 1" * N,
    "1 if x else " * N + "1",
]
expect("MemoryError", *map(running, beyond_the_parser))
expect("RecursionError", *map(running, ["1" + "+1" * N, "x" + ".real" * N, "f" + "()" * N]))
malformed = [
    "(" * N + ")" * N,
    "[" * N + "]" * N,
    "f'{" * N + "}'" * N,
    "match x:\n case " + "[" * N + "]" * N + ": pass",
    "await " * N + "x",
    "x x\n" + "-" * N + "1",
]
expect("SyntaxError", *map(running, malformed))
expect("IndentationError", running("".join(" " * depth + "if x:\n" for depth in range(1000)) + " " * 1000 + "pass"))

assert eval("-" * 2000 + "x") == 1
assert eval("-x" * 20_000) == -20_000
assert eval("[" + "-x, not x, lambda a, b: a, x if x else x, " * 7000 + "]")[-1] == 1
assert eval("x" + " + x" * 2000) == 2001
assert eval("x" + " and x" * N) == 1
assert eval("x" + " <= x" * N) is True
assert eval("[" + "x, " * N + "]") == [1] * N
assert eval("{" + "x: x, " * N + "}") == {1: 1}
assert eval("f(" + "x, " * N + ")") is f
assert eval("f'" + "{x}" * N + "'") == "1" * N
exec("if x == 0: pass\n" + "elif x == 0: pass\n" * N + "else: x = 2")
assert x == 2
