"""Names must be spelt exactly, and the database of Unicode 3.2 differs from the current one as in CPython."""
import unicodedata

old = unicodedata.ucd_3_2_0
names = ["latin small letter a", "LATINSMALL LETTER A", "LATIN_SMALL LETTER A", "HYPHEN MINUS", "LINE FEED"]
names += ["CJK UNIFIED IDEOGRAPH-" + digits for digits in "3400 03400 4e00 +4E00 9FFF F900 17000 110000".split()]
names += ["TANGUT IDEOGRAPH-" + digits for digits in "17000 18D08 18D09 3400".split()]
for name in names:
    try:
        print(name, ascii(unicodedata.lookup(name)))
    except KeyError:
        print(name, "is unknown")
for c in "7\u4e00\u5146\u4e24\u3405\uf96b\u09f8\U00010341\U00020001":
    print(ascii(c), old.numeric(c, None), unicodedata.numeric(c, None))
for text in "\U00011935\U00011930", "\U00011938", "a\u1dc0\u0323", "\u1b05\u1b35":
    print([ascii(old.normalize(form, text)) for form in ("NFC", "NFD", "NFKC")])
