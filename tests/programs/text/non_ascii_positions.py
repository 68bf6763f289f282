# Positions in non-ASCII text agree with those in a list of its characters, however they are reached.
import random
import re

random.seed(1)
for alphabet in "é", "aé", "aaaaaaaaaaaé", "aé東😀\ud800", "😀":
    wrong = 0
    for length in 2, 7, 40, 200, 1100:
        characters = random.choices(alphabet, k=length)
        text = "".join(characters)
        for step in -40, -3, -2, -1, 1, 2, 5, 17:
            for start, stop in (None, None), (random.randrange(length), None), (length // 3, -2), (-2, length // 3):
                part = text[start:stop:step]
                wrong += part != "".join(characters[start:stop:step]) or len(part) != len(characters[start:stop:step])
        for _ in range(150):
            at = random.randrange(length)
            wrong += text[at] != characters[at]
            wrong += text.find(characters[at], at) != at or text.count("", at) != length - at + 1
            wrong += re.compile("..?").match(text, at).span() != (at, min(at + 2, length))
        for _ in range(70):
            text += alphabet[-1]
            characters.append(alphabet[-1])
            wrong += text[len(text) * 2 // 3] != characters[len(text) * 2 // 3]
        for at in 0, 1, length // 2, length:
            marked = text[:at] + ";" + text[at:]
            wrong += list(map(len, marked.partition(";"))) != [at, 1, len(text) - at]
            wrong += list(map(len, marked.split(";"))) != [at, len(text) - at]
    print(ascii(alphabet), wrong)
