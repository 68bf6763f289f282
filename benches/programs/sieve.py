"""Primes, smallest factors and totients by sieving lists."""
from math import isqrt


def primes_below(limit):
    is_prime = [True] * limit
    is_prime[0] = is_prime[1] = False
    for n in range(2, isqrt(limit) + 1):
        if is_prime[n]:
            for multiple in range(n * n, limit, n):
                is_prime[multiple] = False
    return [n for n, flag in enumerate(is_prime) if flag]


def smallest_factors(limit):
    smallest = list(range(limit))
    for n in range(2, isqrt(limit) + 1):
        if smallest[n] == n:
            for multiple in range(n * n, limit, n):
                if smallest[multiple] == multiple:
                    smallest[multiple] = n
    return smallest


def totient(n, smallest):
    result = n
    while n > 1:
        prime = smallest[n]
        result -= result // prime
        while n % prime == 0:
            n //= prime
    return result


primes = primes_below(4_000_000)
twins = sum(1 for p, q in zip(primes, primes[1:]) if q - p == 2)
smallest = smallest_factors(700_000)
print(len(primes), twins, sum(totient(n, smallest) for n in range(1, len(smallest))))
