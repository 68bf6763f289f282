"""The native pickler and unpickler: their bytes, their hooks, and what they do with bad input."""
import collections
import copyreg
import io
import pickle
import sys
from binascii import crc32

PROTOCOLS = range(pickle.HIGHEST_PROTOCOL + 1)


def attempt(action, *arguments, **keywords):
    try:
        print(repr(action(*arguments, **keywords)))
    except Exception as error:
        print(f"{type(error).__name__}: {error}", *getattr(error, "__notes__", ()), sep=" | ")


def digest(data):
    return f"{len(data)}:{crc32(data):08x}"


class Point:
    def __init__(self, x, y):
        self.x, self.y = x, y

    def __eq__(self, other):
        return vars(self) == vars(other)

    class Slotted:
        __slots__ = ("value",)


class Keyed(int):
    def __new__(cls, *, number):
        return super().__new__(cls, number)

    def __getnewargs_ex__(self):
        return (), {"number": int(self)}


class Reduced:
    def __init__(self, *reduction):
        self.reduction = reduction

    def __reduce__(self):
        return self.reduction


class Meddler:
    def __init__(self, action):
        self.action = action

    def __reduce__(self):
        self.action()
        return int, ()


print(pickle.Pickler, pickle.Unpickler, pickle.PickleBuffer, pickle.UnpicklingError.__mro__[:3])

print("-- bytes of each protocol")
edges = [sign * 2**bits + step for bits in (7, 8, 16, 31, 39, 62, 63, 64, 127, 128, 2047) for sign in (1, -1)
         for step in (-1, 0, 1)]
samples = {
    "atoms": [None, True, False, 0, 1.5, -0.0, 1e300, float("inf"), (), "", b"ab", bytearray(b"cd")],
    "ints": edges,
    "text": ["a\\b\n\r\0\x1a", "é€\U0001F600", "\ud800", "x" * 256],
    "tuples": [tuple(range(size)) for size in range(1, 6)],
    "sets": [set(), {1, 2}, frozenset([3])],
    "batches": [kind(dict.fromkeys(range(size))) for size in (1, 1000, 1001) for kind in (list, dict, set)],
    "iterated": [collections.deque(range(1001))],
    "frames": [["%04d" % n * 100 for n in range(200)], b"yz" * 40000, "w" * 70000, 1],
    "objects": [Point(1, 2), Point(3, [4]), Point.Slotted, type(None)],
}
for name, sample in samples.items():
    pickles = [pickle.dumps(sample, protocol) for protocol in PROTOCOLS]
    print(name, all(pickle.loads(data) == sample for data in pickles), *map(digest, pickles))

print("-- cycles and state")
for protocol in PROTOCOLS:
    cycle = ([],)
    cycle[0].append(cycle)
    loaded = pickle.loads(data := pickle.dumps(cycle, protocol))
    print(data, loaded[0][0] is loaded)
slotted = Point.Slotted()
slotted.value = slotted
loaded = pickle.loads(pickle.dumps(slotted))
print(loaded.value is loaded, [pickle.loads(pickle.dumps(Keyed(number=7), protocol)) for protocol in PROTOCOLS])
print(pickle.loads(pickle.dumps(Reduced(list, (), [1, 2], None, None, list.extend))))

print("-- files")
for wrap in (lambda raw: raw, io.BufferedReader, lambda raw: io.BufferedReader(raw, 7)):
    file = wrap(io.BytesIO(b"".join(pickle.dumps(["item", protocol], protocol) for protocol in PROTOCOLS) + b"rest"))
    print([pickle.load(file)[1] for _ in PROTOCOLS], file.read())


class Chunks(list):
    write = list.append


pickle.dump(samples["frames"], chunks := Chunks())
print([len(chunk) for chunk in chunks])

print("-- hooks")


class Outside(pickle.Pickler):
    dispatch_table = {complex: lambda number: (str, ("complex",))}

    def persistent_id(self, value):
        return "key" if value is sys else super().persistent_id(value)

    def reducer_override(self, value):
        return (str, ("point",)) if isinstance(value, Point) else NotImplemented


class Inside(pickle.Unpickler):
    def find_class(self, module, name):
        print("find", module, name)
        return super().find_class(module, name)


for protocol in (0, 5):
    Outside(file := io.BytesIO(), protocol).dump([sys, 1j, Point(0, 0)])
    unpickler = Inside(io.BytesIO(file.getvalue()))
    unpickler.persistent_load = str.upper
    print(unpickler.load(), unpickler.memo.copy()[0])

pickler = pickle.Pickler(chunks := Chunks(), 2)
shared = [1]
for prepare in (int, int, pickler.clear_memo, lambda: setattr(pickler, "memo", {0: (9, shared)})):
    prepare()
    pickler.dump(shared)
pickler.fast = True
pickler.dump([[]])
print(chunks)

for code in (200, 60000, 70000):
    copyreg.add_extension(__name__, "Point", code)
    print(data := pickle.dumps(Point, 2), pickle.loads(data))
    copyreg.remove_extension(__name__, "Point", code)
print(pickle.dumps(range, 2), pickle.dumps(range, 2, fix_imports=False))
for encoding in ("ASCII", "latin-1", "bytes"):
    attempt(pickle.loads, b"(S'\\xe9'\nU\x01at.", encoding=encoding)

print("-- buffers")
memory = bytearray(b"abc")
wrapped = [pickle.PickleBuffer(memory), pickle.PickleBuffer(b"def")]
print(pickle.loads(pickle.dumps(wrapped)))
data = pickle.dumps(wrapped, buffer_callback=(buffers := []).append)
first, second = pickle.loads(data, buffers=[memory, bytearray(b"ghi")])
print(data, first is memory, second.readonly, [bytes(buffer.raw()) for buffer in buffers])
attempt(pickle.loads, data, buffers=[])
attempt(memory.append, 0)
wrapped[0].release()
attempt(memory.append, 0)
attempt(wrapped[0].raw)
attempt(pickle.dumps, pickle.PickleBuffer(memoryview(b"abcd")[::2]))

print("-- refusals")
for reduction in [(list,), (1, ()), (list, []), (list, (), None, []), (copyreg.__newobj__, (int,))]:
    attempt(pickle.dumps, {"key": [Reduced(*reduction)]})
growing = {1: Meddler(lambda: growing.update({3: 4})), 2: 0}
attempt(pickle.dumps, growing)
shrinking = [Meddler(lambda: shrinking.clear()), 1, 2]
print(pickle.loads(pickle.dumps(shrinking)))
for data in [b"", b".", b"(.", b"1", b"\xff", b"\x80\x06", b"h\x05", b"(Nd.", b"Ix\n.", b"N)\x81.", b"NN\x93.",
             b"\x82\x01.", b"N]b.", b"X\xff\xff\xff\x7e", b"\x8b\xff\xff\xff\xff", b"cos\nnothing\n.", b"Np-1\n."]:
    attempt(pickle.loads, data)
failures = set()
for protocol in PROTOCOLS:
    data = pickle.dumps(samples["atoms"], protocol)
    for end in range(len(data)):
        try:
            failures.add(pickle.loads(data[:end]))
        except Exception as error:
            failures.add(type(error).__name__)
print(sorted(failures))
