"""A `for` loop calls `__next__` as any other method, and StopIteration from it alone ends the loop."""


class Countdown:
    def __init__(self, count):
        self.count = count

    def __iter__(self):
        return self

    def __next__(self):
        self.count -= 1
        if self.count < 0:
            self.stop()
        return self.count / 2

    def stop(self):
        raise StopIteration


class Done(StopIteration):
    def __del__(self):
        events.append("freed")


def total():
    result = 0.0
    for count in range(100):
        for half in Countdown(count % 7):
            result += half
        else:
            events.append("ended")
    return result


def throw(error):
    raise error()


events = []
print(total(), len(events))
Countdown.stop = lambda self: throw(Done)
print(total(), events[-4:])
Countdown.stop = lambda self: throw(KeyError)
try:
    total()
except KeyError as error:
    print("KeyError", error.__traceback__.tb_next.tb_frame.f_code.co_name)


def from_the_body():
    for half in Countdown(200):
        if half < 1:
            throw(StopIteration)


try:
    from_the_body()
except StopIteration:
    print("escaped")


def replaced():
    for steps, half in enumerate(half for half in Countdown(200)):
        if half == 10:
            Countdown.__next__ = lambda self: next(iter(()))
    return steps


print(replaced())
