"""Makes a valid, terminating program from a seed.

Programs end because every loop is bounded, a function calls only functions that were finished before
it, and no template lets a value grow by more than a constant each time that it runs.
"""

import random
import re
from dataclasses import dataclass, replace
from textwrap import indent

from grammar import FEATURES, PLACEHOLDER, Template
from signature import Signature

NAME = re.compile(r"(?<![.\w'])[A-Za-z]\w*")
CALLS = frozenset({"CALL", "GENERATOR", "COROUTINE", "REBIND"})
# A loop counts as this many runs of its body, and nothing runs more often than MAX_RUNS a round.
LOOP_RUNS = 5
MAX_RUNS = 25
MAX_FUNCTIONS = 6
MAX_CALL_DEPTH = 5
# A template that mentions one of these is used only there. They expand to nothing.
PLACES = frozenset({"in_loop", "in_function", "in_callee", "in_generator", "in_coroutine"})


@dataclass(frozen=True)
class Position:
    """What may be generated at some point of a program."""

    places: frozenset[str] = frozenset()
    depth: int = 2
    nesting: int = 2
    runs: int = 1
    call_depth: int = 0


@dataclass(frozen=True)
class Function:
    name: str
    kind: str
    signature: Signature
    runs: int


class Generator:
    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        chosen = self.random.sample(sorted(FEATURES.keys() - {"core"}), self.random.randint(1, 4))
        if self.random.random() < 0.5:
            chosen.append("calls")
        needed = [need for name in chosen for need in FEATURES[name].needs]
        self.features = [FEATURES[name] for name in dict.fromkeys(["core", *needed, *chosen])]
        self.local_variables = {k: v for f in self.features for k, v in f.local_variables.items()}
        self.global_variables = {k: v for f in self.features for k, v in f.global_variables.items()}
        self.rounds = self.random.choice([8, 16, 30, 80, 100])
        self.functions: list[Function] = []
        self.functions_begun = 0
        self.definitions: list[str] = []

    def program(self) -> str:
        is_module = self.random.random() < 0.2
        position = Position(frozenset() if is_module else frozenset({"in_function"}))
        main = self.expand("$MAIN", position)
        if is_module:
            main = "\n".join([*self.first_values(main, self.local_variables), main])
        else:
            main = f"def main():\n{self.function_body(main, [])}\nmain()"
        code = "\n".join([*self.definitions, main])
        support = [self.expand(text, position) for feature in self.features for text in feature.support]
        first_values = self.first_values("\n".join([*support, code]), self.global_variables)
        return "\n".join([*support, *first_values, code, ""])

    def first_values(self, code: str, variables: dict[str, str]) -> list[str]:
        names = sorted(variables.keys() & set(NAME.findall(code)))
        return [f"{name} = {self.first_value(variables[name])}" for name in names]

    def first_value(self, template: str) -> str:
        return self.expand(template, Position(depth=0))

    def function_body(self, code: str, parameters: list[str]) -> str:
        shared = sorted(self.global_variables.keys() & set(NAME.findall(code)))
        own = {name: text for name, text in self.local_variables.items() if name not in parameters}
        declaration = [f"global {', '.join(shared)}"] if shared else []
        return indent("\n".join([*declaration, *self.first_values(code, own), code]), "    ")

    def expand(self, text: str, position: Position) -> str:
        bound: dict[str, str] = {}

        def substitute(match: re.Match[str]) -> str:
            if match[0] not in bound or not match[2]:
                bound[match[0]] = self.produce(match[1], position)
            if "\n" not in bound[match[0]]:
                return bound[match[0]]
            margin = match.start() - text.rfind("\n", 0, match.start()) - 1
            return bound[match[0]].replace("\n", "\n" + " " * margin)

        return PLACEHOLDER.sub(substitute, text) if "$" in text else text

    def produce(self, kind: str, position: Position) -> str:
        match kind:
            case "rounds":
                return str(self.rounds)
            case "round":
                return str(self.random.randrange(self.rounds * 2 // 3, self.rounds))
            case "BODY":
                inner = replace(position, nesting=position.nesting - 1, depth=2)
                return "\n".join(self.choose("DO", inner) for _ in range(self.random.randint(1, 2)))
            case "LOOP":
                places, runs = position.places | {"in_loop"}, position.runs * LOOP_RUNS
                return self.produce("BODY", replace(position, places=places, runs=runs))
            case "CALL" | "GENERATOR" | "COROUTINE":
                return self.call(self.function(kind, position), position)
            case "REBIND":
                return self.rebinding(position)
            case "MAIN" | "STEP" | "DO":
                return self.choose(kind, position)
            case _ if kind in PLACES:
                return ""
            case _ if kind.isupper():
                depth = position.depth - 1 if self.random.random() < 0.7 else 0
                return self.choose(kind, replace(position, depth=depth))
            case _:
                return self.choose(kind, position)

    def choose(self, kind: str, position: Position) -> str:
        groups = [feature.templates[kind] for feature in self.features if kind in feature.templates]
        while True:
            template = self.random.choice(self.random.choice(groups))
            if self.allows(template, position):
                return self.expand(template.text, position)

    def allows(self, template: Template, position: Position) -> bool:
        used = template.placeholders
        has_body = "BODY" in used or "LOOP" in used
        may_call = position.call_depth < MAX_CALL_DEPTH and self.functions_begun < MAX_FUNCTIONS
        return (
            (position.depth > 0 or template.is_leaf)
            and used & PLACES <= position.places
            and (position.nesting > 0 or not has_body)
            and (position.runs < MAX_RUNS or "LOOP" not in used)
            and (may_call or used.isdisjoint(CALLS))
        )

    def function(self, kind: str, position: Position) -> Function:
        ready = [f for f in self.functions if f.kind == kind and f.runs >= position.runs]
        if ready and self.random.random() < 0.5:
            return self.random.choice(ready)
        names = self.random.sample(sorted(self.local_variables), self.random.randint(0, 4))
        return self.define(kind, Signature.of(self.random, names), position)

    def define(self, kind: str, signature: Signature, position: Position) -> Function:
        self.functions_begun += 1
        function = Function(f"f{self.functions_begun}", kind, signature, position.runs)
        place = {"CALL": "in_callee", "GENERATOR": "in_generator", "COROUTINE": "in_coroutine"}[kind]
        inside = Position(frozenset({"in_function", place}), 3, 2, position.runs, position.call_depth + 1)
        body = self.function_body(self.choose(f"{kind}_BODY", inside), signature.names)
        parameters = signature.declaration(lambda name: self.first_value(self.local_variables[name]))
        keyword = "async def" if kind == "COROUTINE" else "def"
        self.definitions.append(f"{keyword} {function.name}({parameters}):\n{body}")
        self.functions.append(function)
        return function

    def call(self, function: Function, position: Position) -> str:
        def argument(name: str) -> str:
            """A variable's first value is a placeholder; its name in capitals gives any of that kind."""
            return self.expand(self.local_variables[name].replace("$first_", "$").upper(), position)

        return f"{function.name}({function.signature.arguments(self.random, argument)})"

    def rebinding(self, position: Position) -> str:
        """Changes a function into one that calls nothing, so that no recursion can arise."""
        old = self.function("CALL", position)
        new = self.define("CALL", old.signature, Position(runs=MAX_RUNS, call_depth=MAX_CALL_DEPTH))
        change = self.choose("rebinding", position).replace("OLD", old.name).replace("NEW", new.name)
        return f"if {self.choose('once', position)}: {change}\nlog({self.call(old, position)})"


def program(seed: int) -> str:
    return Generator(seed).program()
