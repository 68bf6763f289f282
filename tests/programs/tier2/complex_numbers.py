"""Complex arithmetic in tier 2, where an operand changes type or an operation fails in mid-loop."""
INF = float("inf")


def orbit(c):
    z = 0j
    for step in range(100):
        z = z * z + c - 0j
        if abs(z) > 2:
            break
    return step, z.real, z.imag


print([orbit(complex(x / 4, y)) for x in (-4, 1, 3) for y in (0, 0.5, True)])


def mixed(left, right):
    results = []
    for operation in (lambda a, b: a * b, lambda a, b: b - a, lambda a, b: a / b, lambda a, b: b**a):
        for other in [2.0, 3, 1 + 1j] * 30 + [right]:
            try:
                result = operation(left, other)
            except (ArithmeticError, TypeError) as error:
                result = type(error).__name__
        results.append(result)
    return results


class Odd(complex):
    def __rmul__(self, other):
        return "reflected"


for right in (0, -0.0, True, 2**70, complex(INF, 1), Odd(1), "text"):
    print(mixed(2 - 1j, right))


def lengths(values):
    try:
        return [abs(value) for value in values][-1]
    except OverflowError as error:
        return error


print(lengths([3 + 4j] * 100 + [complex(1.7e308, 1.7e308)]), lengths([3 + 4j] * 100 + [-2]))
