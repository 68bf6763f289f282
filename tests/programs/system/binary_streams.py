"""Buffered and in-memory streams."""
import copy
import io


class Trickle(io.RawIOBase):
    def __init__(self, data):
        self.data = data

    def readable(self):
        return True

    def readinto(self, target):
        part, self.data = self.data[:3], self.data[3:]
        target[: len(part)] = part
        return len(part)


reader = io.BufferedReader(Trickle(b"first line\nsecond line\nrest"), 4)
print(reader.peek(), reader.read1(), reader.readline(), reader.read(5), list(reader))

raw = io.BytesIO(b"0123456789")
both = io.BufferedRandom(raw, 4)
print(both.read(2), both.write(b"ab"), both.tell(), both.read(1), both.seek(-2, 1), both.read(3))
print(both.truncate(), raw.getvalue())

memory = io.BytesIO(b"abc")
memory.seek(5)
memory.write(b"z")
with memory.getbuffer() as view:
    view[0] = ord("A")
    try:
        memory.write(b"more")
    except BufferError as error:
        print(error)
print(copy.copy(memory).getvalue(), memory.tell())

text = io.StringIO("añb\r\nc", newline=None)
print(ascii(text.read(2)), text.write("€€"), text.tell(), ascii(text.getvalue()), text.newlines)
text.seek(7)
text.write("!")
print(ascii(text.getvalue()), text.truncate(2), ascii(text.getvalue()))
print(ascii(copy.copy(text).getvalue()), copy.copy(text).tell())
text.close()
try:
    text.getvalue()
except ValueError as error:
    print(error)
print(isinstance(text, io.TextIOBase), isinstance(memory, io.BufferedIOBase), io.UnsupportedOperation.__mro__[1:3])
