"""A negated set that ignores case excludes both cases of its members."""
import re

for pattern in rb"[bc]", rb"[^bc]", rb"[^B-C]", rb"[^ace]", rb"[^\dq]", rb"(?:a|[^bc])", rb"[^b]":
    print(pattern, b"".join(re.findall(pattern, b"aAbBcCqQ1", re.LOCALE | re.IGNORECASE)))
