"""Runs every specialised instruction, in tier 1 while warming up and then in tier 2."""
import math
from array import array
from collections import deque


def ints(k):
    n = k - 50
    return (n + k, n - k, n * k, n // 7, n % 7, n / 8, n**3, n & k, n | k, n ^ k, n << 3, n >> 2, -n, ~n, abs(n),
            min(n, 3), n < k, (n < 9) + 1, str(n), divmod(n, 9), n is None, 1 if n > 3 else 2)


def floats(k):
    x, huge = k * 0.25, k * 1e100
    y = z = x + 1.5
    if k & 1:
        x = x - 0.5
    pair = [x, y]
    a, b = pair
    return (x * y, x / z, x // y, x % y, y**2.5, -x, abs(x), max(x, y), math.sqrt(y), math.exp(a - b), math.floor(x),
            x < y, x == k, 1 if x > 3.0 else 2, [huge][0] / 1e100, pair[0] + z)


def sequences(k):
    items, pair = [k, 1, 2], (k, "b")
    items.append(k)
    items[1] = items.pop()
    items[:1] = [7]
    items.insert(1, k)
    items.pop(0)
    first, second = pair
    a, b, c = items
    return (items[k % 3], pair[k & 1], len(items), len(pair), items[1:], pair[:1], items[::-1], items[k % 3::-1], k in items,
            pair < (50, "a"), b"abc"[k % 3], first, second, a + b + c)


def buffers(k):
    data, reals, whole, queue = bytearray(3), array("d", [1, 2, 3]), array("i", [1, 2]), deque()
    data[1], reals[2], whole[0] = k, k * 0.5, -k
    queue.append(k)
    return data[1], reals[2], whole[0], len(data), len(reals), len(whole), len(queue), queue.popleft()


def strings(k):
    text = str(k)
    text += "abc"
    return (text + "!", text < "5", text == "7abc", text[1], text[1:], len(text), "9" in text, ord(text[0]),
            chr(k % 128), text.upper(), text.count("1"), text.replace("a", "b", 1))


def tables(k):
    table, members = {1: 2}, {1}
    table[k] = k
    members.add(k)
    get = table.get
    return table[1], table.get(5, 0), get(k), len(table), 5 in table, 5 in members, [f(k) for f in (hash, id)][0]


def iteration(k):
    items, table, span = [k, 1], {k: 1}, range(2)
    found = [n for n in range(2)] + [n for n in span] + [n for n in items] + [n for n in (k, 2)]
    found += [c for c in "ab"] + [n for n in table] + [n for n in table.values()] + [a + b for a, b in table.items()]
    found += [a + b for a, b in enumerate(items)] + [a + b for a, b in zip(items, span)]
    return found + [n for n in reversed(items)]


class Plain:
    shared = 3

    def __init__(self, k):
        self.k = k

    def method(self):
        return self.k

    @property
    def double(self):
        return self.k * 2

    def __getitem__(self, n):
        return self.k + n


class Slotted:
    __slots__ = ("k",)


def attributes(k):
    plain, slotted, loose = Plain(k), Slotted(), Plain(k)
    loose.__dict__ = {"k": 1}
    plain.k = slotted.k = loose.k = k + 1
    method, module = plain.method, math
    module.floor(k)
    return plain.k, slotted.k, loose.k, plain.shared, plain.double, plain[1], plain.method(), method(), math.pi


calls_made = 0


def deep(depth, x):
    return deep(depth - 1, x) + 0.5 if depth else x


def wide(depth, a, b, c, d, e, f):
    return wide(depth - 1, b, c, d, e, f, a) if depth else a


def halves(n):
    yield n * 0.5
    yield n


def calls(k):
    global calls_made
    calls_made += 1
    total = 0

    def add(n):
        nonlocal total
        total += n
        return total

    flags = [k > 5, None]
    return add(k), deep(7, k * 0.5), wide(7, k, 1, 2, 3, 4, 5), [n for n in halves(k)], flags[0] + 1, not flags[1]


for function in (ints, floats, sequences, buffers, strings, tables, iteration, attributes, calls):
    results = [function(k) for k in range(150)]
    print(function.__name__, results[7], results[149], sum(len(repr(result)) for result in results))
