# A comparison that raises leaves the list in the order that the sort had reached.
from binascii import crc32


class Item:
    def __init__(self, number):
        self.number = number

    def __lt__(self, other):
        global allowance
        allowance -= 1
        if allowance < 0:
            raise ArithmeticError
        return self.number < other.number


for reverse in False, True:
    for limit in range(0, 1100, 61):
        items, allowance = [Item(n * n * 31 % 211 if n < 130 else n) for n in range(190)], limit
        try:
            items.sort(reverse=reverse)
        except ArithmeticError:
            print("failed", end=" ")
        print(limit, len(set(items)), crc32(bytes(item.number for item in items)))

mixed = [3, 2, 1, 5, 4, "a", 0]
try:
    mixed.sort()
except TypeError:
    print(mixed)
