# Slices whose bounds change between ints, None and other things in mid-loop.
BOUNDS = [None, 0, 2, -2, 9, -9, 2**62 - 1, -(2**62), 2**70, True]


def slices(sequence):
    for start in BOUNDS:
        for stop in BOUNDS:
            yield sequence[start:stop], sequence[start:stop:-1], sequence[start:stop:2], sequence[start:stop:1]


def assigned():
    for start in BOUNDS:
        for stop in BOUNDS:
            items = [1, 2, 3, 4]
            items[start:stop] = [0]
            yield items


def checksum(results):
    total = 0
    for character in repr(list(results)):
        total = (total * 31 + ord(character)) % 1_000_003
    return total


print([checksum(slices(sequence)) for sequence in ("abcde", "ab\u00e7de", [1, 2, 3, 4, 5], (1, 2, 3), "", b"abc")])
print(checksum(assigned()))
