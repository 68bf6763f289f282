"""Seeks in both directions, and from past the end, among characters of every width."""
import io

text = "aé€😀\ud800z" * 3
stream = io.StringIO(text)
right = 0
for start in range(len(text) + 20):
    for target in range(len(text) + 2):
        stream.seek(start)
        stream.seek(target)
        right += stream.read(2) == text[target : target + 2]
print(right, (len(text) + 20) * (len(text) + 2))

stream.seek(17)
stream.truncate(15)
stream.seek(13)
stream.write("ß")
print(ascii(stream.getvalue()), ascii(stream.read()))
