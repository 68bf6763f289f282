"""Short solutions to number puzzles, as written for a contest."""
from itertools import combinations, count, permutations


def digit_sum(n):
    return sum(int(digit) for digit in str(n))


def largest_palindrome_product():
    return max(a * b for a in range(100, 1000) for b in range(a, 1000) if str(a * b) == str(a * b)[::-1])


def pandigital_products():
    products = set()
    for digits in permutations("12345678"):
        text = "".join(digits)
        product = int(text[4:])
        if any(int(text[:cut]) * int(text[cut:4]) == product for cut in (1, 2)):
            products.add(product)
    return sum(products)


def permuted_multiples():
    return next(n for n in count(1) if all(sorted(str(n * k)) == sorted(str(n)) for k in range(2, 7)))


def sums_of_three_squares(limit):
    squares = [n * n for n in range(1, limit)]
    return len({sum(triple) for triple in combinations(squares, 3)})


print(largest_palindrome_product())
print(pandigital_products())
print(permuted_multiples())
print(sums_of_three_squares(130))
print(sum(1 for n in range(1, 100_000) if n % digit_sum(n) == 0))
