"""A script that looks at its own generated code.

Try: pyladder examples/scripts/look_inside.py
"""

import pyladder


def dot(left, right):
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


dot([1.0] * 200, [2.0] * 200)
print(pyladder.blocks(dot))
for context in pyladder.contexts(dot):
    print(context["block"], context["origin"], context["types"])
print(pyladder.stats()["blocks"], "blocks in all")
