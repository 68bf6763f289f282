"""Indexing text whose characters take from one to four bytes, around the edges of the index's stretches."""
ALPHABET = "a\xe9\u65e5\U0001f600\ud800"

for length in (1, 8, 9, 17, 64, 65, 128, 129, 300):
    for step in (0, 1, 2):
        characters = [ALPHABET[(3 + index * step) % 5] for index in range(length)]
        text = "".join(characters)
        assert [text[index] for index in range(-length, length)] == characters * 2
        assert all(text[index:][:2] == "".join(characters[index : index + 2]) for index in range(length))
        assert all((text[:index] + "!" + text[index:]).find("!") == index for index in range(length))
    try:
        text[length]
    except IndexError as error:
        print(length, error)


def index_while_growing(piece_length):
    text, characters = "", []
    for step in range(150):
        piece = [ALPHABET[(step * step + index) % 5] for index in range(piece_length)]
        text += "".join(piece)
        characters += piece
        assert text[len(text) // 2] == characters[len(text) // 2]
        assert text[-20:-9] == "".join(characters[-20:-9])
    return text.rfind("\xe9"), [text[index] for index in range(len(text))] == characters


print([index_while_growing(piece_length) for piece_length in (1, 7, 64, 70)])
