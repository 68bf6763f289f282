def total(values):
    result = 0
    for value in values:
        result += value
    return result


total([0.5, 1.5, 2.5])
