"""Random starts for a formula, sized from the data by the formula's own shape.

Terms of a sum should be of like size, the argument of an exponential of order one, and a value
subtracted from a column should lie within it. Starts drawn so follow any change of units.
"""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import Binary, Call, Name, Negative, Node, evaluate, names

_SAMPLED_ROWS = 64
_WAVES = ("sin", "cos", "tan")
_ROOTS = {"sqrt": 2, "cbrt": 3, "abs": 1, "sign": 1}
_NARROW = ("arcsin", "arccos", "arctanh")


class StartDrawer:
    """A ``Problem.draw`` for one formula and its data."""

    def __init__(
        self, node: Node, known: Mapping[str, Any], observed: Array, linear: Collection[str]
    ) -> None:
        rows = np.linspace(0, observed.size - 1, min(observed.size, _SAMPLED_ROWS)).astype(int)
        self.node = node
        self.known = {n: v[rows] if np.ndim(v) else v for n, v in known.items()}
        self.size = _size(observed)
        self.rows = observed.size
        self.wanted = set(names(node)) - set(known) - set(linear)
        self.names: dict[int, frozenset[str]] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "names": {}}  # keyed by identity, which a copy does not keep

    def __call__(self, random: np.random.Generator, kept: Mapping[str, float]) -> dict[str, float]:
        draw = _Draw(self, random, {**kept, **self.known})
        draw.fill(self.node, self.size)
        return {name: value for name, value in draw.values.items() if name not in self.known}

    def names_in(self, node: Node) -> frozenset[str]:
        if id(node) not in self.names:
            self.names[id(node)] = frozenset(names(node))
        return self.names[id(node)]


class _Draw:
    def __init__(
        self, drawer: StartDrawer, random: np.random.Generator, values: dict[str, Any]
    ) -> None:
        self.drawer, self.random, self.values = drawer, random, values

    def open(self, node: Node) -> frozenset[str]:
        return self.drawer.names_in(node).difference(self.values)

    def decades(self, low: float, high: float) -> float:
        return 10 ** self.random.uniform(low, high)

    def fill(self, node: Node, size: float) -> None:
        """Give the open names under ``node`` values that make it about ``size``."""
        if not self.open(node) or self.drawer.wanted <= self.values.keys():
            return
        match node:
            case Name(name):
                sign = -1.0 if self.random.random() < 0.3 else 1.0
                self.values[name] = sign * (size if 0 < size < np.inf else 1.0)
            case Negative(operand):
                self.fill(operand, size)
            case Binary("+" | "-"):
                self.fill_sum(_parts(node, "+", "-"), size)
            case Binary("*" | "/"):
                self.fill_product(_parts(node, "*", "/"), size)
            case Binary(_, base, exponent):
                self.fill_power(base, exponent, size)
            case Call(_, (first, second)):
                self.fill_sum([(first, 1), (second, -1)], size)
            case Call(function, (argument,)):
                self.fill(argument, self.argument_size(function, size))

    def argument_size(self, function: str, size: float) -> float:
        if function in _ROOTS:
            return np.float64(size) ** _ROOTS[function]
        if function in _WAVES:
            return self.decades(0, np.log10(max(np.pi * self.drawer.rows / 2, 10)))
        return self.decades(-1, 0) if function in _NARROW else self.decades(-0.7, 1.7)

    def fill_power(self, base: Node, exponent: Node, size: float) -> None:
        if self.open(exponent):
            varies = any(np.ndim(self.values.get(n, 0)) for n in self.drawer.names_in(exponent))
            if varies:  # an exponential in disguise, as in b^x
                self.fill(exponent, self.decades(-0.7, 1))
                reach = self.decades(-0.7, 1.3) / _size(self.evaluate(exponent))
                if isinstance(base, Name) and self.open(base):
                    self.values[base.name] = np.exp(reach * self.random.choice([-1, 1]))
            else:
                self.fill(exponent, self.decades(-0.7, 0.7))
        if self.open(base) and not self.open(exponent):
            power = np.median(self.evaluate(exponent))
            self.fill(base, np.float64(size) ** (1 / power) if power else 1.0)

    def fill_sum(self, terms: list[tuple[Node, int]], size: float) -> None:
        def anchor() -> Any:
            return sum(sign * self.evaluate(term) for term, sign in terms if not self.open(term))

        anchored = any(not self.open(term) for term, _ in terms)
        # A lone name goes last, so that it can shift the rest to where the data are.
        for term, sign in sorted(terms, key=lambda part: isinstance(part[0], Name)):
            if not self.open(term) or self.drawer.wanted <= self.values.keys():
                continue
            rest = anchor() if anchored or isinstance(term, Name) else 0.0
            if isinstance(term, Name) and np.ndim(rest) and self.random.random() < 0.65:
                self.values[term.name] = -sign * self.place(np.asarray(rest))
            elif anchored:
                self.fill(term, _size(rest) * self.decades(-1.5, 1.7))
            else:
                self.fill(term, size * self.decades(-0.5, 0.3))

    def place(self, column: Array) -> float:
        """A value among those of the column, or a little beyond either end."""
        low, high = column.min(), column.max()
        if self.random.random() < 0.7:
            return self.random.choice(column) + (high - low) * self.random.normal(0, 0.01)
        beyond = (high - low) * self.decades(-2, 0.5)
        return low - beyond if self.random.random() < 0.6 else high + beyond

    def fill_product(self, factors: list[tuple[Node, int]], size: float) -> None:
        """The factor that is freest to scale goes last, and makes up the size."""
        waiting = sorted(
            (part for part in factors if self.open(part[0])), key=lambda p: self.freedom(p[0])
        )
        for factor, power in waiting:
            if not self.open(factor) or self.drawer.wanted <= self.values.keys():
                continue
            if any(self.open(other) - self.open(factor) for other, _ in waiting):
                self.fill(factor, self.decades(-0.5, 0.5))
                continue
            rest = 1.0
            for other, other_power in factors:
                if not self.open(other):
                    rest = rest * np.float64(self.evaluate(other)) ** other_power
            self.fill(factor, (np.float64(size) / self.product_size(rest)) ** power)

    def product_size(self, rest: Any) -> float:
        """Mostly the typical size; at times that of some row, for columns that span decades."""
        if np.ndim(rest) and self.random.random() < 0.4:
            picked = abs(self.random.choice(rest))
            if 0 < picked < np.inf:
                return picked
        return _size(rest)

    def freedom(self, node: Node) -> int:
        match node:
            case Name():
                return 2
            case Binary("^", base, exponent):
                return 0 if self.open(exponent) else self.freedom(base)
            case Binary("+" | "-"):
                return int(all(self.open(term) for term, _ in _parts(node, "+", "-")))
            case Call(function, (argument,)) if function in _ROOTS:
                return self.freedom(argument)
            case Binary():
                return max(self.freedom(f) for f, _ in _parts(node, "*", "/") if self.open(f))
        return 0

    def evaluate(self, node: Node) -> Any:
        return np.nan if self.open(node) else evaluate(node, self.values)


def _parts(node: Node, direct: str, inverse: str, sign: int = 1) -> list[tuple[Node, int]]:
    """The terms of a sum with their signs, or the factors of a product with their powers."""
    if isinstance(node, Negative):
        return _parts(node.operand, direct, inverse, -sign if direct == "+" else sign)
    if isinstance(node, Binary) and node.operator in (direct, inverse):
        after = sign if node.operator == direct else -sign
        return _parts(node.left, direct, inverse, sign) + _parts(node.right, direct, inverse, after)
    return [(node, sign)]


def _size(values: Any) -> float:
    sizes = np.abs(np.ravel(values))
    sizes = sizes[np.isfinite(sizes)]
    return (float(sizes.sum()) / sizes.size or 1.0) if sizes.size else 1.0
