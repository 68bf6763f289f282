# Lists and tuples: subscripts, methods and their errors.


def attempt(action):
    try:
        print(repr(action()))
    except Exception as error:
        print(type(error).__name__, error)


items = list(range(10))
print(items[::-1], items[7:2:-2], items[-100:100:3], items[5:2], items[10**30:], items[::10**30])
items[2:5] = "ab"
items[8:3] = [None]
items[::4] = (-1, -2, -3)
del items[::-3]
print(items)
items[:] = items + items[:2]
items *= 2
items += range(2)
items.insert(-100, "first")
print(items.pop(), items.pop(0), items.index(1, 2), items.count(1), items)
attempt(lambda: items.__setitem__(slice(None, None, 2), [1]))
attempt(lambda: items[100])
attempt(lambda: items["1"])
attempt(lambda: items[2**70])
attempt(lambda: items[::0])
attempt(lambda: [].pop())
attempt(lambda: items.index("absent"))
attempt(lambda: items + ())
attempt(lambda: items * 1.5)

unique = []
unique.extend(letter for letter in "abracadabra" if letter not in unique)
unique.append(unique)
print(unique, (unique,))

nan = float("nan")
print([nan] == [nan], nan in (nan,), [1, 2] < [1, 2, 0], (1, "b") > (1, "a"), (1, 2) * 2 + (3,), (1, 2, 3)[::-2])
print(slice(1, None, 2), slice(-3, None, -1).indices(10), slice(1, 2) == slice(1, 2), {slice(1): 1}[slice(1)])
