# The operator module.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


import operator
from operator import attrgetter, itemgetter, methodcaller

for source in """operator.add(1, 2); operator.iadd([1], (2,)); operator.concat(1, 2); operator.countOf('aba', 'a'); operator.indexOf('ab', 'c')
operator.index(True); operator.length_hint(iter([1, 2])); operator.call(dict, a=1); operator.is_none(None); itemgetter(1)('ab')
itemgetter(1, 0)('ab'); itemgetter(); itemgetter(1, 'a'); attrgetter('real.imag', 'real')(3); attrgetter(1)
methodcaller('split', sep=',')('a,b'); methodcaller('f', 1, b=2); methodcaller()""".replace("\n", "; ").split("; "):
    show(source)
