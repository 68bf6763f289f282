# A guard at a join fails, and a safe point falls due while its exit is generated. What follows must not lead back to the
# guard. `--stress-safe-points` chooses by position, so each case is tried at many.
CASES = {
    'a dict display': "{'a': k, 'b': x * k if k % 2 else -x * k}",
    'a spread call': "named(*[k], a=k, b=x * k if k % 2 else -x * k)",
    'an inlined call': "wrap(k, x)",
}
SOURCE = """
def named(k, **keywords):
    return keywords
def wrap(k, x):
    return {{'a': k, 'b': x * k if k % 2 else -x * k}}
def run(x):
    for k in range(90):
        {padding}
        last = {case}
    return last
"""

for name, case in CASES.items():
    results = set()
    for position in range(30):
        namespace = {}
        exec(SOURCE.format(padding='p = k + 1; ' * position, case=case), namespace)
        # Its multiples soon need the heap.
        results.add(repr(namespace['run'](1e37)))
    print(name, results)
