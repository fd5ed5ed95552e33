"""Evaluate a formula on arrays. Complex arguments give exact complex-step derivatives."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from thermofit.expressions.tree import Binary, Call, Name, Negative, Node, Number, Pi


def _absolute(x: Any) -> Any:
    return np.where(np.real(x) < 0, -x, x)


def _minimum(a: Any, b: Any) -> Any:
    return np.where((np.real(a) <= np.real(b)) | np.isnan(a), a, b)


def _maximum(a: Any, b: Any) -> Any:
    return np.where((np.real(a) >= np.real(b)) | np.isnan(a), a, b)


def _cube_root(x: Any) -> Any:
    return np.sign(np.real(x)) * _absolute(x) ** (1 / 3) if np.iscomplexobj(x) else np.cbrt(x)


def _log1p(x: Any) -> Any:
    # NumPy's complex log1p loses the digits of a small real part.
    if np.iscomplexobj(x):
        return np.log1p(np.real(x)) + 1j * np.arctan2(np.imag(x), 1 + np.real(x))
    return np.log1p(x)


def _erf(x: Any) -> Any:
    from scipy.special import erf

    return erf(x)


def _erfc(x: Any) -> Any:
    from scipy.special import erfc

    return erfc(x)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": _log1p,
    "log2": np.log2,
    "log10": np.log10,
    "sqrt": np.sqrt,
    "cbrt": _cube_root,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "arcsin": np.arcsin,
    "arccos": np.arccos,
    "arctan": np.arctan,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "arcsinh": np.arcsinh,
    "arccosh": np.arccosh,
    "arctanh": np.arctanh,
    "erf": _erf,
    "erfc": _erfc,
    "abs": _absolute,
    "sign": lambda x: np.sign(np.real(x)),
    "minimum": _minimum,
    "maximum": _maximum,
}

_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}


def evaluate(node: Node, values: Mapping[str, Any]) -> Any:
    """The formula's value; NaN or infinity, with no warning, where it is undefined.

    >>> float(evaluate(Binary("^", Name("x"), Number(3.0)), {"x": 2.0}))
    8.0
    """
    with np.errstate(all="ignore"):
        return _value(node, values)


def _value(node: Node, values: Mapping[str, Any]) -> Any:
    match node:
        case Name(name):
            return values[name]
        case Binary(operator, left, right):
            first = _value(left, values)
            if operator == "^" and np.asarray(first).dtype.kind in "iub":
                first = np.asarray(first, dtype=float)
            return _OPERATORS[operator](first, _value(right, values))
        case Number(value):
            return value
        case Negative(operand):
            return np.negative(_value(operand, values))
        case Call(function, arguments):
            return FUNCTIONS[function](*(_value(argument, values) for argument in arguments))
        case Pi():
            return np.pi
