"""Ints of up to 128 bits take a short cut, which must agree with the long way at every edge."""
import operator

EDGES = [0, 1, 2, 63, 64, 65, 127, 128, 129, -1, -(2**64)] + [2**bits + d for bits in (62, 64, 127, 128) for d in (-1, 0)]


def results(a, b):
    yield from (a + b, a - b, a * b, a & b, a | b, a ^ b)
    if b:
        yield from (a // b, a % b)
    if 0 <= b < 200:
        yield from (a << b, a >> b)


checksum = 0
for a in EDGES:
    for b in EDGES:
        for result in results(a, b):
            checksum = operator.mod(operator.add(operator.mul(checksum, 31), result), 2**200 - 75)
print(checksum)

state = 88172645463325252
for _ in range(300):
    state ^= state << 13 & 0xFFFFFFFFFFFFFFFF
    state = (state ^ state >> 7) * 0x9E3779B97F4A7C15 % 2**64
print(state)


def freed_operands():
    for n in range(200):
        stack = [complex(n, 1), 2**70 + n]
        big, z = stack[1], stack[0]
        results = stack.pop() * 3 + 2**80, stack.pop() * 1j + 2j
        seen = big, z, results
    return seen


print(freed_operands())
