# Operands for which tier 2 has only the generic form of a common instruction.
import io


class Key:
    def __init__(self, n):
        self.n = n

    def __hash__(self):
        return self.n % 2

    def __eq__(self, other):
        return self.n % 3 == other.n % 3


class Delegating:
    def __iter__(self):
        return iter([1, 2])


def items(source):
    yield from source


def run(count):
    total = 0
    for n in range(count):
        for item in Delegating():
            total += item
        total += sum(items(Delegating()))
        with io.StringIO("text") as stream:
            total += len(stream.read())
        total += len({Key(k): k for k in range(n % 8)}) + len({Key(k) for k in range(n % 9)})
    return total


print(run(100))
