"""Descriptors, `__getattr__` and `__setattr__` are calls in tier 2, until something changes in mid-loop."""
import enum


class Doubled:
    def __get__(self, instance, owner):
        if instance.stored < 0:
            raise AttributeError("negative")
        return instance.stored * 2.0

    def __set__(self, instance, value):
        instance.stored = value


class Default:
    def __get__(self, instance, owner):
        return owner.__name__


class Record:
    doubled = Doubled()
    label = Default()


def descriptors(change):
    record, seen = Record(), []
    for step in range(200):
        if step == 150:
            change(record)
        record.doubled = step
        seen.append((record.doubled, record.label))
    return seen[149], seen[199]


print(descriptors(lambda record: None))
print(descriptors(lambda record: setattr(record, "label", "own")))
print(descriptors(lambda record: vars(record).update(doubled="hidden")))
print(descriptors(lambda record: setattr(Default, "__get__", lambda *arguments: "replaced")))


class Proxy:
    def __getattr__(self, name):
        if name == "missing":
            raise AttributeError("no")
        return len(name)

    def __setattr__(self, name, value):
        object.__setattr__(self, "last", (name, value))


def errors(record, proxy):
    for step in range(200):
        record.doubled = 1 - step // 190 * 2
        for read in (lambda: record.doubled, lambda: proxy.missing if step > 190 else proxy.width):
            try:
                read()
            except AttributeError as error:
                if step == 199:
                    print(error, error.name, type(error.obj).__name__)


errors(Record(), Proxy())


def fallbacks():
    proxy, total = Proxy(), 0
    for step in range(200):
        if step == 100:
            Proxy.width = 1000
        if step == 150:
            del Proxy.__setattr__
        proxy.height = step
        total += proxy.width + proxy.height
    return total, proxy.last


print(fallbacks())
Colour = enum.Enum("Colour", "RED GREEN")
print(sum(Colour(step % 2 + 1).value + len(Colour.RED.name) for step in range(200)))


def native_getters(values):
    for value in values:
        try:
            result = value.start
        except AttributeError as error:
            result = error.name
    return result


print(native_getters([range(3, 9), slice(4, 5)] * 100), native_getters([range(3, 9)] * 100 + [1.5]))
del Doubled.__set__
print(descriptors(lambda record: None))
