"""Coroutines and asynchronous generators, driven by hand."""
import sys


class Pause:
    def __await__(self):
        return (yield "pause")


def drive(awaitable):
    steps = []
    try:
        while True:
            steps.append(awaitable.send(None))
    except StopIteration as stop:
        print(steps, "returned", stop.value)
    except Exception as error:
        print(steps, "raised", repr(error))


async def numbers():
    try:
        for number in range(3):
            await Pause()
            try:
                yield number
            except KeyError:
                yield "caught"
    finally:
        await Pause()


async def total():
    return sum([number async for number in numbers()])


async def awaits(value):
    await value


coroutine = total()
drive(coroutine)
drive(coroutine)
drive(awaits(1))

generator = numbers()
step = generator.asend(None)
drive(step)
drive(step)
drive(generator.athrow(KeyError()))
drive(generator.aclose())
drive(anext(generator))

generator = numbers()
first = anext(generator)
first.send(None)
print(generator.ag_running)
drive(generator.aclose())
drive(first)
drive(generator.aclose())


async def leaks():
    raise StopAsyncIteration
    yield


drive(anext(leaks()))

sys.set_asyncgen_hooks(lambda it: print("first iteration"), lambda it: drive(it.aclose()))
generator = numbers()
drive(anext(generator))
del generator
print("after the drop")
