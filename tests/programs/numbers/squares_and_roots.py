"""`x ** 2` and `x ** 0.5` take a short cut, which must round as the C library's `pow` does."""
import math
import random

rng = random.Random(1)
samples = [math.ldexp(rng.uniform(0.5, 1), rng.randint(-400, 400)) for _ in range(30_000)]
samples += [math.nextafter(2.0**n, toward) for n in range(-9, 9) for toward in (0, 2.0**n, math.inf)]
print([sum(x**power != math.pow(x, power) for x in samples) for power in (2, 0.5)])
print((-1.5) ** 2, (-0.0) ** 2, (-0.0) ** 0.5, (-math.inf) ** 0.5, type((-4.0) ** 0.5).__name__, 1e-200**2)
