"""Permutations of every length come in the order of the products that repeat no index."""
from itertools import permutations, product

for size in range(6):
    for length in range(size + 2):
        expected = [choice for choice in product(range(size), repeat=length) if len(set(choice)) == length]
        print(size, length, len(expected), list(permutations(range(size), length)) == expected)
