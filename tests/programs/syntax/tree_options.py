import ast


def show(source, **options):
    try:
        print(ast.dump(ast.parse(source, **options)))
    except SyntaxError as error:
        print(error.msg, error.lineno, error.offset)


for source in [
    "x = 1,  # type: T\ny = 2  #type:ignore[a]", "for a in b:  # type: T\n  c = d  # type: U", "with a:  # type: T\n  pass",
    "def f(a,  # type: A\n  b=(1),  # type: B\n  *c  # type: C\n):\n  # type: (...) -> R\n  pass",
    "def f():  # type: A\n  # type: B\n  pass", "pass  # type: T", "x = 1\n# type: T\n", "x = 1; y = 2  # type: T", "x = '# type: T'",
]:
    show(source, type_comments=True)
for source in "() -> a", "(a, b[c, d], *e, **f) -> g", "(a,) -> b", "(*a, b) -> c", "(**a, *b) -> c", "(a) -> b, c", "a -> b":
    show(source, mode="func_type")
for level in 0, 1, 2:
    show("'doc'\ndef f(): 'doc'\nclass A: 'doc'; 'next'\nmatch __debug__:\n case -1 | {1+2j: _}: pass", optimize=level)
print(ast.dump(ast.parse(ast.parse("__debug__"), optimize=1)))
print(ast.Dict.__doc__, ast.boolop.__doc__, ast.mod.__doc__, ast.parse("global a, b, c").body[0], sep="\n")

for pattern in [
    ast.MatchValue(ast.Constant(True)), ast.MatchValue(ast.Name("x")), ast.MatchStar("x"), ast.MatchAs(name="_"),
    ast.MatchAs(name="None"), ast.MatchAs(ast.MatchAs()), ast.MatchClass(ast.Constant(1)),
]:
    tree = ast.Module([ast.Match(ast.Name("x"), [ast.match_case(pattern, body=[ast.Pass()])])])
    try:
        compile(ast.fix_missing_locations(tree), "<tree>", "exec")
    except ValueError as error:
        print(error)
print([node.end_col_offset for node in ast.walk(ast.parse("if a:\n while b: c ; ")) if isinstance(node, ast.stmt)])
