def report(source, mode="exec"):
    try:
        compile(source, "absent.py", mode)
        print(ascii(source[:40]), "compiles")
    except SyntaxError as e:
        print(type(e).__name__, ascii(e.msg), e.lineno, e.offset, e.end_lineno, e.end_offset, ascii(e.text and e.text[-40:]))


for source in [
    "x = 1 + # é\n", "if x:\n# c\n", "if x:\n", "if x:\npass", "if x:\n  if y:\nz", " x", "x\n\ty", "if x:\n  y\n z",
    "x = (\n", "x = (\n1,\n", "1 <> 2", "try:\n  x\n", "try:\n x\ny", "@a\n", "if x:\n  @a\nb", "ub''", "tF''", "(a\nb)",
    "lazy import x", "x\\", "x\\\n", "x \\ y", "if 1:\n\tx\n        y", "(" * 201, "x = 1abc", "\ufeffx", "1" * 5000,
    "".join(" " * depth + "if x:\n" for depth in range(101)), "é = 1; return", "from a import b,  # c\n",
    "import a as b.c", "from a import (b as f())", "try: x\nexcept E as a[0]: x", "try: x\nexcept* E as (a, b): x",
    "match x:\n case 1 as a.b: x", "x = pass if a else b", "[x for x if y]", "lambda a, (b, c): 1", "def f((a, b)): x",
    "lambda a=, b: 1", "f(**a, *b)", "def f() ->: x", "[x for x in a b]", "from a import **", "async x",
    "def f(): yield @ x", "def f(): yield == 1", "def f(): yield.x", "def f(): yield -1",
    b"# coding: nope\n", b"\xef\xbb\xbf# coding: latin-1\n", b"x\r\n'\xc3\xa9\xe2\x82'\r\n", b"# coding: utf-8\n# \xff\n",
]:
    report(source)
for source in "1 +", "1 +\n", "", "\n", " 1", "1\n2", "1;", "*a", "*a, b", "yield", "a := 1":
    report(source, "eval")
