import ast

for name in "match", "case", "type", "lazy":
    for form in "K", "K = 1", "K: int", "K(x); K[0] += 1", "K -x", "K() = 1", "K x", "K (x):\n case 1: pass":
        for start in "a; ", "if a: b; ":
            try:
                print(repr(ast.unparse(ast.parse(start + form.replace("K", name)))))
            except SyntaxError:
                print("refused")
MATCH = 1; match = 2; MATCH += match
print(MATCH, match)

for source in "print(1 <> 2, 1 <> 1, '<>')", "1 != 2", "1 < > 2":
    try:
        exec("from __future__ import barry_as_FLUFL\n" + source)
    except SyntaxError as error:
        print(error.msg, error.lineno, error.offset)
