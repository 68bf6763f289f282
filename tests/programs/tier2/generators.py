"""Hot generators that are thrown into, closed, inspected, re-entered and dropped."""


def accumulate():
    total = 0.0
    try:
        while True:
            try:
                total += (yield total) or 0.5
            except KeyError:
                total = 1
    finally:
        print("finally", total)


def drive(action):
    generator = accumulate()
    last = next(generator)
    try:
        for k in range(200):
            last = action(generator) if k == 150 else generator.send(k & 1)
    except (StopIteration, ValueError) as error:
        print(type(error).__name__, k)
    return last


print(drive(lambda generator: generator.throw(KeyError())))
print(drive(lambda generator: generator.throw(ValueError())))
print(drive(lambda generator: generator.close()))
print(drive(lambda generator: print(generator.gi_frame.f_locals["total"], generator.gi_frame.f_lineno)))
print(drive(lambda generator: generator.gi_frame.f_locals.update({"total": 2**64})))


def inner(n):
    for k in range(n):
        yield k * 0.5
    return n if n < 5 else 0.25


def outer():
    for k in range(200):
        yield (yield from inner(2 if k < 150 else 5) if k != 170 else [1, 2])


values = list(outer())
print(len(values), values[447:460], values.count(None))


def reentrant():
    for k in range(200):
        if k == 150:
            for _ in running:
                pass
        yield k


running = reentrant()
try:
    for last in running:
        pass
except ValueError:
    print("already running", last)


def leaking():
    for k in range(200):
        yield next(iter([k] if k < 150 else []))


try:
    for last in leaking():
        pass
except RuntimeError:
    print("stopped", last)
