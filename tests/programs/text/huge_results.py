"""Results too large to make raise an error at once."""

import json

for expression in [
    "'ab' * 2**62", "'a' * 10**18", "b'a' * 10**18", "'a'.ljust(10**18)", "b'a'.zfill(10**18)", "bytearray(10**18)",
    "'%*s' % (10**18, 'a')", "format('a', str(10**18))", "bytearray(b'a').__imul__(10**18)",
    "json.loads('[' * 10**6)",
]:
    try:
        eval(expression)
    except (MemoryError, OverflowError, RecursionError) as error:
        print(expression, type(error).__name__)
