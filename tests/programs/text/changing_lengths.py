# A bytearray and an array change their lengths as a list does, also after bytes have left the front.
import array
import random

random.seed(3)
for make in bytearray, lambda items: array.array("H", items):
    expected = list(range(200)) * 10
    actual, wrong = make(expected), 0
    for _ in range(600):
        start = random.choice([0, 0, len(expected), random.randrange(len(expected) + 1)])
        span, step = slice(start, start + random.randrange(30)), random.choice([-3, 2, 7])
        new = random.choices(range(256), k=random.randrange(12))
        match random.randrange(5):
            case 0:
                del expected[span], actual[span]
            case 1:
                del expected[start : start // 2 + 20 : step], actual[start : start // 2 + 20 : step]
            case 2:
                expected.insert(start, 7)
                actual.insert(start, 7)
            case _:
                expected[span], actual[span] = new, make(new)
        wrong += list(actual) != expected
    print(wrong, len(actual))
