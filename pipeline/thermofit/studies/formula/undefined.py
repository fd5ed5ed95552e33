"""Rows on which a formula has no value, whatever its parameters."""

from collections.abc import Mapping

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import Binary, Call, Node, evaluate, names, to_text
from thermofit.expressions.tree import children


def undefined_rows(node: Node, columns: Mapping[str, Array]) -> dict[str, Array]:
    """By cause: a part made of columns alone that is not finite, or a divisor that is zero.

    >>> from thermofit.expressions import parse
    >>> undefined_rows(parse("a + b*log(x)"), {"x": np.array([0.0, 1.0])})
    {'log(x) is not defined': array([ True, False])}
    """
    if _is_data(node, columns):
        return _struck(f"{to_text(node)} is not defined", ~np.isfinite(evaluate(node, columns)))
    if isinstance(node, Call) and node.function in ("exp", "arctan", "tanh", "erf", "erfc"):
        # These take an infinite argument to a finite limit, as exp(-b/t) does at t = 0.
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
