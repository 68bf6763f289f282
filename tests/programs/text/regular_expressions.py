"""Regular expressions."""

import re


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


found = re.search(r"(?P<word>\w+)-(\d+)(x)?", "€ été-12!")
show(
    "found, found.groups('?'), found.groupdict(), found.span(2), found.regs, found.lastindex, found['word']",
    r"found.expand(r'\2\g<word>\3'), found.group(0, 2), found.re, found.re.groupindex", "found.group(4)",
    r"re.findall(r'\b\w', 'ab éd'), re.findall('(a)(b)?', 'aab'), re.findall('', 'aé')",
    r"re.split(r'(,)|;', 'a,b;c'), re.split(r'\b', 'a b'), re.split(',', 'a,b,c', maxsplit=1)",
    r"re.sub('x*', '-', 'axé'), re.subn(r'(a)|b', r'[\1]', 'abc'), re.sub('a', lambda m: str(m.start()), 'éaa', count=1)",
    r"re.sub(b'a+', b'-', bytearray(b'caat')), re.match(rb'[\x80-\xff]+', memoryview(b'\xe9\xffa'))[0]",
    "[m.span() for m in re.compile('a|').finditer('éaéa', 1, 3)], re.compile('a').match('aaa', 2, 1)",
    "re.fullmatch('a|ab', 'ab'), re.match('(?i)straße[k-m]', 'STRAßE\u212a'), re.search('(?m)^b$', 'a\\nb\\n')",
    r"re.search(r'(?<=é)(?<!aé)(.)\1(?!c)', 'aébbéddcéee'), re.match(r'(<)?a(?(1)>|$)', '<a>')",
    "re.match('(?>a*)a', 'aa'), re.match('a++b', 'aab'), re.match('(?:ab)*+a', 'abab'), re.match('(a|b)*?c', 'abc')[1]",
    "re.match('(?:(?:ab)*c)*?d', 'abcabcd'), re.match('(?:(?:a|bc){1,2}x){2,}?y', 'axbcxaxy')",
    "re.search('(?:(?:ab)+c){1,3}?d', 'abcabcabcabcd'), re.match('(?i)\ufb05', '\ufb06')",
    "re.match('(a*)*b', 'aab').groups(), re.match('(?:(a)|b)*', 'ab').groups(), re.match('(a|b)*', 'ab' * 5000).span(1)",
    "re.match('a', b'a')", "re.match(b'a', 'a')", "re.match('a', 1)", "re.sub('a', lambda m: 1, 'ba')",
)
