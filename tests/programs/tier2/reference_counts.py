# sys.getrefcount sees the references that tier 2 only borrows.
import sys


def extra_references(item):
    alone = sys.getrefcount(item)
    first = second = item
    return sys.getrefcount(item) - alone


print({extra_references([]) for _ in range(100)})
