"""What only str has: construction, repr, case, translation and iteration."""


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


class Name(str):
    def __str__(self):
        return self

    __repr__ = __str__


show(
    "str(), str(1.5), str(b'a'), str(b'\\xc3\\xa9', 'utf-8'), str(object=b'a', errors='strict')",
    "str('a', 'ascii')", "str(1, 'ascii')", "str(b'a', 1)",
    r"""[repr(s) for s in ["'", '"', "'\"", '\\\n\0\x7f', 'é\xa0\u200b\U0001f600\ud800']]""",
    r"len('\ud83d' + '\ude00'), '\ud83d' + '\ude00' == '\U0001f600', ''.join(['\ud83d', '\ude00'])",
    r"'\ud800' < '\ue000' < '\U00010000', list('aé€\U0001f600')",
    "'ΑΣ Σ'.lower(), 'ß'.upper(), 'ǆa'.title(), 'ß'.casefold(), '²'.isdigit(), '²'.isdecimal(), '½'.isnumeric()",
    "'_é1'.isidentifier(), '1a'.isidentifier(), ''.isprintable(), 'é'.isascii()",
    "'abcé'.translate(str.maketrans('aé', 'xy', 'b')), 'abc'.translate({97: 'long', 98: 0x20ac})",
    "'a'.translate({97: -1})", "str.maketrans('ab', 'c')", "str.maketrans({'ab': 1})",
    "'-'.join(c for c in 'abc'), '-'.join([]), '-'.join((Name('a'),))", "'-'.join(['a', 1])", "'-'.join(1)",
    "type(Name('a') + ''), type(Name('a')[:]), type(Name('a').strip()), Name('a') == 'a'",
    "type(str(Name('a'))), type(ascii(Name('a'))), type(ascii(Name('é')))",
    "'aaa'.replace('a', 'b', count=2), 'a b'.split(maxsplit=0)",
    "'a' + 1", "'a' * 1.5", "1 in 'a'", "'a'[str()]", "'a'[1]", "'a'.find(1)", "'a'.startswith(['a'])",
    "'a'.center(3, 'ab')",
    "chr(0x10ffff), ord('€'), ord(b'a')", "chr(0x110000)", "ord('ab')", "ord(1)",
    "iter('éab').__length_hint__(), iter('éab').__reduce__()[1:]",
)
