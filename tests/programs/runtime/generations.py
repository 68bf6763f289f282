"""A collection looks only at the generations that it is asked for, and never at frozen objects."""
import gc
import weakref

gc.disable()


class Node:
    def __init__(self, width=0):
        self.me = self
        self.wide = (self,) * width


def generation_of(node):
    return [g for g in range(3) if any(other is node for other in gc.get_objects(g))]


for width in 0, 200:
    node = Node(width)
    places = [generation_of(node)]
    for generation in 0, 0, 1, 2:
        gc.collect(generation)
        places.append(generation_of(node))
    print(places)
    old = weakref.ref(node)
    young = weakref.ref(Node(width))
    del node
    for generation in range(3):
        gc.collect(generation)
        print(generation, young() is None, old() is None)

# What only an old object refers to is alive.
holder = []
gc.collect()
holder.append(Node())
held = weakref.ref(holder[0])
gc.collect(0)
print(held() is holder[0])


class Noisy(Node):
    def __del__(self):
        print("finalised")


Noisy()
gc.collect(0)
print([o for o in gc.get_objects() if type(o) is Noisy])

frozen = weakref.ref(Node(200))
gc.freeze()
later = weakref.ref(Node())
gc.collect()
print(gc.get_freeze_count() > 100, frozen() is None, later() is None, generation_of(frozen()))
gc.unfreeze()
print(gc.get_freeze_count(), generation_of(frozen()))
gc.collect()
print(frozen() is None)

seen = []
gc.callbacks.append(lambda phase, info: seen.append((phase, info["generation"])))
before = [stats["collections"] for stats in gc.get_stats()]
for generation in 0, 0, 1, 0:
    gc.collect(generation)
    print(gc.get_count()[1:])
gc.callbacks.clear()
print(seen, [stats["collections"] - count for stats, count in zip(gc.get_stats(), before)], gc.get_threshold())
for bad in -2, 3:
    for function in gc.collect, gc.get_objects:
        try:
            function(bad)
        except ValueError as error:
            print(error)
