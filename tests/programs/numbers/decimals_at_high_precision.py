# Long coefficients take shorter ways than the specification's, which must give the same digits and flags.
import binascii
import decimal
import random
from decimal import Context, Decimal

generator = random.Random(13)
ROUNDINGS = sorted(name for name in dir(decimal) if name.startswith("ROUND_"))
EXACT = Context(4100)


def patterned(length, top):
    run = generator.randrange(length)
    digits = generator.choice((
        "9" * length,
        "1" + "0" * (length - 1),
        "1" + "0" * run + "5" + "0" * (length - run),
        "4" * run + "9" * (length - run),
        str(generator.randrange(10 ** (length - 1), 10**length)),
        str(generator.randrange(10 ** (length - 1), 10**length)),
    ))  # fmt: skip
    return Decimal(f"{generator.choice('+-')}{digits}e{top - len(digits)}")


for precision in 39, 60, 249, 252, 700, 2000:
    for operation in "add", "subtract", "multiply", "divide", "remainder", "quantize", "compare", "max", "remainder_near":
        checksum = 0
        for _ in range(36):
            limit = generator.choice((999_999, 999_999, 3))
            context = Context(precision, generator.choice(ROUNDINGS), -limit, limit, traps=[])
            lengths = 1, 3, 30, precision - 1, precision, precision, 2 * precision
            gap = generator.choice((0, 1, 2, precision, generator.randrange(precision), generator.randrange(precision)))
            a, b = patterned(generator.choice(lengths), 1), patterned(generator.choice(lengths), 1 - gap)
            # A product of long numbers is held in another form than one that was read from text.
            a, b = (EXACT.divide(EXACT.multiply(n, 2**70), 2**70) if generator.random() < 0.3 else n for n in (a, b))
            result = getattr(context, operation)(a, b)
            flags = sorted(signal.__name__ for signal, is_set in context.flags.items() if is_set)
            checksum = binascii.crc32(f"{result}{flags}{result.is_nan() or (hash(result), float(result))}".encode(), checksum)
        print(precision, operation, checksum)

context = Context(5, decimal.ROUND_UP, decimal.MIN_EMIN, traps=[])
print(context.power(Decimal("0.1"), Decimal("12345678901234567890.5")), context.flags[decimal.Underflow])

# Halfway between one and the next float, and a hair to either side.
halfway = "1.00000000000000011102230246251565404236316680908203125"
print([float(Decimal(text)) for text in (halfway + "0" * 2000, halfway + "0" * 2000 + "1", halfway[:-1] + "4" + "9" * 2000)])
