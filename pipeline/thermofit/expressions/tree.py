"""The nodes of a parsed formula."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Pi:
    pass


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Negative:
    operand: "Node"


@dataclass(frozen=True)
class Binary:
    operator: str  # one of + - * / ^
    left: "Node"
    right: "Node"


@dataclass(frozen=True)
class Call:
    function: str  # a key of FUNCTIONS
    arguments: tuple["Node", ...]


Node: TypeAlias = Number | Pi | Name | Negative | Binary | Call

SUM, PRODUCT, SIGN, POWER, ATOM = range(5)
PRECEDENCE = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Negative(operand):
            return (operand,)
        case Binary(_, left, right):
            return (left, right)
        case Call(_, arguments):
            return arguments
    return ()


def precedence(node: Node) -> int:
    """How tightly the node binds, which tells a printer where brackets are needed."""
    if isinstance(node, Binary):
        return PRECEDENCE[node.operator]
    signed = isinstance(node, Negative) or (isinstance(node, Number) and node.value < 0)
    return SIGN if signed else ATOM


def names(node: Node) -> tuple[str, ...]:
    """The names in the formula, each once, in the order of their first use."""
    if isinstance(node, Name):
        return (node.name,)
    return tuple(dict.fromkeys(name for child in children(node) for name in names(child)))
