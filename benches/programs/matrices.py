"""Linear algebra on lists of lists, with zip and comprehensions."""
import random

MODULUS = 10**9 + 7


def transpose(matrix):
    return [list(column) for column in zip(*matrix)]


def multiply(a, b):
    columns = transpose(b)
    return [[sum(x * y for x, y in zip(row, column)) for column in columns] for row in a]


def power(matrix, exponent):
    size = len(matrix)
    result = [[int(i == j) for j in range(size)] for i in range(size)]
    while exponent:
        if exponent & 1:
            result = [[x % MODULUS for x in row] for row in multiply(result, matrix)]
        matrix = [[x % MODULUS for x in row] for row in multiply(matrix, matrix)]
        exponent >>= 1
    return result


def solve(matrix, targets):
    rows = [row + [target] for row, target in zip(matrix, targets)]
    for i in range(len(rows)):
        pivot = max(range(i, len(rows)), key=lambda r: abs(rows[r][i]))
        rows[i], rows[pivot] = rows[pivot], rows[i]
        rows[i] = [x / rows[i][i] for x in rows[i]]
        for j, row in enumerate(rows):
            if j != i:
                factor = row[i]
                rows[j] = [x - factor * y for x, y in zip(row, rows[i])]
    return [row[-1] for row in rows]


rng = random.Random(4)
a = [[rng.uniform(-1, 1) for _ in range(160)] for _ in range(160)]
gram = multiply(transpose(a), a)
print(f"{sum(gram[i][i] for i in range(len(gram))):.6f}")
print(f"{sum(solve(a, [1.0] * len(a))):.6f}")
graph = [[rng.randrange(2) for _ in range(36)] for _ in range(36)]
print(power(graph, 10**12)[0][0])
