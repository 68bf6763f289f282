"""Raw floats that meet other types, zero divisors, the heap and curious callees in mid-loop."""
import sys

NAN = float("nan")


def running(late):
    total = 0.0
    for k in range(200):
        total = total * 0.5 + (late if k == 190 else 1.5)
    return total


print([running(late) for late in (2.0, 3, True, 2**64, 1j, 1e100, NAN, -0.0)])


def raising():
    x, y = 0.0, 0.25
    try:
        for k in range(200):
            x, y = y, x + 1.0
            x = x * 2.0 - x + y / (150 - k) * 0.0
    except ZeroDivisionError as error:
        print(k, x, y, error.__traceback__.tb_lineno)


raising()


def meddle(k):
    if k == 150:
        variables = sys._getframe(1).f_locals
        print(variables["x"], variables["zero"])
        variables["x"] = 7
    return 1


def calling():
    x = 0.5
    for k in range(200):
        zero = x - x
        x = meddle(k) + x
    return x, zero


print(calling())


def suspended():
    x = 0.5
    while True:
        x = x + (yield x)


generator = suspended()
next(generator)
print([generator.send(1.0 if k < 150 else 1e100 if k < 160 else 2**70) for k in range(200)][149::10])


def same(a, b):
    return a is b, a in [b], (a,) == (b,)


def identities(big):
    found = set()
    for k in range(200):
        x = y = big * k * big - big * k * big
        if k > 150:
            found.add(same(x, y) + same(x, x + 0.0))
    return found


print(identities(1e200))


def exact(start):
    return sum(1 for k in range(200) if start + k == float(start + k))


print(exact(2**53 - 150), exact(2**62 - 150), exact(-(2**62) - 50))


def read_only_by_handler(big, joins):
    found = set()
    for k in range(2, 200):
        try:
            x = y = big * k * big - big * k * big
            if joins:
                joins += 1
            1 / 0
        except ZeroDivisionError:
            found.add(x is y)
    return found


print(read_only_by_handler(1e200, 1))
