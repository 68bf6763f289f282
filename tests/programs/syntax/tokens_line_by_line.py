# Each token with the number of lines that had been read when it came.
import _tokenize
import io
import tokenize

print(list(tokenize.generate_tokens(io.StringIO().readline)))
for source in [
    "x", "x\n  ", "# c", "if a:  # c\r\n  é = 'é' <> 1\r\n\r\nb", "a = '''1\n2\n3''' + (\n4)\nb\n", "f'''a\n{b\n}c\nd''' 1\nx\n",
    "a = 1 + \\\n 2\nb\n", "if a:\n  \\\n    b\n  c\n", "if a:\n if b:\n  c", "a\n(b\n", "a\n'''b\n", "if a:\n  b\n c\n", "a \\ b\n",
    "f'a\\N{BULLET}b\\N{BULLET}{c}'\n", "a\\\n", "if a:\n\tb\n        c\n",
]:
    for extra_tokens in True, False:
        stream, count = io.StringIO(source, newline=""), 0

        def readline():
            global count
            count += 1
            return stream.readline()

        try:
            for token in _tokenize.TokenizerIter(readline, extra_tokens=extra_tokens):
                print(count, *map(ascii, token if token[1] or extra_tokens else token[:4]))
        except SyntaxError as error:
            print(type(error).__name__, error.msg, error.lineno, error.offset)
