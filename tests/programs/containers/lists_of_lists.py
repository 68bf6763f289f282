nan = float("nan")
rows = [[2, 1], [2], [], [1.5, "a"], [2, 0.5], [2], [True], [1], [2.0], [1.5, "B"], [2**70]]
print(sorted(rows), sorted(rows, reverse=True), sep="\n")
print([rows.index(list(row)) for row in rows], rows == [list(row) for row in rows], rows < rows[:-1] + [[2**71]])
print([[nan]] == [[nan]], [[nan]] == [[float("nan")]], [[[1]]] == [[[1]]], [[1, 2]] == [[1]], [[1, 2]] == [[1, 3]])
try:
    sorted([[None], [1]])
except TypeError as error:
    print(error)
