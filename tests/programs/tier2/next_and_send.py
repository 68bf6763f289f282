"""`next` and `send` resume a generator in tier 2, up to its end and beyond."""


def averager(count):
    total = 0.0
    for seen in range(count):
        total += (yield total / (seen or 1)) or 0
    return "done", total


def drive(count):
    generator = averager(count)
    last = next(generator)
    try:
        while True:
            last = generator.send(last + 1)
    except StopIteration as stop:
        return last, stop.value, next(generator, "over")


print([drive(count) for count in range(1, 100)][-1])
print([next((n for n in range(limit) if n > 2), None) for limit in list(range(6)) * 30][-6:])


def failures(generators):
    messages = []
    for generator in generators:
        try:
            messages.append(generator.send(1))
        except (TypeError, ValueError, StopIteration, ZeroDivisionError) as error:
            messages.append(repr(error))
    return messages[99:]


def started(generator):
    next(generator)
    return generator


def reentrant():
    yield
    yield failures([started(averager(2)) for _ in range(99)] + [running])


running = started(reentrant())
dividing = started(1 / n for n in (1, 0))
print(failures([started(averager(2)) for _ in range(100)] + [averager(2), started(averager(1)), dividing, dividing, running]))
