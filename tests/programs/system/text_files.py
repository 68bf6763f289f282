"""Text files: encodings, newlines, positions and errors."""
import io
import os
import tempfile


def attempt(action):
    try:
        print(action())
    except Exception as error:
        print(type(error).__name__, str(error).replace(folder, ""))


with tempfile.TemporaryDirectory() as folder:
    path = os.path.join(folder, "text")
    with open(path, "wb") as file:
        file.write("one\r\ntwö\rthree\n€".encode())
    for newline in None, "", "\n", "\r", "\r\n":
        with open(path, encoding="utf-8", newline=newline) as file:
            print(repr(newline), ascii(list(file)), file.newlines)

    for encoding in "utf-8", "utf-16", "utf-8-sig", "latin-1", "cp1252":
        with open(path, "w+", encoding=encoding, newline="\r\n") as file:
            file.write("é\n" * 3)
            file.write("end")
        with open(path, encoding=encoding) as file:
            file._CHUNK_SIZE = 3
            marks = [(file.tell(), file.read(1)) for _ in range(9)]
            print(encoding, os.path.getsize(path), all(file.seek(at) == at and file.read(1) == c for at, c in marks))

    with open(path, "w", encoding="utf-16") as file:
        file.write("a")
    with open(path, "a", encoding="utf-16") as file:
        file.write("b")
    with open(path, "rb") as file:
        print(file.read())

    with open(path, encoding="utf-8") as file:
        attempt(file.read)
        attempt(lambda: file.write("x"))
        attempt(lambda: file.seek(1, 1))
    attempt(file.read)
    attempt(lambda: iter(file))
    with open(path, encoding="utf-8", errors="replace") as file:
        print(ascii(next(file)))
        attempt(file.tell)
    attempt(lambda: open(path, "x"))
    attempt(lambda: open(path + "?"))
    attempt(lambda: open(folder + "/"))
    attempt(lambda: open(path, "rw"))
    attempt(lambda: open(path, "rb", encoding="utf-8"))
    attempt(lambda: open(path, encoding="no-such"))
    attempt(lambda: open(path, newline="x"))

    open(path, "w").write("closed when dropped")
    print(open(path).read())

wrapper = io.TextIOWrapper(io.BytesIO(), encoding="ascii", errors="xmlcharrefreplace")
print("π", 3, sep="=", file=wrapper, flush=True)
wrapper.reconfigure(encoding="utf-8")
wrapper.write("π")
print(wrapper.detach().getvalue())
attempt(wrapper.flush)
