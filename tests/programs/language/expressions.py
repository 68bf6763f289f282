"""Order of evaluation, unpacking, displays and literals."""


def show(value):
    print(value, end=" ")
    return value


class Truth:
    def __init__(self, value):
        self.value = value

    def __bool__(self):
        return show(self.value)


(Truth(False) and 1) or print("| tested once")
print(show(1) < show(2) < show(0) < show(9), 1 < 2 <= 2 != 3)
print({show("k"): show("v"), **{show(1): 2}, show("l"): 3})
print(dict(a=show(1), **{"b": show(2)}, c=show(3)), max(*[1, 5], 3, *(4,), key=lambda n: -n))

items = [0, 1, 2]
index = 0
index, items[index] = 2, "set"
items[0], items[1], items[2] = items[2], items[0], items[1]
items[:2] += ["added"]
print(items)


def swaps(a, b, c):
    a, b, c = c, a, a + b
    same, same = 1, 2
    return a, b, c, same


print(swaps(1, 2, 3))
first, *middle, (x, y), last = 1, 2, 3, "ab", 4
print(first, middle, x, y, last, [*"ab", *range(2)], (*middle, 0))
print({1, 9, 17, 25, 33, 41}, [n for n in {32, 8, 0, 16, 24}], 2 in [1, 2], -0.0, 0.0, -(2**63), -9223372036854775808)
print(0xFFFF_FFFF_FFFF_FFFF_FF, 1_000_000_000_000_000_000_000, -1j, "abcdef"[::-2], not ())
print(ascii("\ud800\ufffd\N{REPLACEMENT CHARACTER}\U0000dfff"), ascii(f"{x}\udc80"), ascii(r"\ud800�"))

width = 6
print(f"{x!r:>{width}}|{width = }|{x=!s}|{1.5:{'.'}{3}f}|{{}}|{"nested" f'{width}'}")
template = t"a{width!r:>{width}}{ x }b" t"{y=}"
print(template, list(template)[0], template.values)


def documented():
    """First line.

        Indented.
    Last.
    """


print(repr(documented.__doc__))
big = eval("[" + ", ".join(f"n + {i}" for i in range(100)) + "]", {"n": 1})
print(sum(big), eval("{" + ", ".join(f"{i}: x" for i in range(40)) + "}")[39], eval("1" + " + 1" * 2000))
