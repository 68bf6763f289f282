# A bound method that only the call refers to is released before its receiver is used.
class Box:
    def __init__(self, n):
        self.items = [n] * 3

    # A generator is never inlined, so the release falls in the same step as the call.
    def each(self):
        junk = [Box(None) for _ in range(3)]
        yield from self.items
        yield len(junk)


def run(name):
    total = 0
    for n in range(100):
        total += sum(getattr(Box(n), name)())
    return total


print(run("each"))
