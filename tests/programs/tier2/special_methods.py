# Special methods that tier 2 calls itself start to give unusual results in mid-loop.
class Odd:
    def __index__(self):
        return 3

    def __repr__(self):
        return "odd"


class Answering:
    answer = None

    def __repr__(self):
        return type(self).__name__


class Sized(Answering):
    def __len__(self):
        return self.answer


class Truthy(Answering):
    def __bool__(self):
        return self.answer


class Holding(Answering):
    def __contains__(self, item):
        return self.answer


class Growing(Answering):
    def __iadd__(self, other):
        return self.answer

    def __add__(self, other):
        return "added"


class Reflecting(Answering):
    def __rmul__(self, other):
        return self.answer

    def __neg__(self):
        return self.answer

    __abs__ = __invert__ = __pos__ = __neg__


CASES = [
    (Sized, 2, "result = len(it)"),
    (Sized, 2, "result = 'yes' if it else 'no'"),
    (Sized, 0, "result = not it"),
    (Truthy, True, "result = it and 'yes'"),
    (Truthy, False, "result = not it"),
    (Holding, True, "result = n in it"),
    (Holding, False, "result = n not in it"),
    (Growing, 1.5, "result = it; result += n"),
    (Reflecting, 1, "result = 0.5 * it"),
    (Reflecting, 1, "result = n; result *= it"),
    (Reflecting, 1, "result = -it, +it, ~it, abs(it)"),
]
SOURCE = """
def run(it, usual, unusual):
    seen = []
    for n in range(90):
        it.answer = unusual if n == 80 else usual
        try:
            {}
        except (TypeError, ValueError, OverflowError) as error:
            result = str(error)
        if n in (80, 81):
            seen.append(result)
    return seen
"""
for cls, usual, statement in CASES:
    print(cls.__name__, statement)
    for unusual in 0, -1, 2**70, True, False, 0.5, None, [], Odd(), NotImplemented:
        if not (unusual is NotImplemented and cls is Holding):
            exec(SOURCE.format(statement), space := {})
            print("   ", unusual, space["run"](cls(), usual, unusual))
