"""Closures, class scopes, private names and the variables of comprehensions."""


def attempt(function):
    try:
        print(function())
    except NameError as error:
        print(type(error).__name__, error)


def counter():
    count = 0

    def step():
        nonlocal count
        count += 1
        return count

    return step


step = counter()
print(step(), step(), step.__qualname__, step.__code__.co_freevars)


def through_a_class(x):
    class Inner:
        x = "class"
        seen = [x for _ in range(1)]

        def get(self):
            return x

    return Inner.x, Inner.seen, Inner().get(), Inner.get.__qualname__


print(through_a_class("function"))


def maybe_bound(flag):
    if flag:
        value = 1
    return value


def deleted_in_a_loop():
    value = 1
    for _ in range(2):
        value
        del value


def cleared_after_except():
    error = "before"
    try:
        1 / 0
    except ZeroDivisionError as error:
        pass
    return error


def comprehension_variable_is_hidden():
    [hidden for hidden in range(3)]
    return hidden


for function in lambda: maybe_bound(False), deleted_in_a_loop, cleared_after_except, comprehension_variable_is_hidden:
    attempt(function)


def comprehension_restores(x):
    functions = [lambda: x for x in range(3)]
    try:
        [1 / x for x in (1, 0)]
    except ZeroDivisionError:
        pass
    return x, [f() for f in functions], (lambda: x)()


print(comprehension_restores("kept"))


def walrus():
    squares = [last := n * n for n in range(4)]
    return squares, last, any((found := n) > 1 for n in range(9)), found


print(walrus())


class Private:
    __secret = 1

    def method(self, __argument=2, *, __keyword=3):
        self.__stored = self.other = __argument
        return self.__secret, __class__.__name__, [super(Private, self).__repr__ is not None for _ in "a"]


instance = Private()
print(instance.method(), vars(instance), Private.method.__kwdefaults__, Private.__static_attributes__)
print(Private.__firstlineno__)


def declares_global():
    global made

    def made():
        pass


declares_global()
print(made.__qualname__)

namespace = {"y": 2}
exec("z = [x * y for x in range(3)]", {}, namespace)
print(namespace)
ﬁ = "normalised"
print(fi)
