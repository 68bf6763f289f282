# Long texts are converted by blocks: every mixture of widths, at every alignment, and faults anywhere.
import binascii
import random

random.seed(2)
ALPHABETS = "az\x7f", "\x80éÿ", "a\x80ÿ", "aaaaaaaaaaaaaaaaaaaé", "aЯ ", "\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff", "東京"
ALPHABETS += "😀", "a" * 40 + "я東\U0010ffff", "é" * 60 + "Ā", "я" * 60 + "\ud800\udfff"
TEXTS = ["".join(random.choices(a, k=n)) for a in ALPHABETS for n in (1, 15, 16, 33, 64, 65, 130, 700)]
TEXTS += ["a" * n + "é" * 150 for n in range(4)]


def outcome(convert, *arguments):
    try:
        result = convert(*arguments)
    except UnicodeError as error:
        return f"{error.encoding} {error.start} {error.end} {error.reason}".encode()
    return result if isinstance(result, bytes) else f"{len(result)} {result}".encode("utf-8", "surrogatepass")


for encoding in "latin-1 ascii utf-8 utf-16 utf-16-le utf-16-be utf-32 utf-32-be cp1251 cp1252".split():
    checksum = 0
    for text in TEXTS:
        data = text.encode(encoding, "surrogatepass" if encoding.startswith("utf") else "replace")
        checksum = binascii.crc32(outcome(text.encode, encoding), checksum)
        for given in data, data[:-1], data[:-2], data + b"\x98\x81":
            checksum = binascii.crc32(outcome(given.decode, encoding), checksum)
    print(encoding, checksum)
