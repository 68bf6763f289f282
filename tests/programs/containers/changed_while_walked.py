"""Walking a dict backwards, and copying an OrderedDict, notice changes that keep or empty the size."""
from collections import OrderedDict

table = dict.fromkeys(range(10))
for key in range(7):
    del table[key]
backwards = reversed(table)
next(backwards)
table.clear()
table.update(dict.fromkeys(range(10)))
for key in range(3, 10):
    del table[key]
try:
    print(list(backwards))
except RuntimeError as error:
    print(error)


class Emptying(OrderedDict):
    def __getitem__(self, key):
        self.clear()


class Plain(OrderedDict):
    pass


print(Plain(a=1, b=2).copy())
for size in 1, 2:
    try:
        print(Emptying.fromkeys(range(size)).copy())
    except RuntimeError as error:
        print(error)
