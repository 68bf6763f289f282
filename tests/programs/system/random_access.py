# Seeded runs of reads, writes and seeks on each seekable stream.
import hashlib, io, random, tempfile

choose = random.Random(1)


def exercise(stream, alphabet, join):
    log = []
    for _ in range(400):
        size = choose.choice([0, 1, 2, 5, 30, 150])
        match choose.randrange(9):
            case 0 | 1: result = stream.write(join(choose.choices(alphabet, k=size)))
            case 2: result = stream.read(size)
            case 3: result = stream.readline(size or -1)
            case 4: result = stream.seek(choose.randrange(400))
            case 5 | 6: result = stream.seek(max(0, stream.tell() + choose.randrange(-9, 9)))
            case 7: result = stream.getvalue() if hasattr(stream, "getvalue") else stream.flush()
            case 8: result = stream.truncate(choose.randrange(200, 900)) if size == 0 else stream.tell()
        log.append(result)
    stream.seek(0)
    print(hashlib.md5(ascii((log, stream.read())).encode()).hexdigest())


for newline in None, "", "\n", "\r", "\r\n":
    for alphabet in "ab\r\n", "aé€\U0001f600\ud800\udc00\r\n":
        exercise(io.StringIO(alphabet * 20, newline), alphabet, "".join)
exercise(io.BytesIO(b"ab\n" * 50), b"ab\n", bytes)
for size in 2, 16, 100, 4096:
    with tempfile.TemporaryFile(buffering=size) as file:
        exercise(file, b"abc\n", bytes)

# A BytesIO shares its bytes until one side would notice.
data = bytes(range(9))
stream = io.BytesIO(data)
print(stream.getvalue() is data, stream.read() is data)
with stream.getbuffer() as view:
    before = stream.getvalue()
    view[0] = 9
print(data[0], before[0], stream.getvalue()[0], stream.getvalue() is stream.getvalue())

# What is written over buffered input reaches the file when it is closed, and a used-up buffer is not read again.
with tempfile.NamedTemporaryFile(buffering=0) as raw:
    raw.write(b"abcdef")
    with open(raw.name, "rb") as reader:
        print(reader.read(6))
        with open(raw.name, "r+b") as file:
            file.read(2), file.write(b"X"), file.seek(0), file.write(b"Y")
        print(reader.seek(0), reader.read(6))
