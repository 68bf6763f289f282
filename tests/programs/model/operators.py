# Reflected operands, subclass priority, sequence fallbacks, comparison, truth and hashing.
def show(source):
    try:
        print(source, "->", repr(eval(source)))
    except Exception as error:
        print(source, "->", type(error).__name__, error)


def run(source):
    try:
        exec(source, globals())
        print(source, "-> done")
    except Exception as error:
        print(source, "->", type(error).__name__, error)


class Left:
    def __add__(self, other): return "Left.add"
    def __radd__(self, other): return "Left.radd"
    def __rmul__(self, other): return "Left.rmul"
    def __lt__(self, other): return "Left.lt"
    def __gt__(self, other): return "Left.gt"
    def __rpow__(self, other, modulus=None): return ("rpow", other, modulus)

class Inherits(Left): pass

class Overrides(Left):
    def __radd__(self, other): return "Overrides.radd"

class Declines:
    def __add__(self, other): return NotImplemented
    def __iadd__(self, other): return NotImplemented
    def __eq__(self, other): return NotImplemented

class Two:
    def __index__(self): return 2

class Hidden:
    __eq__ = property(lambda self: self.absent)

def returning(name, value):
    return type("Odd", (), {name: lambda self: value})()

for source in """Left() + Inherits(); Left() + Overrides(); Declines() + Left(); Declines() + Declines(); 1 + Left()
[1] + Left(); [1] * Left(); [1] + 1; (1,) + [1]; 'a' + 1; b'a' + 'a'; 1 + [1]; [1] * 1.5; 1.5 * 'a'; [1] * Two(); Two() * 'ab'
'a' * 'a'; b'a' + 1; [] - []; '%d' % 1; True + 1; 3 & True; True & True; Two() != Two(); Two != Two; Hidden() == Hidden()
2 ** Left(); pow(2, Left(), 5); None ** 2; pow(1, None, 2); 1 @ 2; divmod(-7, 2); divmod('a', 1); -'a'; abs(None); ~1.5
Left() < Inherits(); 1 < Left(); Declines() == Declines(); Declines() != 1; None < None; 1 < 'a'; (1, 'a') < (1, 2)
(1, 2.0) == (1.0, 2); (1, 2) < (1, 2, 0); 2**70 > 1e20; True == 1.0; None != 0
bool(returning('__bool__', 1)); bool(returning('__len__', 0)); len(returning('__len__', -1)); len(returning('__len__', 2**70))
len(returning('__len__', 'a')); bool(NotImplemented); len(1)
hash(Declines()); hash(returning('__hash__', -1)); hash(returning('__hash__', 2**70)) == hash(2**70)
hash(returning('__hash__', 1.0)); hash((1, [])); {}[[]]; [] in {}
[1, 2, 3][Two()]; [1][returning('__index__', 1.0)]; repr(returning('__repr__', 1)); str(returning('__str__', None))
format(Two(), 'x'); ascii('é€😀')""".replace("\n", "; ").split("; "):
    show(source)

run("x = Declines(); x += 1")
run("x = []; x += Left(); print(x)")
run("x = None; x **= 2")
run("x = [1]; x *= 'a'")
