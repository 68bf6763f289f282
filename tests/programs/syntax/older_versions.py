# The newest version that refuses each feature, and how.
import ast

for source in [
    "x: int = 1", "a.b: int", "x = 1_000", "a @ b", "a @= b", "async def f(): pass", "await x", "async for a in b: pass",
    "async with a: pass", "[x async for x in y]", "f'{x=}'", "(a := 1)", "def f(a, /): pass", "lambda a, /: 1",
    "match x:\n  case 1: pass", "try: pass\nexcept* E: pass", "def f[T](): pass", "class A[T]: pass", "type X = int",
    "def f[T=int](): pass", "type X[*T=int] = int", "t'a'", "try: pass\nexcept A, B: pass", "a[*b]", "a[b := 1]",
    "def f(*a: *b): pass", "@a[0]\ndef f(): pass", "def f(): return *a, b", "f((a)=1)", "f'{'\\n'}'",
]:
    for minor in range(13, 3, -1):
        try:
            ast.parse(source, feature_version=(3, minor))
        except SyntaxError as error:
            print(repr(source), minor, error.msg, error.lineno, error.offset)
            break
    else:
        print(repr(source), "always")
