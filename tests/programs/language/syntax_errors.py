"""The messages and positions of syntax errors and warnings."""
import warnings

for source in [
    "if x\n  pass", "if x = 3:\n  pass", "x = (1,\n2\ny = 3", 'print "a"', "def f():\npass", "  x = 1",
    "if 1:\n\tx\n        y", "if 1:\n    x\n  y", "x = “a”", "f(a b)", "x = 'open", "x = '''open\n", "(]", "x = 012",
    "x = 1abc", 'path = "C:\\Users"', "f() = 1", "a, b += 1", "del f()", "x = 1 if 2", "{1: 2, 3}", "f(a=1, 2)",
    "f(a=1, a=2)", "def f(a, a): pass", "def f(a=1, b): pass", "f'{}'", "f'{x!z}'", "f'}'", "é = 1 +",
    "return", "break", "yield", "def f(): await x", "nonlocal x", "def f():\n  x = 1\n  global x",
    "def f():\n  from a import *", "[(x := 1) for x in y]", "*a = b", "a, *b, *c = d", "__debug__ = 1",
    "x = 1\nfrom __future__ import annotations", "try: pass\nexcept: pass\nexcept A: pass", "try: pass\nx = 1",
    "match x:\n  case a: pass\n  case b: pass", "match x:\n  case [a] | [b]: pass", "def f[T, T](): pass",
    "(" * 201 + ")" * 201, "def f(): (yield,)", "def f(): x = yield, 1", "def f(): (yield\n,)", "def f(): ((yield),)",
]:
    try:
        compile(source, "<test>", "exec")
    except SyntaxError as error:
        print(type(error).__name__, error.lineno, error.offset, ascii(error.msg))

for source in ["x is 1", "'\\d'", "assert (1, 2)", "[(1, 2) (3, 4)]", "1if x else 2", "def f():\n try: pass\n finally: return"]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        compile(source, "<test>", "exec")
    print([(warning.lineno, str(warning.message)) for warning in caught])

for source in [b"\xef\xbb\xbfx = '\xc3\xa9'", b"# coding: latin-1\rx = '\xe9'", b"#!python\r\n# coding=cp1252\r\nx = '''\x80\r\n'''"]:
    exec(source)
    print(ascii(x))
