"""Questions and rewrites on a formula's tree."""

from collections.abc import Iterable, Mapping

from thermofit.expressions.tree import Binary, Call, Name, Negative, Node, Number, children, names

_NONLINEAR = 2
_INVERSE_FUNCTIONS = {
    "log": "exp",
    "exp": "log",
    "log1p": "expm1",
    "expm1": "log1p",
    "arctan": "tan",
    "arcsin": "sin",
    "arccos": "cos",
    "sinh": "arcsinh",
    "arcsinh": "sinh",
    "tanh": "arctanh",
    "arctanh": "tanh",
}


def substitute(node: Node, replacements: Mapping[str, Node | float]) -> Node:
    """The formula with some names replaced by numbers or by other formulas."""
    match node:
        case Name(name) if name in replacements:
            new = replacements[name]
            return new if isinstance(new, Node) else Number(float(new))
        case Negative(operand):
            return Negative(substitute(operand, replacements))
        case Binary(operator, left, right):
            return Binary(operator, substitute(left, replacements), substitute(right, replacements))
        case Call(function, arguments):
            return Call(function, tuple(substitute(item, replacements) for item in arguments))
    return node


def linear_names(node: Node, candidates: Iterable[str]) -> tuple[str, ...]:
    """Candidates, taken in order, in which the formula is linear all at once.

    >>> from thermofit.expressions import parse
    >>> linear_names(parse("a*b*x + c*exp(-k*x)"), ["a", "b", "c", "k"])
    ('a', 'c')
    """
    kept: list[str] = []
    for name in candidates:
        if _degree(node, {*kept, name}) < _NONLINEAR:
            kept.append(name)
    return tuple(kept)


def _degree(node: Node, unknowns: set[str]) -> int:
    if isinstance(node, Name):
        return int(node.name in unknowns)
    degrees = [_degree(child, unknowns) for child in children(node)]
    match node:
        case Negative() | Binary("+" | "-"):
            return max(degrees)
        case Binary("*"):
            return sum(degrees)
        case Binary("/") if degrees[1] == 0:
            return degrees[0]
    return _NONLINEAR if any(degrees) else 0


def invert(left: Node, right: Node, response: str | None = None) -> Node | None:
    """``left = right`` solved for ``response`` (the left side's first name), if that is simple.

    An even power is undone by its positive root.

    >>> from thermofit.expressions import parse_equation, to_text
    >>> to_text(invert(*parse_equation("log(y/2) = a + b*x")))
    'exp(a + b*x)*2'
    """
    response = response or next(iter(names(left)), None)
    while left != Name(response or ""):
        holders = [i for i, child in enumerate(children(left)) if response in names(child)]
        undone = _undo(left, holders[0], right) if len(holders) == 1 else None
        if undone is None:
            return None
        left, right = children(left)[holders[0]], undone
    return right


def _undo(node: Node, holder: int, other: Node) -> Node | None:
    """What ``node``'s child number ``holder`` equals, given that ``node`` equals ``other``."""
    match node, holder:
        case Negative(), _:
            return Negative(other)
        case Call("log10" | "log2" as function), _:
            return Binary("^", Number(float(function.removeprefix("log"))), other)
        case Call("sqrt" | "cbrt" as function), _:
            return Binary("^", other, Number(2.0 if function == "sqrt" else 3.0))
        case Call(function), _ if function in _INVERSE_FUNCTIONS:
            return Call(_INVERSE_FUNCTIONS[function], (other,))
        case Binary("+" | "*" as operator), _:
            return Binary("-" if operator == "+" else "/", other, children(node)[1 - holder])
        case Binary("-" | "/" as operator, _, known), 0:
            return Binary("+" if operator == "-" else "*", other, known)
        case Binary("-" | "/" as operator, known, _), 1:
            return Binary(operator, known, other)
        case Binary("^", _, exponent), 0:
            return Binary("^", other, Binary("/", Number(1.0), exponent))
        case Binary("^", base, _), 1:
            return Binary("/", Call("log", (other,)), Call("log", (base,)))
    return None
