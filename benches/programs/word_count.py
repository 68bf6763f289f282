"""Word frequencies, bigrams, an index and anagrams, with Counter and defaultdict."""
import random
import string
from collections import Counter, defaultdict


def make_lines(rng):
    vocabulary = ["".join(rng.choices("etaoinshrdlu", k=rng.randint(2, 8))) for _ in range(6_000)]
    weights = [1 / rank for rank in range(1, len(vocabulary) + 1)]
    words = rng.choices(vocabulary, weights, k=120_000)
    return [" ".join(words[start : start + 12]).capitalize() + rng.choice(".,!?") for start in range(0, len(words), 12)]


def analyse(lines):
    frequencies = Counter()
    followers = defaultdict(Counter)
    index = defaultdict(set)
    for number, line in enumerate(lines, start=1):
        words = [word.strip(string.punctuation).lower() for word in line.split()]
        frequencies.update(words)
        for word, following in zip(words, words[1:]):
            followers[word][following] += 1
        for word in words:
            index[word].add(number)

    anagrams = defaultdict(list)
    initials = defaultdict(int)
    for word, count in frequencies.items():
        anagrams["".join(sorted(word))].append(word)
        initials[word[0]] += count

    first, second = [word for word, _ in frequencies.most_common(2)]
    ranking = sorted(initials.items(), key=lambda pair: (-pair[1], pair[0]))
    return followers[first].most_common(1), len(index[first] & index[second]), max(map(len, anagrams.values())), ranking[0]


lines = make_lines(random.Random(9))
for _ in range(6):
    result = analyse(lines)
print(*result)
