# Streams over raw streams that misbehave, and streams in odd states.
import _thread, inspect, io, os, select


def attempt(function, *arguments, **keywords):
    try:
        print(function(*arguments, **keywords))
    except Exception as error:
        print(type(error).__name__, error, type(error.__cause__).__name__)


class Answers(io.RawIOBase):
    def __init__(self, answer):
        self.answer = answer

    def readable(self):
        return True

    def readinto(self, buffer):
        if type(self.answer) is not list:
            return self.answer
        piece = self.answer.pop(0)
        buffer[: len(piece)] = piece
        return len(piece)


attempt(Answers(2).read, 1)
attempt(Answers(-1).read, 1)
attempt(io.BufferedReader(Answers(b"")).readline)
attempt(io.BufferedReader(Answers(9), 4).readline)
for size in 6, 20:
    stream, room = io.BufferedReader(Answers([b"abc", b"def"]), 4), bytearray(size)
    stream.peek()
    print(room[: stream.readinto1(room)])


class Echoes(io.BytesIO):
    def write(self, data):
        print(len(data))
        if data == b"a":
            text.write("again")
        return len(data)


text = io.TextIOWrapper(Echoes(), "ascii")
text.write("a")
text.write("b" * 8192)
attempt(setattr, text, "_CHUNK_SIZE", 2**70)
attempt(delattr, text, "_CHUNK_SIZE")
attempt(text.reconfigure, errors="\udcfe")
attempt(repr, io.TextIOWrapper.__new__(io.TextIOWrapper))
closed = io.StringIO()
closed.close()
attempt(closed.__setstate__, ("", "\n", 0, None))
with open(__file__, "rb", buffering=0) as file:
    print(file._blksize == os.stat(__file__).st_blksize)

attempt(open, __file__, encoding=1)
attempt(os.stat, __file__, None)
for function in open, io.StringIO, io.BytesIO, io.FileIO.read, os.mkdir, select.select, _thread.LockType.acquire:
    print(inspect.signature(function), bool(function.__doc__))
