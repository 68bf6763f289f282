"""Random parameter lists, and calls that fit them. Each starts with `k`, the round of the main loop."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class Signature:
    names: list[str]
    positional_only: int
    positional: int
    required: int
    has_rest: bool
    has_extra: bool

    @staticmethod
    def of(random: Random, names: list[str]) -> "Signature":
        count = len(names)
        positional = random.choice([count, random.randint(0, count)])
        return Signature(
            names,
            positional_only=random.choice([0, random.randint(0, positional)]),
            positional=positional,
            required=random.randint(0, count),
            has_rest=random.random() < 0.2,
            has_extra=random.random() < 0.1,
        )

    def declaration(self, default: Callable[[str], str]) -> str:
        parts = self.names[: self.required] + [f"{n}={default(n)}" for n in self.names[self.required :]]
        if self.has_rest or self.positional < len(self.names):
            parts.insert(self.positional, "*rest" if self.has_rest else "*")
        if self.positional_only:
            parts.insert(self.positional_only, "/")
        return ", ".join(["k", *parts, *["**extra"] * self.has_extra])

    def arguments(self, random: Random, value: Callable[[str], str]) -> str:
        count = random.randint(min(self.positional_only, self.required), self.positional)
        direct = ["k", *map(value, self.names[:count])]
        first = max(count, self.positional_only)
        named = [n for i, n in enumerate(self.names) if i >= first and (i < self.required or random.random() < 0.5)]
        random.shuffle(named)
        keywords = [f"{name}={value(name)}" for name in named]
        if count == self.positional and random.random() < (0.7 if self.has_rest else 0.02):
            direct += [value("x") for _ in range(random.randint(1, 2))]
        if random.random() < (0.5 if self.has_extra else 0.01):
            keywords.append(f"other={value('x')}")
        if random.random() < 0.05:
            direct = [f"*[{', '.join(direct)}]"]
        if random.random() < 0.05:
            keywords = [f"**dict({', '.join(keywords)})"]
        return ", ".join(direct + keywords)
