"""Weak references, proxies and their callbacks."""
import gc
from _weakref import getweakrefcount, proxy, ref


class Node:
    def __add__(self, other):
        return other + 1


node = Node()
plain = ref(node)
first, second = ref(node, lambda _: print("first")), ref(node, lambda _: print("second"))
ref(node, lambda _: print("a dropped reference has no callback"))
stand_in = proxy(node)
stand_in.colour = "red"
print(plain is ref(node), plain == first, plain() is node, getweakrefcount(node), node.colour, stand_in + 1)
known_hash = hash(plain)
del node
print(plain(), plain == first, hash(plain) == known_hash, first.__callback__)

for action in [lambda: stand_in.colour, lambda: hash(second), lambda: ref(1), lambda: ref([])]:
    try:
        action()
    except (ReferenceError, TypeError) as error:
        print(repr(error))


class Watched:
    def __del__(self):
        print("cleared before the finaliser:", outside())


node = Watched()
node.cycle = node
node.inside = ref(node, lambda _: print("garbage has no callback"))
outside = ref(node, lambda _: print("outside"))
del node
gc.collect()


class Keyed(ref):
    def __init__(self, target, callback, *, key):
        super().__init__(target, callback)
        self.key = key


node = Node()
keyed = Keyed(node, lambda reference: print("key", reference.key), key=7)
del node
print(keyed())


def dies_before_its_reference():
    global watcher
    target, holder = Node(), Node()
    holder.reference = ref(target, lambda _: print("the reference is still alive:", watcher() is not None))
    watcher = ref(holder)
    pair = [target, holder]
    del target, holder
    pair[0], pair[1] = None, None


dies_before_its_reference()
