"""A tree back to formula text, which parses to the same value."""

import re

from thermofit.expressions.parser import IDENTIFIER
from thermofit.expressions.tree import (
    ATOM,
    POWER,
    PRECEDENCE,
    SIGN,
    SUM,
    Binary,
    Call,
    Name,
    Negative,
    Node,
    Number,
    Pi,
    precedence,
)


def quote(name: str) -> str:
    """Any column's name, written so that a formula reads it as one name.

    >>> quote("Re"), quote("Nu/Nu0")
    ('Re', '`Nu/Nu0`')
    """
    if re.fullmatch(IDENTIFIER, name) and name not in ("pi", "π"):
        return name
    return "`" + name.replace("`", "``") + "`"


def to_text(node: Node) -> str:
    match node:
        case Number(value):
            return repr(float(value)).removesuffix(".0")
        case Pi():
            return "pi"
        case Name(name):
            return quote(name)
        case Negative(operand):
            return "-" + _bracketed(operand, SIGN)
        case Call(function, arguments):
            return f"{function}({', '.join(map(to_text, arguments))})"
        case Binary("^", base, exponent):
            return f"{_bracketed(base, ATOM)}^{_bracketed(exponent, POWER)}"
        case Binary(operator, left, right):
            level = PRECEDENCE[operator]
            sign = f" {operator} " if level == SUM else operator
            return _bracketed(left, level) + sign + _bracketed(right, level + 1)


def _bracketed(node: Node, least: int) -> str:
    return to_text(node) if precedence(node) >= least else f"({to_text(node)})"
