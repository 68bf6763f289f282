# Identities and residues of patterned ints, at sizes on each side of every change of algorithm.
import math
import random
import sys

sys.set_int_max_str_digits(0)
generator = random.Random(13)
PRIMES = 1_000_000_007, 998_244_353


def patterned(words):
    bits = 64 * words - generator.choice((0, 0, 1, 63))
    top = 1 << bits - 1
    place = lambda: generator.randrange(bits) & generator.choice((-1, -64))
    match generator.randrange(5):
        case 0:
            return 2 * top - 1
        case 1:
            return top | 1 << place() | 1 << place() | generator.getrandbits(1)
        case 2:
            return top | (2 * top - (1 << place())) ^ ((1 << place()) - 1)
        case 3:
            return top | (2 * top - 1) ^ 1 << place() ^ 1 << place()
    return top | generator.getrandbits(bits)


def signed(words):
    return patterned(words) * generator.choice((1, -1))


def product(m, n):
    a, b = signed(m), signed(n)
    result = a * b
    return all(result % p == a % p * (b % p) % p for p in PRIMES)


def square(m):
    a = signed(m)
    result = a * a
    return all(result % p == (a % p) ** 2 % p for p in PRIMES)


def quotient(m, n):
    b = signed(n)
    a = signed(m + n) if generator.getrandbits(1) else b * signed(m) + generator.choice((-1, 0, 1))
    q, r = divmod(a, b)
    in_range = 0 <= r < b or b < r <= 0
    return in_range and all((q % p * (b % p) + r - a) % p == 0 for p in PRIMES) and (m > 200 or (a // b, a % b) == (q, r))


def power(m, exponent):
    a = signed(m)
    result = a**exponent
    return all(result % p == pow(a % p, exponent, p) for p in PRIMES)


def modular_power(m, bits):
    a, exponent, modulus = signed(m + 1), generator.getrandbits(bits) | 1 << bits - 1, signed(m) * PRIMES[0]
    result = pow(a, exponent, modulus)
    return result % modulus == result and result % PRIMES[0] == pow(a % PRIMES[0], exponent, PRIMES[0])


def small_modular_power(m, n):
    a, modulus = signed(m), signed(n)
    return pow(a, 5, modulus) == a**5 % modulus


def inverse(m, n):
    a, modulus = signed(m), signed(n)
    try:
        return (pow(a, -1, modulus) * a - 1) % modulus == 0
    except ValueError:
        return math.gcd(a, modulus) > 1


def common_divisor(m, n):
    # Neighbouring multiples have nothing in common but the factor.
    factor, a = patterned(n), patterned(m)
    return math.gcd(factor * a, factor * (a * patterned(2) + 1)) == factor


def root(m):
    a = patterned(m)
    n = a * a
    return (math.isqrt(n - 1), math.isqrt(n + 2 * a)) == (a - 1, a)


def shifts(m):
    a, count = signed(m), generator.randrange(64 * m + 70)
    return a << count >> count == a and (a >> count << count) + (a & (1 << count) - 1) == a


def text(m):
    a = signed(m)
    digits = str(a)
    return int(digits) == a == int(hex(a), 16) and int(digits[-9:].lstrip("-")) == abs(a) % 10**9


def around(*sizes):
    return [(size + step,) for size in sizes for step in (-1, 0, 1)]


def pairs(sizes):
    return [(m, n) for m, in sizes for n, in sizes]


def check(holds, cases):
    print(holds.__name__, len(cases), [case for case in cases if not holds(*case)])


SHORT = around(2, 24, 32, 96)
check(product, pairs(SHORT) + [(m, m) for m, in around(1000)] + [(1025, 24), (200, 97), (2499, 2499), (2501, 2501)])
check(product, [(3999, 2000), (4001, 2001), (1 << 18, 33)])
check(square, around(2, 30, 96, 1000) + [(2499,), (2501,)])
check(quotient, pairs(SHORT) + [(760, 761), (40, 1 << 16), (1 << 16, 34)])
check(power, [(m, exponent) for m in (1, 2, 3, 25) for exponent in (2, 3, 31, 64)])
check(modular_power, [(m, bits) for m in (1, 2, 3, 33) for bits in (1, 64, 65, 129)] + [(97, 20)])
check(small_modular_power, pairs(around(2)) * 20)
check(inverse, pairs(around(2, 5)) * 5 + [(m, m) for m, in around(32, 300)] + [(2, 5001)])
check(common_divisor, pairs(around(2, 32)) + [(m, 3) for m, in around(300)] + [(1, 5001), (5001, 1)])
check(root, around(2, 16, 32, 96, 300))
check(shifts, around(2, 4, 32) * 5)
check(text, around(2, 16, 32, 256) + [(2021,), (4041,)])
