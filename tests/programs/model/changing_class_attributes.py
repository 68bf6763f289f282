"""Every subclass sees each kind of change to an ancestor's attribute, however it was last read."""


class Root:
    setting = 0


top = Root
for _ in range(30):
    top = type("Join", (type("Left", (top,), {}), type("Right", (top,), {})), {})
middle, instance = top.__mro__[20], top()


def read():
    return {str(getattr(instance, "setting", None)) for _ in range(3)} | {str(instance.setting) for _ in range(70)}


for value in 1, 2, "text", 2.5, [1], property(lambda self: "computed"), 3, staticmethod(4), None, 5:
    Root.setting = value
    print(read(), end=" ")
middle.setting = "nearer"
print(read())
# The dict that holds it moves.
for i in range(100):
    setattr(middle, f"filler{i}", i)
    middle.setting = i
print(read())
del middle.setting
print(read())
