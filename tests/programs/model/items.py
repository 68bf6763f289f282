# Subscripts, membership and iteration through special methods.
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


class Squares:
    def __getitem__(self, index):
        if index == 4:
            raise IndexError
        return index * index

class NotIterable(Squares):
    __iter__ = None

class NoContainer(Squares):
    __contains__ = None

class BadIterator:
    def __iter__(self): return 1

class Generic:
    def __class_getitem__(cls, item): return cls.__name__, item

class Keyed:
    def keys(self): return "ab"
    def __getitem__(self, key): return key * 2

for source in """list(Squares()); 9 in Squares(); 5 in Squares(); iter(NotIterable()); 1 in NoContainer(); iter(BadIterator()); iter(1)
1 in 2; next([]); Generic[1, 2]; Generic()[0]; Squares[0]; type[int]; (lambda x: x[0])(None); dict(Keyed()); {**Keyed()}
dict([(1, 2, 3)]); dict([1]); [1, 2, 3][-5:2]; 'héllo'[1:-1]; (1, 2)[5:]; b'abc'[-1]; 'abc'[3]; {}[(1, 2)]""".replace("\n", "; ").split("; "):
    show(source)

run("(1,)[0] = 1")
run("del (1,)[0]")
run("Squares()[0] = 1")
