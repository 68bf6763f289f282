# Every tier gives attributes, arguments and operators the same turns, also when classes change in mid-loop.
def attempt(action):
    try:
        return action()
    except Exception as error:
        return type(error).__name__


def runs(values):
    return [value for index, value in enumerate(values) if index == 0 or value != values[index - 1]]


class Getter:
    def __get__(self, instance, owner):
        return "got"


class Setter:
    def __set__(self, instance, value):
        instance.__dict__["stored"] = value


class Both(Getter, Setter):
    pass


def attributes():
    class Owner:
        kind, getter, setter, both = int, Getter(), Setter(), Both()

    # Another descriptor leaves the shape that this one has.
    Getter().extra = 1
    owner, seen = Owner(), []
    for step in range(300):
        seen.append((owner.kind.__name__, owner.getter, type(owner.setter).__name__, attempt(lambda: owner.absent)))
        seen[-1] += (attempt(lambda: owner.both if isinstance(owner.both, str) else "bare"),)
        if step == 100:
            Owner.kind, Owner.__getattr__ = float, lambda self, name: name
        elif step == 150:
            Owner.__dict__["both"].__class__ = Setter
        elif step == 200:
            owner.__dict__.update(getter="own", setter=1, both="own")
    return runs(seen)


print(*attributes(), sep="\n")


def operators():
    calls = []

    def declining(name):
        return lambda self, other: calls.append(f"{type(self).__name__}.{name}") or NotImplemented

    Base = type("Base", (), {f"__{name}__": declining(name) for name in ("add", "radd", "iadd", "mul", "rmul")})
    Inheriting, Overriding = type("Inheriting", (Base,), {}), type("Overriding", (Base,), {"__radd__": declining("radd")})

    def add_in_place(left, right):
        left += right
        return left

    cases = {
        "same": lambda: Base() + Base(),
        "inheriting": lambda: Base() + Inheriting(),
        "overriding": lambda: Base() + Overriding(),
        "in place": lambda: add_in_place(Base(), Overriding()),
        "number": lambda: 1.5 + Base(),
        "list": lambda: add_in_place([], Base()),
        "list and tuple": lambda: add_in_place([1], (2,)),
        "repeat": lambda: [1] * Base(),
        "repeat on the right": lambda: 2 * [1],
        "repeat by a float": lambda: [1] * 2.0,
    }
    for name, case in cases.items():
        print(name, runs([(calls.clear(), attempt(case), " ".join(calls))[1:] for _ in range(200)]))


operators()


def arguments():
    def callee(a, /, b=2, *rest, c, d=4, **extra):
        return a, b, rest, c, d, extra

    seen = []
    for step in range(300):
        seen.append((attempt(lambda: callee(1, c=3, a=0)), attempt(lambda: callee(1, 2, 3, c=3, b=0)), callee(1, 2, 3, c=4, d=5)))
        if step == 100:
            callee.__kwdefaults__["d"] = 40
        elif step == 200:
            callee.__defaults__ = None
    return runs(seen)


print(*arguments(), sep="\n")
