# The characters that Unicode added or changed in and after version 16, which is CPython 3.14's.
import re
import unicodedata as u

print(u.unidata_version)
TESTS = "isalpha isalnum isdecimal isdigit isnumeric isprintable islower isupper istitle isidentifier".split()
for c in (
    "\u0130\u01c5\u0277\u0295\u0378\u0558\u088f\u1acf\u1b3a\u1c89\u20c1\u5146\ua7ce\ua7d3\ua7dc\uac01\ud800\ufb01\ufa6e"
    "\U00010d40\U00011de0\U00012038\U00016ea0\U00017000\U0001faea\U0002b73a\U0002f868\U000323b0"
):
    print(ascii(repr(c)), u.name(c, None), u.category(c), u.bidirectional(c), u.east_asian_width(c), u.combining(c))
    print(" ", u.decimal(c, None), u.digit(c, None), u.numeric(c, None), u.decomposition(c), ("a" + c).isidentifier())
    print(" ", [name for name in TESTS if getattr(c, name)()], [bool(re.match(p, c)) for p in (r"\w", r"\d")])
    print(" ", ascii([c.lower(), c.upper(), (c + "A").title(), c.casefold(), c.swapcase(), (c + "Σ").lower()]))
    print(" ", ascii([u.normalize("NFKC", "a" + c + "\u0323"), u.ucd_3_2_0.normalize("NFKD", c)]))
    print(" ", c.encode("ascii", "namereplace"))
print(re.match("(?i)\ua7ce", "\ua7cf"), bool(re.match("(?i)\u1c89", "\u1c8a")))
for name in "SAUDI RIYAL SIGN", "GARAY DIGIT ZERO", "CJK UNIFIED IDEOGRAPH-323B0":
    try:
        print(ascii(u.lookup(name)))
    except KeyError as error:
        print(error)
