"""The methods that the text types share have the signature of each type, and all have docstrings."""
import _codecs
import binascii
import re
import unicodedata

for owner in str, bytes, bytearray:
    for name in "center", "join", "replace", "split", "strip", "translate", "maketrans":
        print(owner.__name__, name, getattr(owner, name).__text_signature__)
for function in memoryview.index, re.Pattern.match, re.Match.span, _codecs.utf_16_decode, binascii.b2a_base64:
    print(function.__name__, function.__text_signature__)
for owner in str, bytes, bytearray, memoryview, re.Pattern, re.Match, binascii, unicodedata:
    public = [getattr(owner, name) for name in dir(owner) if name.islower() and name[0] != "_" and name != "scanner"]
    print(owner.__name__, [each.__name__ for each in public if callable(each) and not each.__doc__])
for call in (
    lambda: "aaa".replace("a", "b", count=2),
    lambda: b"aaa".replace(b"a", b"b", count=2),
    lambda: str(1, 2, 3, 4),
    lambda: "a".encode(None),
    lambda: bytearray("a", encoding=1),
    lambda: _codecs.utf_8_encode("a", 1),
):
    try:
        print(call())
    except TypeError as error:
        print(error)
