"""Generates calls of built-ins on subclasses and edge values, and reports those that differ from CPython's."""

import random
import re
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from modes import DIED, Mode

SPECIMENS = Path(__file__).with_name("specimens.py")
BATCH = 2000
BATCH_SECONDS = 20
PAIRS = "[(1, 2), (3, 4)]"
VALUES = {
    "int": "0 ;; 1 ;; 2 ;; 3 ;; -1 ;; -2 ;; 7 ;; 97 ;; 255 ;; 256",
    "float": "0.0 ;; -0.0 ;; 1.0 ;; 2.5 ;; -1.5 ;; 1e308 ;; 5e-324 ;; inf ;; -inf ;; nan",
    "complex": "0j ;; 1+2j ;; complex(inf, -0.0)",
    "str": r"'' ;; 'a' ;; 'ab a' ;; ' é😀ß\n' ;; '12' ;; '%s' ;; '{0}' ;; 'utf-8' ;; 'big' ;; 'i' ;; '\ud800'",
    "bytes": r"b'' ;; b'a' ;; b'ab a' ;; b'\xff\x00\n ' ;; b'12' ;; b'%s'",
    "bytearray": r"bytearray() ;; bytearray(b'a') ;; bytearray(b'ab a') ;; bytearray(b'\xff\x00\n ')",
    "list": f"[] ;; [1] ;; [3, 1, 2] ;; ['a', 'b'] ;; [loud(2), loud(1), 2] ;; {PAIRS} ;; [loud([1, 2])] ;; [1.5, nan]",
    "tuple": "() ;; (1,) ;; (3, 1, 2) ;; ('a', 'b') ;; (loud(2), loud(1), 2) ;; ([], 1) ;; (1, 2)",
    "dict": "{} ;; {1: 2} ;; {3: 4, 1: 2} ;; {'a': 1} ;; {loud(1): loud(2), 2: 3} ;; {1: []}",
    "set": "set() ;; {1} ;; {1, 2, 3} ;; {loud(1), loud(2)} ;; {frozenset({1})}",
    "frozenset": "frozenset() ;; frozenset({1}) ;; frozenset({1, 2, 3}) ;; frozenset({loud(1), 7})",
    "deque": "deque() ;; deque([3, 1, 2]) ;; deque([1, 2], 2) ;; deque([loud(1), loud(2)])",
    "OrderedDict": "OrderedDict() ;; OrderedDict({3: 4, 1: 2}) ;; OrderedDict({1: 2, 3: 4})",
    "defaultdict": "defaultdict() ;; defaultdict(int, {1: 2}) ;; defaultdict(list)",
    "array": "array('i') ;; array('i', [3, 1, 2]) ;; array('B', b'ab') ;; array('d', [1.5, 2])",
    "range": "range(0) ;; range(3) ;; range(7, -2, -3) ;; range(2**63 - 1, 2**63 + 2)",
    "slice": "slice(None) ;; slice(1, 2) ;; slice(None, None, -1) ;; slice(loud(0), 9, duck(2, '__index__'))",
    "memoryview": "memoryview(b'ab a') ;; memoryview(bytearray(b'abcd'))[::-1] ;; memoryview(array('i', [1, 2]))",
    "other": "None ;; True ;; first ;; abs ;; returning(1, 2) ;; returning() ;; iter([1, 2]) ;; proxy({1: 2})"
    " ;; {1: 2}.keys() ;; {1: 2}.items() ;; {1: 2}.values() ;; duck(2, '__index__') ;; duck(1.5, '__float__')"
    " ;; duck([1, 2], '__iter__') ;; duck([1, 2], '__iter__', '__len__') ;; duck([1, 2], '__getitem__', '__len__')"
    " ;; duck({1: 2}, 'keys', '__getitem__') ;; duck(returning(1), '__iter__') ;; duck(b'ab', '__buffer__')",
}
FINAL = {"range", "slice", "memoryview", "other"}
HUGE = ["2**62", "2**63 - 1", "2**63", "-2**63", "-2**63 - 1", "10**30"]
# These would take for ever on a huge int. Called by name, a deque's item methods refuse one with another error.
NO_HUGE_INTS = re.compile(r"pow|factorial|comb|perm|round|range|just|center|zfill|deque.__...item__")
FROM_THE_C_LIBRARY = re.compile(r"math\.(a?(sin|cos|tan)[h2]?|cbrt|erfc?|exp.*|log.*)")
ITERABLES = ["list", "tuple", "dict", "set", "deque", "str", "other"]
# What the arguments of each owner's callables are most likely to be.
LIKELY = {
    "math": ["int", "float"],
    "float": ["int", "float"],
    "bytearray": ["bytes", "bytearray", "int", "slice"],
    "set": ["set", "frozenset", "int", "list", "dict"],
    "frozenset": ["set", "frozenset", "int", "list", "dict"],
    "itertools": [*ITERABLES, "int", "int"],
    "heapq": ["list", "list", "int"],
    "bisect": ["list", "int"],
}
KEYWORDS = "key=first reverse=loud(1) default=0 start=loud(1) strict=True sep='a' maxsplit=1 last=False a=1".split()


def value(chance: random.Random, family: str, callee: str) -> str:
    choices = VALUES[family].split(" ;; ")
    is_huge = family == "int" and chance.random() < 0.15 and not NO_HUGE_INTS.search(callee)
    text = chance.choice(HUGE if is_huge else choices)
    wrapper = chance.choice(["{}", "{}", "loud({})", "loud({})", "quiet({})", "loud({}, but='__iter__')"])
    return text if family in FINAL else wrapper.format(text)


def call(seed: int, callees: list[str]) -> tuple[str, str]:
    """A callee, and an expression that watches a call of it."""
    chance = random.Random(seed)
    callee = chance.choice(callees)
    owner, _, name = callee.rpartition(".")
    likely = LIKELY.get(owner, [owner, owner, "int"] if owner in VALUES else list(VALUES))
    is_method = owner in VALUES and not name.startswith(("fromkeys", "from_", "fromhex", "maketrans"))
    families = [owner] if is_method else []
    for _ in range(chance.choice([0, 1, 1, 1, 2, 2, 3] if is_method else [1, 1, 2, 2, 2, 3])):
        families.append(chance.choice(likely if chance.random() < 0.6 else list(VALUES)))
    arguments = [value(chance, family, callee) for family in families]
    arguments += [chance.choice(KEYWORDS)] if chance.random() < 0.05 else []
    return callee, f"watch({', '.join([callee, *arguments])})"


def essence(outcome: str, callee: str, expression: str) -> str:
    """Leaves out what may differ."""
    if "OrderedDict" in expression or callee == "Counter":
        # In CPython these look each key up more than once.
        outcome = re.sub(r"'\w+\.__(hash|eq)__'|, ", "", outcome)
    if FROM_THE_C_LIBRARY.fullmatch(callee):
        outcome = re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.12g}", outcome)
    return outcome


def outcomes(mode: Mode, expressions: list[str]) -> Iterator[str]:
    """Goes on after a call that kills the interpreter."""
    programs = [f"import specimens\nlog(eval({expression!r}, specimens.NAMES))" for expression in expressions]
    while programs:
        lines = mode.run(programs, BATCH_SECONDS) or [DIED + "no output"]
        yield from lines
        programs = programs[len(lines) :]


def compare(modes: list[Mode], cpython: Mode, seeds: range, only: list[str], seconds: float | None) -> int:
    """Prints the shortest call that differs for each callee, and returns their number."""
    known = subprocess.check_output([*cpython.command, SPECIMENS], text=True).split()
    callees = [name for name in known if not only or {name, name.split(".")[0]} & set(only)]
    if not callees:
        raise SystemExit(f"no such built-in: {', '.join(only)}")
    shortest: dict[str, tuple[str, str]] = {}
    started, count = time.monotonic(), 0
    while count < len(seeds) and not (seconds and time.monotonic() - started > seconds):
        batch = [call(seed, callees) for seed in seeds[count : count + BATCH]]
        count += len(batch)
        expressions = [expression for _, expression in batch]
        expected = list(outcomes(cpython, expressions))
        for mode in modes:
            for (callee, expression), wanted, found in zip(batch, expected, outcomes(mode, expressions)):
                is_shorter = callee not in shortest or len(expression) < len(shortest[callee][0])
                if found == wanted or wanted.startswith(DIED) or not is_shorter:
                    continue
                if essence(found, callee, expression) != essence(wanted, callee, expression):
                    shortest[callee] = expression, f"  cpython: {wanted[:300]}\n  {mode.name}: {found[:300]}"
    for _, (expression, difference) in sorted(shortest.items()):
        print(expression, difference, sep="\n")
    print(f"{count} calls of {len(callees)} built-ins, {len(shortest)} differ, in {time.monotonic() - started:.0f} s")
    return len(shortest)
