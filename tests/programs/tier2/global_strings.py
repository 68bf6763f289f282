# A global string grows in place only while nothing else can see it.
text = "ab"
kept = []
for i in range(200):
    if i % 50 == 0:
        kept.append(text)
    text += str(i % 10)
print([len(it) for it in kept], len(text), text[-5:])

for i in range(200):
    before = text
    text += "x"
    if i % 70 == 0:
        text = "ab"
        text += text
print(len(before), len(text), before[:5])


def replace(i):
    global text
    if i % 90 == 89:
        text = "other"
    return "y"


def grow(i):
    global text
    text += replace(i)
    return text, (text := text + "z")


for i in range(200):
    first, second = grow(i)
print(len(first), len(second), len(text), text[-4:])

for i in range(200):
    text = text + "w" if i != 150 else "short"
print(len(text))
