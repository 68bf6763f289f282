"""Values that await release when a side exit goes to tier 1 must die in the order of their stores."""
deaths = []


class Mortal:
    def __init__(self, name):
        self.name = name

    def __del__(self):
        deaths.append(self.name)


def replace_both(pool):
    first = pool.pop()
    second = pool.pop()
    second = first = None
    deaths.append("done")


# After this many blocks, a side exit runs in tier 1 for its first visits.
for _ in range(600):
    exec("def spin():\n    for n in range(100): pass\nspin()")

kept = [Mortal("kept"), Mortal("kept")]
pools = [[Mortal("second"), Mortal("first")] for _ in range(100)] + [kept[:] for _ in range(20_000)]
while pools:
    replace_both(pools.pop())
print(len(deaths), set(zip(deaths[20_000::3], deaths[20_001::3], deaths[20_002::3])))
