"""The unit of each parameter, where the formula and the columns' units settle it."""

import re
from collections.abc import Mapping
from itertools import count

import numpy as np

from thermofit.expressions import Binary, Call, Name, Negative, Node, Number, evaluate, names
from thermofit.studies.formula.equation import Equation
from thermofit.units import is_unit, normalise

# A dimension is a product of powers: of a unit (a string in a tuple), of a parameter's unit
# (its name), or of something unknown (a number).
Dimension = dict[tuple[str] | str | int, float]

_ROOTS = {"sqrt": 1 / 2, "cbrt": 1 / 3, "abs": 1.0, "sign": 0.0}
_PURE_NUMBERS = (0.25, 0.5, 1.0, 2.0, 3.0, 4.0)  # any other may hide a unit, as 8.314 does


def parameter_units(equation: Equation, units: Mapping[str, str]) -> dict[str, str]:
    """Parameters left out have no unit, or one that depends on a fitted exponent."""
    if not any(units.values()):
        return {}
    solver = _Solver(equation, units)
    solver.require(solver.of(equation.left), solver.of(equation.right))
    for dimension in solver.likely_pure:
        solver.require(dimension, {})
    found = {name: solver.reduced({name: 1.0}) for name in equation.parameters}
    return {
        name: _spelled(dimension)
        for name, dimension in found.items()
        if dimension and all(isinstance(key, tuple) for key in dimension)
    }


class _Solver:
    def __init__(self, equation: Equation, units: Mapping[str, str]) -> None:
        self.parameters, self.units = equation.parameters, units
        self.settled: dict[tuple[str] | str | int, Dimension] = {}
        self.likely_pure: list[Dimension] = []
        self.numbers = count()

    def unknown(self) -> Dimension:
        return {next(self.numbers): 1.0}

    def reduced(self, dimension: Dimension) -> Dimension:
        total: Dimension = {}
        for key, power in dimension.items():
            part = self.reduced(self.settled[key]) if key in self.settled else {key: 1.0}
            total = _times(total, part, power)
        return total

    def require(self, one: Dimension, other: Dimension) -> None:
        """Make two dimensions equal, unless the units have already decided against it."""
        gap = self.reduced(_times(one, other, -1))
        key = next((key for key in gap if not isinstance(key, tuple)), None)
        if key is not None:
            power = gap.pop(key)
            self.settled[key] = _times({}, gap, -1 / power)

    def of(self, node: Node) -> Dimension:
        match node:
            case Name(name) if name in self.parameters:
                return {name: 1.0}
            case Name(name) if self.units.get(name):
                return {(self.units[name],): 1.0}
            case Number(value) if abs(value) not in _PURE_NUMBERS:
                return self.unknown()
            case Negative(operand):
                return self.of(operand)
            case Binary("*" | "/" as operator, left, right):
                return _times(self.of(left), self.of(right), 1 if operator == "*" else -1)
            case Binary("^", base, exponent):
                return self.power(self.of(base), exponent)
            case Binary(_, left, right) | Call(_, (left, right)):
                first, second = self.of(left), self.of(right)
                self.require(first, second)
                return second if isinstance(left, Number) else first
            case Call(function, (argument,)) if function in _ROOTS:
                return _times({}, self.of(argument), _ROOTS[function])
            case Call(function, (argument,)) if function.startswith("log"):
                self.likely_pure.append(self.of(argument))
            case Call(_, (argument,)):
                self.require(self.of(argument), {})
        return {}

    def power(self, base: Dimension, exponent: Node) -> Dimension:
        if not names(exponent):
            power = float(evaluate(exponent, {}))
            return _times({}, base, power) if np.isfinite(power) else self.unknown()
        self.require(self.of(exponent), {})
        self.require(base, {})
        return self.unknown() if self.reduced(base) else {}


def _times(one: Dimension, other: Dimension, power: float) -> Dimension:
    total = {key: one.get(key, 0.0) + power * other.get(key, 0.0) for key in {**one, **other}}
    return {key: value for key, value in total.items() if abs(value) > 1e-9}


def _spelled(dimension: Dimension) -> str:
    powers = {key[0]: power for key, power in dimension.items() if isinstance(key, tuple)}
    if list(powers.values()) == [1.0]:
        return next(iter(powers))
    text, factor = "", 1.0
    for unit, power in sorted(powers.items(), key=lambda item: item[1] < 0):
        if scaled := re.fullmatch(r"([\d.]+(?:e[-+]?\d+)?) (.+)", unit):
            factor, unit = factor * float(scaled[1]) ** power, scaled[2]
        base = unit if unit.isalpha() or unit == "%" else f"({unit})"
        text += ("*" if power > 0 else "/") + base + (f"^{abs(power):.4g}" * (abs(power) != 1))
    text = text[1:] if text.startswith("*") else f"1{text}"
    text = text if factor == 1 else f"{factor:.12g} {text}"
    return normalise(text) if is_unit(text) else text
