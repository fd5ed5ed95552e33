"""Where a formula has no value: on some rows whatever its parameters, or between the rows."""

from collections.abc import Collection, Mapping

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import Binary, Call, Node, evaluate, names, to_text
from thermofit.expressions.tree import children

# These take an infinite argument to a finite limit, as exp(-b/t) does at t = 0.
_LIMITING = ("exp", "arctan", "tanh", "erf", "erfc")


def poles(
    node: Node, values: Mapping[str, Array | float], parameters: Collection[str]
) -> list[str]:
    """Fitted divisors that change sign among the rows.

    >>> from thermofit.expressions import parse
    >>> poles(parse("1/(x - b)"), {"x": np.array([0.0, 2.0]), "b": 1.0}, ["b"])
    ['x - b']
    """
    if isinstance(node, Call) and node.function in _LIMITING[1:]:
        return []
    found = [pole for child in children(node) for pole in poles(child, values, parameters)]
    if isinstance(node, Binary) and node.operator == "/" and set(names(node.right)) & {*parameters}:
        top, bottom = np.broadcast_arrays(evaluate(node.left, values), evaluate(node.right, values))
        # Where the top changes sign with it, as in sin(b*x)/(b*x), the quotient may stay finite.
        if bottom.min() < 0 < bottom.max():
            below = np.where(bottom < 0, bottom, -np.inf).argmax()
            above = np.where(bottom > 0, bottom, np.inf).argmin()
            if top[below] * top[above] > 0:
                found.append(to_text(node.right))
    return found


def undefined_rows(node: Node, columns: Mapping[str, Array]) -> dict[str, Array]:
    """By cause: a part made of columns alone that is not finite, or a divisor that is zero.

    >>> from thermofit.expressions import parse
    >>> undefined_rows(parse("a + b*log(x)"), {"x": np.array([0.0, 1.0])})
    {'log(x) is not defined': array([ True, False])}
    """
    if _is_data(node, columns):
        return _struck(f"{to_text(node)} is not defined", ~np.isfinite(evaluate(node, columns)))
    if isinstance(node, Call) and node.function in _LIMITING:
        inner = undefined_rows(node.arguments[0], columns)
        return {cause: rows for cause, rows in inner.items() if not cause.endswith(" is zero")}
    faults: dict[str, Array] = {}
    if isinstance(node, Binary) and node.operator == "/":
        if _is_data(node.right, columns):
            faults |= _struck(f"{to_text(node.right)} is zero", evaluate(node.right, columns) == 0)
        else:
            inner = undefined_rows(node.right, columns)
            faults |= {
                cause: rows for cause, rows in inner.items() if not cause.endswith(" is zero")
            }
        return faults | undefined_rows(node.left, columns)
    for child in children(node):
        faults |= undefined_rows(child, columns)
    return faults


def _is_data(node: Node, columns: Mapping[str, Array]) -> bool:
    return bool(names(node)) and all(name in columns for name in names(node))


def _struck(cause: str, rows: Array) -> dict[str, Array]:
    return {cause: rows} if rows.any() else {}
