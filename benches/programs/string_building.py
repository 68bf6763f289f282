"""Tables, markup and ciphers, made by concatenation, join and each style of formatting."""
import io


def table(rows):
    lines = ["{:<12}|{:>8}|{:>14}".format("name", "count", "price"), "-" * 36]
    for name, count, price in rows:
        lines.append(f"{name.title():<12}|{count:>8d}|{price:>14,.2f}")
    return "\n".join(lines)


def escape(text):
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def html(rows):
    page = "<table>\n"
    for row in rows:
        page += "  <tr>" + "".join("<td>%s</td>" % escape(str(cell)) for cell in row) + "</tr>\n"
    return page + "</table>"


def caesar(text, shift):
    result = ""
    for char in text:
        if "a" <= char <= "z":
            result += chr((ord(char) - ord("a") + shift) % 26 + ord("a"))
        else:
            result += char
    return result


def look_and_say(digits):
    out = io.StringIO()
    previous, run = digits[0], 0
    for digit in digits:
        if digit != previous:
            out.write(str(run) + previous)
            previous, run = digit, 0
        run += 1
    out.write(str(run) + previous)
    return out.getvalue()


rows = [(f"part <{n % 97}>", n * 37 % 1000, n * 1.37) for n in range(20_000)]
for shift in range(1, 5):
    text, page = table(rows), html(rows)
    secret = caesar(text, shift)
digits = "1"
for _ in range(48):
    digits = look_and_say(digits)
print(len(text), len(page), secret[-36:], len(digits))
