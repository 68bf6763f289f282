"""References to one object keep CPython's order, whichever of them are dropped."""
import random
from weakref import getweakrefcount, getweakrefs, proxy, ref


class Node:
    pass


generator = random.Random(1)
for count in 1, 2, 3, 12:
    node, called = Node(), []
    references = {}
    for number in range(count):
        references[number] = ref(node, lambda _, number=number: called.append(number))
        if number == 1:
            references["plain"] = ref(node)
        if number == 6:
            references["proxy"] = proxy(node)
    for name in generator.sample(list(references), len(references) // 2):
        del references[name]
    references["late"] = ref(node, lambda _: called.append("late"))
    names = {id(reference): name for name, reference in references.items()}
    print([names[id(reference)] for reference in getweakrefs(node)], names[id(node.__weakref__)])
    del node
    print(called)

node = Node()
stand_in, plain = proxy(node), ref(node)
print([type(reference).__name__ for reference in getweakrefs(node)])

node = Node()
references = {number: ref(node, print) for number in range(200_000)}
for number in range(200_000):
    del references[number]
    if number % 50_000 == 0:
        print(getweakrefcount(node), ref(node)() is node)
print(getweakrefcount(node), node.__weakref__)
