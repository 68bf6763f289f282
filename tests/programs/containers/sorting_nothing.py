"""An empty list sorts, with a key function too."""
items = []
items.sort(key=len)
print(items, sorted([], key=str), sorted((), key=abs, reverse=True))
