# Subscripts that tier 1 specialises, meeting other containers and values in mid-loop.
from array import array


class Doubling:
    def __init__(self):
        self.items = {}

    def __getitem__(self, key):
        return self.items.get(key, 0.0)

    def __setitem__(self, key, value):
        self.items[key] = 2 * value
        return "ignored"


def bump(container, index, step):
    container[index] = container[index] + step
    return container[index]


floats, doubling = array("d", [0.0] * 4), Doubling()
for container in [floats] * 3 + [doubling] * 30 + [array("f", [0.0] * 4), [0] * 4, floats]:
    results = [bump(container, index % 4 - 2, step) for index, step in enumerate([0.5, 1, 1e10, 0.25, -1e10])]
print(results, floats, doubling.items)
try:
    bump(floats, 4, 1.0)
except IndexError as error:
    print(error)


def store(container):
    for index in range(4):
        container[index] = 1.5


store(doubling)
print(doubling.items)
