"""Searching, splitting and rewriting messages with regular expressions."""
import random
import re

EMAIL = re.compile(r"\b[\w.]+@\w+\.(?:com|org|net)\b")
HEADER = re.compile(r"\[(?P<year>\d{4})-(?P<month>\d\d)-(?P<day>\d\d)\] (?P<sender>\w+): (?P<body>.*)")
PRICE = re.compile(r"\$(\d+)\.(\d{2})")
WORDS = "please send the invoice for orderNumber and shippingAddress before Friday thanks URGENT regards".split()


def make_message(rng):
    parts = rng.choices(WORDS, k=12)
    parts.append(f"{rng.choice(WORDS)}.{rng.randrange(99)}@example.{rng.choice(['com', 'org', 'io'])}")
    parts.append(f"${rng.randrange(500)}.{rng.randrange(100):02d},")
    rng.shuffle(parts)
    return f"[2024-{rng.randint(1, 12):02d}-{rng.randint(1, 28):02d}] user{rng.randrange(50)}: " + " ".join(parts)


def snake_case(text):
    return re.sub(r"([a-z])([A-Z])", lambda match: f"{match[1]}_{match[2].lower()}", text)


rng = random.Random(2)
messages = [make_message(rng) for _ in range(3_000)]
addresses, cents, urgent, words = set(), 0, 0, 0
for _ in range(10):
    for message in messages:
        header = HEADER.match(message)
        body = header.group("body")
        addresses.update(EMAIL.findall(body))
        cents += sum(int(match.group(1)) * 100 + int(match.group(2)) for match in PRICE.finditer(body))
        if int(header["month"]) > 6 and re.search(r"\burgent\b", body, re.IGNORECASE):
            urgent += 1
        words += len(re.split(r"[\s,_]+", snake_case(EMAIL.sub("<hidden>", body))))
print(len(addresses), cents, urgent, words)
