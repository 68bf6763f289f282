"""JSON and CSV."""

import csv
import io
import json


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


def written(row, **dialect):
    file = io.StringIO()
    csv.writer(file, **dialect).writerow(row)
    return file.getvalue()


cycle = []
cycle.append(cycle)
show(
    r"""json.loads(' {"a": [1, -0, 2.5e1, 12345678901234567890, null, NaN], "é\\n": "\\ud83d\\ude00\\ud800", "a": {}} ')""",
    """json.loads('{"a": [1, 2.5]}', object_pairs_hook=tuple, parse_float=str, parse_int=float)""",
    "json.loads('[\"é\", ]')", "json.loads('{\"a\" 1}')", "json.loads('[1 2]')", "json.loads('\"a')", "json.loads('[-]')",
    r"""json.loads('"\\x"')""", r"""json.loads('"\n"')""",
    r"json.dumps({'é\n\U0001f600': (1, 2.5, None), 1: True, None: float('inf')}), json.dumps('é\x7f', ensure_ascii=False)",
    "json.dumps({'b': [[], {}], 'a': {1}}, indent=1, sort_keys=True, default=list)",
    "json.dumps(cycle)", "json.dumps({(): 1})", "json.dumps([1j])", "json.dumps(float('nan'), allow_nan=False)",
    """list(csv.reader(['a,"b""é', 'c",\\r\\n', '', ' x,"y"z']))""",
    r"""list(csv.reader(['1; "a";;2\\;'], delimiter=';', skipinitialspace=True, escapechar='\\'))""",
    """list(csv.reader(['1,"2",'], quoting=csv.QUOTE_STRINGS))""", """list(csv.reader(['"a"b'], strict=True))""",
    """written(['a,b', 'c"', None, 1.5, 'é\\n']), written(['']), written([1, 'a'], quoting=csv.QUOTE_NONNUMERIC)""",
    "written(['a,b'], quoting=csv.QUOTE_NONE)", "written([], delimiter='ab')", "csv.get_dialect('nonesuch')",
)
