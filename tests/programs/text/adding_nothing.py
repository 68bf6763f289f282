# Adding an empty string gives the other operand itself, in every tier.
text, empty = "é" * int("1000"), ""
print({(text + empty is text, empty + text is text) for _ in range(300)})
