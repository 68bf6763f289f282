"""Reads the files in `features/`, which hold the templates that programs are made of.

A line `kind: a ;; b` gives two templates for `$kind`, and each following line that starts with `|`
continues the last of them. `kind*3:` triples the weight. A digit after a placeholder, as in `$x1`,
makes it expand once for the whole template. Kinds in capitals recurse; the others always end.
Four kinds are declarations:

    needs: FEATURE ...      features that this one builds on
    support: TEXT           definitions for the top of a program that uses the feature
    local NAME ...: TEXT    variables, and their first value in a function that mentions them
    global NAME ...: TEXT   the same for a program's globals
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

PLACEHOLDER = re.compile(r"\$([A-Za-z_]+)(\d?)")


@dataclass(frozen=True)
class Template:
    text: str
    feature: str
    placeholders: frozenset[str]
    is_leaf: bool


@dataclass
class Feature:
    name: str
    needs: list[str] = field(default_factory=list)
    support: list[str] = field(default_factory=list)
    local_variables: dict[str, str] = field(default_factory=dict)
    global_variables: dict[str, str] = field(default_factory=dict)
    templates: dict[str, list[Template]] = field(default_factory=dict)

    def add(self, heading: str, text: str) -> None:
        kind, *names = heading.split()
        if kind == "needs":
            self.needs += text.split()
        elif kind == "support":
            self.support.append(text)
        elif kind in ("local", "global"):
            variables = self.local_variables if kind == "local" else self.global_variables
            variables.update(dict.fromkeys(names, text))
        else:
            kind, _, weight = kind.partition("*")
            for choice in text.split(" ;; "):
                used = frozenset(name for name, _ in PLACEHOLDER.findall(choice))
                template = Template(choice, self.name, used, not any(map(str.isupper, used)))
                self.templates.setdefault(kind, []).extend([template] * int(weight or 1))


def read_feature(path: Path) -> Feature:
    feature = Feature(path.stem)
    for entry in re.split(r"\n(?!\|)", path.read_text(encoding="utf-8")):
        if entry and not entry.startswith("#"):
            heading, _, text = entry.partition(": ")
            feature.add(heading, text.replace("\n| ", "\n"))
    return feature


FEATURES = {path.stem: read_feature(path) for path in sorted(Path(__file__).with_name("features").glob("*.txt"))}
