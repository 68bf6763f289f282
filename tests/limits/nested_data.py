import copy
import json

DEPTH = 10**6


def nest(wrap):
    value = ()
    for _ in range(DEPTH):
        value = wrap(value)
    return value


for wrap in lambda x: [x], lambda x: {1: x}, lambda x: (x,):
    a, b = nest(wrap), nest(wrap)
    expect("RecursionError", lambda: repr(a), lambda: a == b, lambda: json.dumps(a), lambda: copy.deepcopy(a))

expect("RecursionError", lambda: hash(a), lambda: a < b, lambda: isinstance(1, a))
expect("RecursionError", lambda: json.loads("[" * DEPTH), lambda: json.loads('{"a":' * DEPTH))
