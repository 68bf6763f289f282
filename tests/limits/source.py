N = 100_000
x = 1


def f(*arguments):
    return f


def running(source):
    return lambda: exec(source)


deep = [
    "1" + "+1" * N,
    "2" + "**1" * N,
    "-" * N + "1",
    "not " * N + "1",
    "(" * N + ")" * N,
    "[" * N + "]" * N,
    "x" + ".real" * N,
    "f" + "()" * N,
    "lambda: " * N + "1",
    "1 if x else " * N + "1",
    "".join(" " * depth + "if x:\n" for depth in range(1000)) + " " * 1000 + "pass",
]
expect("SyntaxError IndentationError RecursionError", *map(running, deep))

assert eval("x" + " + x" * 2000) == 2001
assert eval("x" + " and x" * N) == 1
assert eval("x" + " <= x" * N) is True
assert eval("[" + "x, " * N + "]") == [1] * N
assert eval("{" + "x: x, " * N + "}") == {1: 1}
assert eval("f(" + "x, " * N + ")") is f
assert eval("f'" + "{x}" * N + "'") == "1" * N
exec("if x == 0: pass\n" + "elif x == 0: pass\n" * N + "else: x = 2")
assert x == 2
