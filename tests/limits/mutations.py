"""Seeded mutations of valid input. Each is refused with the documented error, or gives results that agree."""

import ast
import random
import re
import struct
import warnings

warnings.simplefilter("ignore")
generator = random.Random(0)


def fuzz(check, errors, samples, pieces, count):
    accepted = 0
    for _ in range(count):
        text = generator.choice(samples)
        for _ in range(generator.randint(1, 3)):
            start = generator.randint(0, len(text))
            text = text[:start] + generator.choice(["", *pieces]) + text[start + generator.choice([0, 0, 1, 3]) :]
        try:
            check(text)
            accepted += 1
        except errors:
            pass
        except Exception as error:
            raise AssertionError(f"{check.__name__}({text!r}): {error!r}") from None
    assert count // 50 < accepted < count, (check.__name__, accepted)


def refuse_gigabytes(text):
    if re.search(r"(?<!\d)\d{7,12}(?!\d)", text):
        raise ValueError


def format_spec(spec):
    refuse_gigabytes(spec)
    value = generator.choice([0, -12345, 10**30, True, -0.0, 1.5, 1e300, float("nan"), 1 - 2j, "text"])
    assert format(value, spec) == f"{value:{spec}}" == "{:{}}".format(value, spec)


def percent_format(template):
    refuse_gigabytes(template)
    assert isinstance(template % (65, 1.5), str)


def number(text):
    kind = generator.choice([int, float, complex, float.fromhex, lambda text: int(text, 0)])
    value = kind(text)
    assert repr(type(value)(repr(value))) == repr(value)


def struct_format(layout):
    size = struct.calcsize(layout)
    if size < 10_000:
        assert struct.pack(layout, *struct.unpack(layout, bytes(size))) == bytes(size)


def source(text):
    code = compile(text, "<fuzz>", "exec")
    try:
        again = compile(ast.parse(text), "<fuzz>", "exec")
    except SyntaxError as error:
        raise AssertionError(error) from None
    assert (code.co_code, code.co_names) == (again.co_code, again.co_names)


ODD = ["\0", "é", "\ud800", "٣", " ", "9" * 25]
SOURCES = [
    "def f(a, /, b=1, *c, d, **e):\n    global g\n    return [x for x in c if x] or (yield)\n",
    "class C[T](B, k=1):\n    x: int = 1\n    def m(self): return super().m(), __class__\n",
    "for a, *b in c:\n    try:\n        continue\n    except E as e:\n        break\n    finally:\n        del a\n",
    "async def f():\n    async with a as b, c:\n        return {k: await v async for k, v in b}\n",
    "match a:\n    case [1, *b] | {'k': b} if b: pass\n    case C(x, y=-1.5) as z: pass\n",
    "x = f'{a!r:>{w}} {b=}', lambda y=(z := 1): y[1:2, ...] if 0 < y <= 2 else not y\n",
    "try:\n    import a.b as c\nexcept* (A, B):\n    raise X from None\nelse:\n    assert a, b\n",
]
WORDS = "return yield await break continue nonlocal global lambda async del * ** := = , : ( ) [ ] { } ' \\ # a 0 ()"

fuzz(format_spec, (ValueError, OverflowError, MemoryError), ["", ">10", "+08,.2f", "*^#12_x", "z.3e", "5.2s"],
     [*"<>=^+-z#0,_.15bcdeEfgnosxX%", *ODD], 20_000)
fuzz(percent_format, (ValueError, TypeError, OverflowError, MemoryError), ["%d %f", "%-5c%+.2e", "%#x%%%r", "%*s"],
     [*"%(*)-+#0.5lacdgsux", *ODD], 10_000)
fuzz(number, (ValueError, OverflowError), ["0", "-12_345", "1.5e-7", "0x1.8p3", "0b101", "(1+2j)", "inf", "nan"],
     [*"+-_.019aejpxob()\n", *ODD], 20_000)
fuzz(struct_format, (struct.error, ValueError), ["<2hI", "@b0qd", "!5s3p?", "=4xef"],
     [*"@=<>!03xcbB?hilqQnNefdspP", *ODD], 10_000)
fuzz(source, (SyntaxError, UnicodeError), SOURCES, [*WORDS.split(), "\n", "\n    ", "\t", *ODD], 20_000)
