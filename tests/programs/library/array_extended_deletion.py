# Deleting a slice with a step from an array leaves what it leaves of a list.
from array import array

ends = [None, -9, -4, -1, 0, 1, 3, 9]
wrong = []
for code in "bq":
    for start in ends:
        for stop in ends:
            for step in (-10**30, -3, -2, -1, 2, 3, 10**30):
                items, expected = array(code, range(7)), list(range(7))
                del items[start:stop:step], expected[start:stop:step]
                if items.tolist() != expected:
                    wrong.append((code, start, stop, step))
print(wrong)

items = array("i", range(9))
items[-4::2] = array("i")
print(items)
with memoryview(items):
    items *= 1
    try:
        del items[::2]
    except BufferError as error:
        print(error)
print(items)
