"""Makes a failing program smaller, one statement or expression at a time."""

import ast
import time
from collections.abc import Callable, Iterator
from functools import partial

Change = tuple[Callable[[object], None], object, object]


def statement_changes(tree: ast.AST) -> Iterator[Change]:
    """Each change is a setter, with the old value and the new."""
    for node in ast.walk(tree):
        for field in ("body", "orelse", "finalbody"):
            block = getattr(node, field, None)
            if not isinstance(block, list):
                continue
            for statement in reversed(block):
                parts: list[list[ast.stmt]] = [getattr(statement, name, []) for name in ("body", "orelse")]
                for inner in [[], *filter(None, parts)]:
                    current = getattr(node, field)
                    if statement in current:
                        index = current.index(statement)
                        changed = current[:index] + inner + current[index + 1 :]
                        if not changed and field == "body":
                            changed = [statement if isinstance(statement, ast.Pass) else ast.Pass()]
                        yield partial(setattr, node, field), current, changed


def expression_changes(tree: ast.AST) -> Iterator[Change]:
    for node in ast.walk(tree):
        for field, value in ast.iter_fields(node):
            for index, old in enumerate(value if isinstance(value, list) else [value]):
                if isinstance(old, ast.expr) and not isinstance(old, ast.Constant | ast.Name):
                    put = (
                        partial(value.__setitem__, index) if isinstance(value, list) else partial(setattr, node, field)
                    )
                    for new in [ast.Constant(1), *ast.iter_child_nodes(old)]:
                        if isinstance(new, ast.expr):
                            yield put, old, new


def is_valid(source: str) -> bool:
    try:
        compile(source, "<program>", "exec")
    except SyntaxError:
        return False
    return True


def shrink(source: str, still_fails: Callable[[str], bool], seconds: float) -> str:
    deadline = time.monotonic() + seconds
    if not is_valid(source):
        # Before Python 3.12, f-strings with nested quotes cannot be read.
        return source
    tree, previous = ast.parse(source), ""
    while source != previous:
        previous = source
        for changes in (statement_changes, statement_changes, expression_changes):
            shrunk: list[object] = []
            for put, old, new in changes(tree):
                if time.monotonic() > deadline:
                    return source
                if old in shrunk:
                    continue
                put(new)
                try:
                    candidate = ast.unparse(tree) + "\n"
                except ValueError:
                    candidate = source
                if len(candidate) < len(source) and is_valid(candidate) and still_fails(candidate):
                    source = candidate
                    shrunk.append(old)
                else:
                    put(old)
    return source
