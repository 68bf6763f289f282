"""Encodings, error handlers, binascii and unicodedata."""

import binascii
import codecs
import unicodedata


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


for name in ["utf-8", "utf-16", "utf-32-be", "utf-7", "unicode_escape", "raw_unicode_escape", "cp1252", "shift_jis"]:
    encoded = "a+\\é€日〜\U0001f600.".encode(name, "replace")
    decoder = codecs.getincrementaldecoder(name)()
    print(name, encoded, ascii(encoded.decode(name)), ascii("".join(decoder.decode(bytes([b])) for b in encoded)))

for errors in ["strict", "ignore", "replace", "backslashreplace", "xmlcharrefreplace", "namereplace", "surrogateescape"]:
    show(f"'aé€b'.encode('ascii', {errors!r})", rf"b'a\xe2\x82b\xff'.decode('utf-8', {errors!r})")

codecs.register_error("brackets", lambda error: (f"[{error.start}:{error.end}]", error.end))
show(
    r"'a€€b'.encode('latin-1', 'brackets'), b'\xffa'.decode('ascii', 'brackets')",
    r"'\udc80'.encode('utf-8', 'surrogateescape'), '\ud800'.encode('utf-16-le', 'surrogatepass')",
    r"b'\xed\xa0\x80'.decode('utf-8', 'surrogatepass')", r"'\ud800'.encode()", r"b'\xc3'.decode()",
    r"b'\0\xd8a\0'.decode('utf-16-le')", r"b'\x81'.decode('cp1252')", r"b'\\x4'.decode('unicode_escape')",
    r"b'\\N{EURO SIGN}\\101'.decode('unicode_escape'), codecs.escape_decode(b'\\x41\\n')",
    "'a'.encode('nonesuch')", "'é'.encode('ascii', 'nonesuch')", "'a'.encode('rot13')", "codecs.encode('a', 'rot13')",
    "binascii.b2a_base64(b'abcd'), binascii.a2b_base64('YW Jj\\nZA=='), binascii.unhexlify('6162')",
    "binascii.a2b_base64('YWJ')", "binascii.a2b_base64('YW Jj', strict_mode=True)", "binascii.unhexlify('6')",
    "binascii.crc32(b'abc'), binascii.crc_hqx(b'abc', 0), binascii.a2b_uu(binascii.b2a_uu(b'abcd'))",
    r"binascii.b2a_qp(b'\xe9= \n'), binascii.a2b_qp(b'=E9=\na')",
    "unicodedata.name('é'), unicodedata.lookup('euro sign'), unicodedata.category('é'), unicodedata.numeric('½')",
    "unicodedata.normalize('NFD', 'é'), unicodedata.east_asian_width('日'), unicodedata.digit('a', None)",
)
