"""The % operator, str.format and string.Formatter's parser."""

import _string


def show(*expressions):
    for expression in expressions:
        try:
            result = ascii(eval(expression))
        except Exception as error:
            result = f"{type(error).__name__}: {ascii(str(error))}"
        print(ascii(expression), "->", result)


show(
    "'%s|%5s|%-5s|%.2s|%r|%a|%%' % ('é', 'é', 'ab', 'éab', 'é', 'é')",
    "'%d|%+5d|%-5d|%05d|% d|%.3d|%ld|%i' % (1, 2, 3, -4, 5, 6, True, 7.9)",
    "'%x|%#X|%#o|%#06x|%x' % (255, 255, 8, -1, 2**70)",
    "'%f|%.1e|%g|%#g|%010.2f|%G' % (1, 12345.678, 1e20, 1.0, -2.5, float('inf'))",
    "'%*d|%*d|%.*f|%c%c|%05s' % (4, 1, -4, 2, 1, 0.25, 0x20ac, 'a', 'b')",
    "'%(a)s %(b(c))03d' % {'a': [], 'b(c)': 7}, 'none' % {}, '%s' % [1], '%s' % ((1,),)",
    "'%' % ()", "'%s %s' % (1,)", "'%s' % (1, 2)", "'é%y' % 1", "'%d' % 'a'", "'%x' % 1.5", "'%(a)s' % 1",
    "'%c' % 'ab'", "'%*d' % ('a', 1)", "'%f' % None",
    r"b'\xff%s|%5b|%d|%c|%a' % (b'\xfe', bytearray(b'a'), 1, 255, 'é'), bytearray(b'%(k)s') % {b'k': b'v'}",
    "b'%s' % 'a'", "b'%c' % 256",
    "'{} {!r} {:>4} {:é^5.2} {{}}'.format(1, 'a', 2, 'abc')",
    "'{1[0]} {0.real} {k[a b]!a:{w}}|'.format(3, 'xy', k={'a b': 'é'}, w=8), '{a}'.format_map({'a': 1})",
    "'{:{}.{}f}'.format(2.5, 6, 2), format('a', '05')",
    "'{'.format()", "'}'.format()", "'{0'.format()", "'{}{0}'.format(1)", "'{0}{}'.format(1)", "'{1}'.format(1)",
    "'{a}'.format()", "'{!x}'.format(1)", "'{0.}'.format(1)", "'{0[0]x}'.format([1])", "'{:{:{}}}'.format(1, 2, 3)",
    "'{}'.format_map({})", "format('a', '+')", "format('a', 'd')", "format('a', '=5')",
    "list(_string.formatter_parser('a{{{0!r:>{1}}b{}'))",
    "[(first, list(rest)) for first, rest in map(_string.formatter_field_name_split, ['0.a[1][b]', 'x'])]",
)
