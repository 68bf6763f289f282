"""Removals, additions and moves in any order, beside a list as the model."""
import random
from collections import OrderedDict

random.seed(5)
wrong = 0
for size in 5, 40:
    table, model = OrderedDict(), []
    for step in range(4000):
        key, action = random.randrange(size) << random.choice([0, 20]), random.randrange(7)
        if key not in model:
            table[key] = step
            model.append(key)
        elif action < 2:
            del table[key]
            model.remove(key)
        elif action < 4:
            table.move_to_end(key, last=action == 2)
            model.remove(key)
            model.insert(len(model) if action == 2 else 0, key)
        elif action < 6:
            wrong += table.popitem(last=action == 4)[0] != model.pop(-1 if action == 4 else 0)
        else:
            del table[next(reversed(table))], model[-1]
        wrong += list(reversed(table)) != model[::-1] or (key in table) != (key in model)
    wrong += list(table) != model or list(table.copy()) != model
print(wrong)

comparisons = hashes = 0


class Colliding:
    def __hash__(self):
        global hashes
        hashes += 1
        return 1

    def __eq__(self, other):
        global comparisons
        comparisons += 1
        return self is other


crowd = {Colliding(): None for _ in range(100)}
print(len(crowd), comparisons < 6000)

# A tuple asks its items for their hashes once.
pair, hashes = (Colliding(), (Colliding(),)), 0
print(hash(pair) == hash(pair) == hash((pair[0], pair[1])), hashes)
