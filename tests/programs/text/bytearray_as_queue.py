"""A bytearray that has lost bytes at its front behaves like any other."""
import pickle
import random
import struct

CHANGES = """
del b[:n]
del b[:1]
del b[0]
del b[n]
del b[n:n + 2]
del b[-n:]
del b[::3]
b[:n] = []
b[n:n + 1] = [1, 2, 3]
b[:2] = [4, 5]
b[::9] = [6]
b[n] = 7
b[-1] = b[0]
b.pop(0)
b.pop()
b.remove(b[n])
b.insert(n, 8)
b.append(9)
b.extend(range(n, n + 20))
b += bytes(range(30))
b *= 1 + (len(b) < 9)
b.reverse()
""".strip().split("\n")


def outcome(change, b, n):
    try:
        exec(change, {"b": b, "n": n})
    except (IndexError, ValueError) as error:
        return type(error)


generator = random.Random(2)
changes = [compile(change, "", "exec") for change in CHANGES]
queue, model = bytearray(), []
for _ in range(4000):
    change, n = generator.choice(changes), generator.randrange(12)
    assert outcome(change, queue, n) == outcome(change, model, n)
    assert list(queue) == model and len(queue) == len(model)
    if len(model) > 90:
        del queue[:40], model[:40]
print(queue.hex())

queue = bytearray(b"..head,body,tail")
del queue[:2]
print(queue, queue.copy().split(b","), queue.find(b"body"), struct.unpack_from("4s", queue), pickle.loads(pickle.dumps(queue)))
with memoryview(queue) as view:
    view[0] = ord("H")
    try:
        del queue[:1]
    except BufferError as error:
        print(bytes(view[:4]), error)


def drain(queue):
    total = 0
    while queue:
        queue[1] ^= queue[-1]
        total += queue[0] + queue[1]
        del queue[:4]
    return total


print(drain(bytearray(range(256)) * 100))
