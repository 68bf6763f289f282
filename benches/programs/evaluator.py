"""A tokenizer, a recursive-descent parser and a tree-walking evaluator for a small language."""
import operator
from typing import NamedTuple

SOURCE = """
def fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2);
def gcd(a, b) = if b < 1 then a else gcd(b, a % b);
def total(n) = if n < 1 then 0 else gcd(n * 7919, 5040) + total(n - 1);
def main() = fib(11) + total(60);
"""
KEYWORDS = {"def", "if", "then", "else"}
OPERATORS = {"<": operator.lt, "+": operator.add, "-": operator.sub, "*": operator.mul, "%": operator.mod}
LEVELS = [("<",), ("+", "-"), ("*", "%")]


class Token(NamedTuple):
    kind: str
    text: str


def tokenize(source):
    i = 0
    while i < len(source):
        char = source[i]
        if char.isspace():
            i += 1
        elif char.isalnum():
            start = i
            while i < len(source) and source[i].isalnum():
                i += 1
            word = source[start:i]
            yield Token("number" if word.isdigit() else word if word in KEYWORDS else "name", word)
        else:
            yield Token(char, char)
            i += 1
    yield Token("end", "")


class Number:
    def __init__(self, value):
        self.value = value


class Name:
    def __init__(self, name):
        self.name = name


class Binary:
    def __init__(self, symbol, left, right):
        self.symbol, self.left, self.right = symbol, left, right


class If:
    def __init__(self, test, then, otherwise):
        self.test, self.then, self.otherwise = test, then, otherwise


class Call:
    def __init__(self, name, arguments):
        self.name, self.arguments = name, arguments


class Parser:
    def __init__(self, source):
        self.tokens = list(tokenize(source))
        self.position = 0

    def accept(self, *kinds):
        token = self.tokens[self.position]
        if token.kind in kinds:
            self.position += 1
            return token
        return None

    def expect(self, kind):
        token = self.accept(kind)
        if token is None:
            raise SyntaxError(f"expected {kind}")
        return token

    def program(self):
        functions = {}
        while self.accept("def"):
            name = self.expect("name").text
            self.expect("(")
            parameters = [parameter.name for parameter in self.arguments()]
            self.expect("=")
            functions[name] = parameters, self.expression()
            self.expect(";")
        return functions

    def arguments(self):
        arguments = []
        while not self.accept(")"):
            arguments.append(self.expression())
            self.accept(",")
        return arguments

    def expression(self, level=0):
        if level == len(LEVELS):
            return self.atom()
        node = self.expression(level + 1)
        while token := self.accept(*LEVELS[level]):
            node = Binary(token.text, node, self.expression(level + 1))
        return node

    def atom(self):
        if token := self.accept("number"):
            return Number(int(token.text))
        if self.accept("if"):
            test = self.expression()
            self.expect("then")
            then = self.expression()
            self.expect("else")
            return If(test, then, self.expression())
        name = self.expect("name").text
        return Call(name, self.arguments()) if self.accept("(") else Name(name)


def evaluate(node, variables, functions):
    match node:
        case Number(value=value):
            return value
        case Name(name=name):
            return variables[name]
        case Binary():
            left = evaluate(node.left, variables, functions)
            return OPERATORS[node.symbol](left, evaluate(node.right, variables, functions))
        case If():
            branch = node.then if evaluate(node.test, variables, functions) else node.otherwise
            return evaluate(branch, variables, functions)
        case Call():
            parameters, body = functions[node.name]
            values = [evaluate(argument, variables, functions) for argument in node.arguments]
            return evaluate(body, dict(zip(parameters, values)), functions)


print(sum(evaluate(Call("main", []), {}, Parser(SOURCE * 8).program()) for _ in range(120)))
