"""The data and settings of one power law, ``response = C · group1^n1 · group2^n2 ...``."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import quote
from thermofit.readers import Table, find_column
from thermofit.results import Model

COEFFICIENT = "C"


@dataclass(frozen=True)
class PowerLaw:
    response: str
    observed: Array  # above zero, unless the error model is direct
    groups: Mapping[str, Array]  # above zero
    fixed: Mapping[str, float] = field(default_factory=dict)  # by group, or the coefficient
    error_model: Literal["log", "direct"] = "log"
    units: Mapping[str, str] = field(default_factory=dict)  # of the response and the groups
    exponents: Mapping[str, str] = field(default_factory=dict)  # names, where not the group's
    symbols: Mapping[str, str] = field(default_factory=dict)  # in the equation, where not n_<group>
    sigma: Array | None = None  # each row's stated standard deviation
    runs: Array | None = None
    labels: Sequence[str] | None = None
    ordered: bool = False
    errors: Literal["auto", "independent"] = "auto"

    @cached_property
    def logs(self) -> dict[str, Array]:
        return {name: np.log(values) for name, values in self.groups.items()}

    @property
    def free(self) -> list[str]:
        return [name for name in self.groups if name not in self.fixed]

    @property
    def has_constant(self) -> bool:
        return COEFFICIENT not in self.fixed

    def exponent(self, group: str) -> str:
        """The name of a group's exponent among the fit's parameters."""
        return self.exponents.get(group, group)

    def keeping(self, names: Collection[str]) -> "PowerLaw":
        return replace(self, groups={k: v for k, v in self.groups.items() if k in names})

    def design(self, groups: Sequence[str]) -> Array:
        """Columns for the constant (zeros where it is fixed) and for these groups' logarithms."""
        ones = np.full(self.observed.size, float(self.has_constant))
        return np.column_stack([ones, *(self.logs[name] for name in groups)])

    @property
    def offset(self) -> Array:
        """The part of the response's logarithm that the fixed constants give."""
        held = [value * self.logs[name] for name, value in self.fixed.items() if name in self.logs]
        return sum(held, np.full(self.observed.size, np.log(self.fixed.get(COEFFICIENT, 1.0))))

    def model(self) -> Model:
        symbols = {name: self._symbol(name) for name in self.groups}
        factors = [f"{quote(name)}^{quote(symbol)}" for name, symbol in symbols.items()]
        return Model(
            self.response,
            self.units.get(self.response, ""),
            {name: self.units.get(name, "") for name in self.groups},
            expression="*".join([COEFFICIENT, *factors]),
            symbols={
                name: symbol for name, symbol in symbols.items() if name not in self.exponents
            },
        )

    def _symbol(self, group: str) -> str:
        symbol = self.exponents.get(group) or self.symbols.get(group, f"n_{group}")
        while symbol in self.groups:
            symbol = f"n{symbol}"
        return symbol


def run_labels(table: Table, columns: Mapping[str, str | Sequence[str]]) -> Array | None:
    """Each row's run or rig: from a column of that role, or else its file."""
    roles = sorted(("rig", "run"), key=lambda role: role not in columns)
    column = next(filter(None, (find_column(table, role, columns) for role in roles)), None)
    labels = table.row_files if column is None else column.values
    if labels is None:
        return None
    named = np.array([str(label).removesuffix(".0") for label in labels])
    # Where every row has its own label, the column only numbers the rows.
    return named if 1 < np.unique(named).size < named.size else None


@dataclass(frozen=True)
class Linearised:
    """The law as a weighted straight line in the free groups' logarithms."""

    response: Array
    weights: Array

    def solve(self, design: Array) -> tuple[Array, Array]:
        """The coefficients, and the weighted residuals."""
        solved = np.linalg.lstsq(design * self.weights[:, None], self.response * self.weights)[0]
        return solved, (self.response - design @ solved) * self.weights


def in_logarithms(law: PowerLaw) -> Linearised:
    """Rows that are not above zero have no logarithm, and get no weight."""
    positive = law.observed > 0
    observed = np.where(positive, law.observed, 1.0)
    weights = positive * (1.0 if law.sigma is None else observed / law.sigma)
    return Linearised(np.log(observed) - law.offset, weights / weights.max())


def about(law: PowerLaw, fitted: Array) -> Linearised:
    """The direct fit's last Gauss-Newton step, which has the same solution and residuals."""
    fitted = np.maximum(fitted, 1e-12 * fitted.max())
    weights = fitted / (1.0 if law.sigma is None else law.sigma)
    response = np.log(fitted) - law.offset + law.observed / fitted - 1
    return Linearised(response, weights / weights.max())
