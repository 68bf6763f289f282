"""What is known of a value's parts must be forgotten when they change, by whatever route."""
import sys

ROUNDS = range(200)


class Pair:
    def __init__(self, a, b):
        self.a = a
        self.b = b


class Slotted:
    __slots__ = ("a", "b")


Pair(None, None), Pair("a", "b")


def store_through_alias():
    total = 0
    for i in ROUNDS:
        first = Pair(i, 0.5)
        second = first if i % 50 == 49 else Pair(1, 2)
        holder = [second]
        first.a = i
        holder[0].a = 0.25
        holder[0].b = 3
        total += first.a + first.b
    return total


def store_in_call(change):
    total = 0
    for i in ROUNDS:
        pair = Pair(1.5, i)
        change(pair, i)
        total += pair.a * 2 + pair.b
    return total


def by_loop(pair, i):
    for _ in range(i // 150):
        pair.a, pair.b = 2**70, 0.5


def by_dict(pair, i):
    if i > 150:
        vars(pair).update(a=7, b=True)


def by_setattr(pair, i):
    setattr(pair, "ab"[i % 2], 1e100 if i == 190 else i)


def members():
    results = []
    for i in ROUNDS:
        slotted = Slotted()
        slotted.a, slotted.b = i * 0.5, i
        if i == 180:
            del slotted.a
        try:
            results.append(slotted.a + slotted.b)
        except AttributeError:
            results.append(None)
    return results[178:183]


def store_in_finaliser():
    class Changer:
        def __del__(self):
            self.pair.a = "changed"

    seen = set()
    for i in ROUNDS:
        pair, changer = Pair(0, 0), Changer()
        changer.pair = pair if i > 150 else Pair(0, 0)
        pair.a = i
        del changer
        seen.add(type(pair.a * 2).__name__)
    return sorted(seen)


def cell_changes(change):
    value = 1

    def rebind(new):
        nonlocal value
        value = new

    def read():
        last = None
        for i in ROUNDS:
            last = value * 2
            if i == 150:
                change(rebind, rebind.__closure__[0])
            last = last, value * 2
        return last

    return read()


def set_contents(rebind, cell):
    cell.cell_contents = [0]


def set_local(rebind, cell):
    sys._getframe(1).f_locals["value"] = "frame"


def shared_cell():
    def make(cell):
        def both():
            nonlocal first
            total = 0
            for i in ROUNDS:
                total += second
                first = i if i < 150 else 0.5
            return total

        first = second = None
        return type(both)(both.__code__, globals(), closure=(cell, cell))

    return make(type((lambda: make).__closure__[0])(1))()


def cell_across_yields():
    items = (1, 2, 3)
    values = (items[i % 3] for i in ROUNDS)
    head = [next(values) for _ in range(150)]
    items = "abc"
    return sum(head), "".join(values)[:6]


def tuples():
    state = (1, 0, "a", None)
    for i in ROUNDS:
        number, other, text, flag = state
        state = (number * 3, other + (0.5 if i == 150 else 1), text[:3] + "b", i > 170 or None)
        pair = (state, i)
        assert pair[0] is state and pair[-1] + pair[1] == 2 * i
    return state


STEPS = ((0, 1), (1, 0.5), (2, 3))


def constant_items():
    global STEPS
    total = 0
    for i in ROUNDS:
        for dx, dy in STEPS:
            total += dx * dy
            if i == 150:
                STEPS = ((0.25, 2**70), [1, 1])
        for size in (1, 2, 2**65) if i % 2 else (True, 3):
            total += size % 7
    return total


def spread(*arguments):
    return sum_of(*arguments)


def sum_of(a, b):
    return a + b


def results(i):
    for _ in range(1):
        return f"{i}" if i < 150 else i if i < 170 else (n for n in "ab")


def enumerations():
    total = 0
    for i in ROUNDS:
        for index, item in enumerate(([1, 2], (3, 4), range(2), iter([5]), {6})[i % 5 if i > 100 else 0]):
            total += index * item + item
    return total


print(store_through_alias())
print([store_in_call(change) for change in (by_loop, by_dict, by_setattr)])
print(members(), store_in_finaliser())
print(cell_changes(lambda rebind, cell: rebind(0.5)), cell_changes(set_contents), cell_changes(set_local))
print(shared_cell(), cell_across_yields())
print(tuples(), enumerations(), constant_items())
print([spread(*pair) for pair in [(1, 2)] * 150 + [("a", "b"), (0.5, 1)]][-3:])
print([list(results(i))[-1] if i != 160 else results(i) + 1 for i in [*range(150), 160, 180]][-3:])
