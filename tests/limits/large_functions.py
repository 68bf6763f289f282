N = 70_000


def check(line, result, expected):
    namespace = {}
    body = "".join(f"    {line.format(i=i)}\n" for i in range(N))
    exec(f"def f(a):\n    total = 0\n{body}    return {result}", namespace)
    assert {namespace["f"](40_000) for _ in range(70)} == {expected}


check("v{i} = a + {i}", f"v0 + v{N - 1}", 80_000 + N - 1)
check("total += {i}.5", "total", N * N / 2)
check("if a > {i}: total += 1", "total", 40_000)
