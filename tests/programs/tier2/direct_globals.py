"""Globals that tier 2 reads and writes in place, while the dict grows, shrinks and is read by others."""

total = 0
for k in range(200):
    total += k
    if k == 100:
        globals().update({f"pad{n}": n for n in range(100)})
    if k == 130:
        globals()["total"] = 0.5
    if k == 160:
        kept = total
        del total
        total = kept * 2
print(total)

counter = 0


def crowd(prefix):
    for n in range(300):
        globals()[f"{prefix}{n}"] = n
    return 1


def calling():
    global counter
    for k in range(200):
        counter += crowd("a") if k == 150 else 1
    return counter


print(calling())


def suspended():
    global counter
    while True:
        counter += 1
        yield counter


for k, last in zip(range(200), suspended()):
    if k == 150:
        crowd("b")
        counter = -0.5
print(last)

limit = 1


def reads():
    return limit


def writes(n):
    global limit
    limit = n


print(sum(reads() for _ in range(100)), sum(writes(n) or reads() for n in range(200)))


def deleted():
    global counter
    try:
        for k in range(200):
            counter += 1
            if k == 150:
                del counter
    except NameError:
        return k


print(deleted())
