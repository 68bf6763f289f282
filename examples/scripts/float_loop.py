"""A loop whose floats stay unboxed from one iteration to the next.

Try: pyladder --dump blocks --only orbit examples/scripts/float_loop.py
"""


def orbit(cx, cy, steps):
    x = y = 0.0
    i = 0
    while i < steps:
        t = x * x - y * y + cx
        y = 2.0 * x * y + cy
        x = t
        i += 1
    return x, y


print(orbit(-0.1, 0.2, 10_000))
