"""Formula text to a tree, by recursive descent.

Python's own parser will not do: ``lambda`` is a conductivity here, and ``^`` is a power.
"""

import math
import re
from dataclasses import dataclass
from typing import NoReturn

from thermofit.errors import InputError, suggest
from thermofit.expressions.evaluation import FUNCTIONS
from thermofit.expressions.tree import Binary, Call, Name, Negative, Node, Number, Pi, children

LONGEST = 10_000  # characters
DEEPEST = 50  # brackets, signs and powers inside one another
MOST_CHAINED = 200  # operations on the longest path through the tree

IDENTIFIER = r"[^\W\d²³][^\W²³]*"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?)
       | (?P<name>{IDENTIFIER})
       | `(?P<quoted>(?:[^`]|``)+)`
       | (?P<symbol>\*\*|[-+*/^()\[\],=−–·×²³])""",
    re.VERBOSE,
)
_SYMBOLS = {"**": "^", "−": "-", "–": "-", "·": "*", "×": "*"}
_SUPERSCRIPTS = {"²": 2.0, "³": 3.0}
_CLOSING = {"(": ")", "[": "]"}
_ALIASES = {
    "ln": "log",
    "lg": "log10",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan",
    "asinh": "arcsinh",
    "acosh": "arccosh",
    "atanh": "arctanh",
    "absolute": "abs",
    "fabs": "abs",
    "min": "minimum",
    "max": "maximum",
    "pow": "power",
}
_ARITY = {"minimum": 2, "maximum": 2, "power": 2}


@dataclass(frozen=True)
class _Token:
    kind: str  # a group of _TOKEN, or "end"
    text: str
    position: int


def parse(text: str) -> Node:
    """The tree of an expression such as ``b1*(1 - exp(-b2*x))``."""
    parser = _Parser(text)
    node = parser.expression()
    parser.finish()
    return node


def parse_equation(text: str) -> tuple[Node, Node]:
    """The two sides of an equation such as ``log(y) = a + b*x``."""
    parser = _Parser(text)
    left = parser.expression()
    if parser.token.kind == "end":
        parser.fail("there is no '='. Write the response on the left, as in y = a + b*x")
    if not parser.take("="):
        parser.finish()
    right = parser.expression()
    parser.finish()
    return left, right


class _Parser:
    def __init__(self, text: str) -> None:
        if len(text) > LONGEST:
            raise InputError(
                f"The formula has {len(text):,} characters and the limit is {LONGEST:,}. "
                "Shorten it, or compute part of it as a column."
            )
        self.text = text
        self.end = 0
        self.depth = 0
        self.advance()

    def advance(self) -> None:
        start = self.end
        while start < len(self.text) and self.text[start].isspace():
            start += 1
        self.token = _Token("end", "", start)
        if start == len(self.text):
            return
        match = _TOKEN.match(self.text, start)
        if match is None or match.lastgroup is None:
            self.fail(
                f"{self.text[start]!r} has no meaning here. Use numbers, names, + - * / ^ and "
                "functions such as exp; put a header with other characters in `backticks`"
            )
        word = match[match.lastgroup]
        word = _SYMBOLS.get(word, word) if match.lastgroup == "symbol" else word
        self.token = _Token(match.lastgroup, word, start)
        self.end = match.end()

    def fail(self, cause: str, token: _Token | None = None) -> NoReturn:
        position = (token or self.token).position
        start = max(0, position - 60)
        shown = ("…" if start else "") + self.text[start : position + 40]
        raise InputError(f"In the formula {shown!r}, at character {position + 1}: {cause}.")

    def take(self, *symbols: str) -> str | None:
        token = self.token
        if token.kind != "symbol" or token.text not in symbols:
            return None
        self.advance()
        return token.text

    def finish(self, closing: str | None = None) -> None:
        """Pass the end of the text or of a bracket, or say what stands in its place."""
        token = self.token
        if self.take(closing) if closing else token.kind == "end":
            return
        if token.kind == "end":
            self.fail(f"a bracket is still open. Add '{closing}'")
        if token.kind != "symbol" or token.text in _CLOSING:
            self.fail(f"an operator is missing before '{token.text}'. Write * for a product")
        if token.text == ",":
            self.fail("a comma is not expected here. Write decimals with a point")
        self.fail(f"'{token.text}' is not expected here. Remove it")

    def expression(self) -> Node:
        node = self.product()
        while operator := self.take("+", "-"):
            node = Binary(operator, node, self.product())
        if self.depth == 0 and _height(node) > MOST_CHAINED:
            self.fail(f"more than {MOST_CHAINED} operations are chained. Use fewer terms")
        return node

    def product(self) -> Node:
        node = self.signed()
        while operator := self.take("*", "/"):
            node = Binary(operator, node, self.signed())
        return node

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail(f"it is nested more than {DEEPEST} deep. Simplify it")
        sign = self.take("+", "-")
        node = self.signed() if sign else self.power()
        self.depth -= 1
        return Negative(node) if sign == "-" else node

    def power(self) -> Node:
        base = self.atom()
        if superscript := self.take(*_SUPERSCRIPTS):
            return Binary("^", base, Number(_SUPERSCRIPTS[superscript]))
        return Binary("^", base, self.signed()) if self.take("^") else base

    def atom(self) -> Node:
        token = self.token
        if opening := self.take(*_CLOSING):
            node = self.expression()
            self.finish(_CLOSING[opening])
            return node
        if token.kind in ("symbol", "end"):
            self.fail("a number, a name or a bracket is missing. Complete the formula")
        self.advance()
        if token.kind == "quoted":
            return Name(token.text.replace("``", "`"))
        if token.kind == "number":
            value = float(token.text.replace("−", "-"))
            if not math.isfinite(value):
                self.fail("this number is too large. Keep it below 1e308", token)
            return Number(value)
        if opening := self.take(*_CLOSING):
            return self.call(token, _CLOSING[opening])
        return Pi() if token.text in ("pi", "π") else Name(token.text)

    def call(self, token: _Token, closing: str) -> Node:
        function = _ALIASES.get(token.text.lower(), token.text.lower())
        if function not in FUNCTIONS and function not in ("power", "square"):
            self.fail(
                f"'{token.text}' is not a known function. {suggest(token.text, FUNCTIONS)} "
                f"For a product, write {token.text}*(…)",
                token,
            )
        arguments = [self.expression()]
        while self.take(","):
            arguments.append(self.expression())
        self.finish(closing)
        wanted = _ARITY.get(function, 1)
        if len(arguments) != wanted:
            self.fail(f"{function} takes {wanted} argument(s), not {len(arguments)}", token)
        if function in ("power", "square"):
            return Binary("^", arguments[0], arguments[1] if wanted == 2 else Number(2.0))
        return Call(function, tuple(arguments))


def _height(node: Node) -> int:
    """Counted level by level, since the tree may be too deep for recursion."""
    height, level = 0, [node]
    while level:
        height, level = height + 1, [child for parent in level for child in children(parent)]
    return height
