"""The numeric modules that are written in Python."""
import datetime
import random
import statistics
from decimal import Decimal
from fractions import Fraction


def show(*expressions):
    for expression in expressions:
        try:
            result = repr(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {error}"
        print(expression, "->", result)


for seed in 0, 42, -(2**100), "text":
    random.seed(seed)
    print(random.random(), random.getrandbits(70), random.getrandbits(200), random.randint(1, 6), random.sample(range(99), 3))
state = random.getstate()
ahead = [random.random() for _ in range(700)]
random.setstate(state)
print(ahead == [random.random() for _ in range(700)], ahead[-1])
show("Fraction(0.1).limit_denominator(99) + Fraction('2/3')", "format(Fraction(1, 7), '.20f')", "Fraction(1, 2) == 0.5")
show("Decimal(1) / 7", "Decimal(2).sqrt()", "round(Decimal('2.675'), 2)", "Decimal(0.1)", "hash(Decimal('0.5')) == hash(0.5)")
show("statistics.stdev([1.5, 2.5, 2.5, 4])", "[round(statistics.NormalDist().inv_cdf(p), 12) for p in (0.4, 0.99, 1e-20)]")
show("datetime.datetime(2024, 2, 28, 12) + datetime.timedelta(days=1.5)")
