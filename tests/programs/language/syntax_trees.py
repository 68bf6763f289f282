"""`ast`, `tokenize`, `codeop` and `marshal`."""
import ast
import codeop
import io
import marshal
import tokenize

SOURCE = '''\
@decorate
def f[T](a, /, b=1, *c: int, d, **e) -> T:
    if a: return f"{a!r:>{b}} é"
    elif not b < 2 <= 3: del c[1:2], d.x
    for i, *j in {**e, 1: -2.5}: yield [k for k in j if k]
    match a:
        case [1, *_] | {"k": None} | C(x=2): pass
'''
tree = ast.parse(SOURCE)
print(ast.dump(tree))
print(ast.unparse(tree))
print([(node.lineno, node.col_offset, node.end_col_offset) for node in ast.walk(tree) if isinstance(node, (ast.stmt, ast.arg))])
print(ast.literal_eval("{'a': (1, -2j), 'b': [None, b'x']}"), ast.Name("x"), ast.Call._field_types)


class Doubler(ast.NodeTransformer):
    def visit_Constant(self, node):
        return ast.copy_location(ast.Constant(node.value * 2), node)


namespace = {}
exec(compile(Doubler().visit(ast.parse("\n\ndef g(x=2):\n 'doc'\n return f'a{x}', 10 ** 10")), "<tree>", "exec"), namespace)
print(namespace["g"](), namespace["g"].__doc__, namespace["g"].__code__.co_firstlineno)
for broken in ast.Name("x", ast.Store()), ast.BoolOp(ast.And(), []), ast.Constant([]), ast.Pass():
    try:
        compile(ast.fix_missing_locations(ast.Expression(broken)), "<tree>", "eval")
    except (TypeError, ValueError) as error:
        print(type(error).__name__, error)

for source, options in ("(x := 1)", {"feature_version": (3, 7)}), ("\n 1", {"mode": "eval"}):
    try:
        ast.parse(source, **options)
    except SyntaxError as error:
        print(type(error).__name__)
print(ast.parse("f(x for x in y)").body[0].value.args[0].col_offset)

for token in tokenize.generate_tokens(io.StringIO("if é:  # note\n\n\tx = f'a{{{b:>{c}}', (1.5,\n 2)").readline):
    print(tokenize.tok_name[token.type], ascii(token.string), token.start, token.end)

for source in "x = 1", "if x:", "if x:\n  y", "if x:\n  y\n", "(1,", "'''a", "x = \\", "@d", "try:\n  pass\n", "x +":
    try:
        print(ascii(source), "complete" if codeop.compile_command(source) else "incomplete")
    except SyntaxError:
        print(ascii(source), "wrong")

shared = ["text", 2**70, -(2**31) - 1, 1.5, 2j, b"b", {1: (None, ...)}, frozenset([3]), slice(1, 2)]
shared.append(shared)
print(marshal.loads(marshal.dumps(shared)), marshal.loads(b"\xa9\x02\xe9\x01\x00\x00\x00\xda\x01a"))
