"""A quadratic response, with its optimum and the range of each factor that keeps it on target."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import quote
from thermofit.fitting import derive, student
from thermofit.models.catalogue import Symbol
from thermofit.prediction import predict
from thermofit.readers import Column, numbers
from thermofit.results import Fit, Parameter, Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.formula.named_factors import Experiment, complete_rows, independent
from thermofit.studies.formula.named_recipe import is_determined
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted
from thermofit.units import pretty
from thermofit.wording import listed

Term = tuple[int, ...]  # the factors in a product, numbered from 0

_GRID = 4001
_HEADINGS = (
    Heading("fit", "Fit"),
    Heading("factor", "Factor"),
    Heading("holds", "Keeps on target"),
    Heading("low", "From"),
    Heading("high", "To"),
    Heading("unit", "Unit"),
)


class Quadratic(Experiment):
    takes = ("response", "factors", "target", "window")
    terms: list[Term]

    def could_be_factor(self, column: Column) -> bool:
        """Only in a table of two columns, where it is the one that is not the response."""
        numeric = [each for each in self.table.columns if each.kind == "number"]
        named = self.settings.response or "response" in self.settings.columns
        return len(numeric) == 2 and (column in numeric if named else column is numeric[0])

    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        good, indices = complete_rows(columns), range(len(self.factors))
        values = [numbers(columns[name])[good] for name in self.factors]
        scaled = [(x - x.mean()) / (np.ptp(x) or 1.0) for x in values]
        own: list[Term] = [*((i,) for i in indices), *((i, i) for i in indices)]
        joint: list[Term] = list(combinations(indices, 2))
        known = independent({t: np.prod([scaled[i] for i in t], axis=0) for t in own + joint})
        self.terms = own + [term for term in joint if term in known]
        if lost := [self._label(term) for term in joint if term not in known]:
            self.analysis.warn(
                "interactions-unknown",
                f"These runs do not show how factors act together ({listed(lost)}), so they are "
                "taken to act apart. Vary two at a time to check that.",
            )
        unit = columns[self.response].unit
        self.symbols = {"b0": Symbol(unit, "constant term")}
        for term in self.terms:
            below = [columns[self.factors[i]].unit for i in term]
            self.symbols[_parameter(term)] = Symbol(_per(unit, below), f"of {self._label(term)}")
        self.check_names(self.symbols)
        parts = [f"{_parameter(term)}*{self._product(term)}" for term in self.terms]
        return self.settings_with(formula=" + ".join([f"{quote(self.response)} = b0", *parts]))

    def derived(self, fitted: Fitted) -> dict[str, Parameter]:
        fit, sample = fitted.fit, fitted.sample
        shape = self._shape(fitted)
        if shape is None:
            return {}
        found = {
            f"optimum:{name}": derive(
                fit,
                lambda p, i=index: self._stationary(p)[i],  # type: ignore[misc]
                unit=sample.units[name],
                meaning=f"{name} at the {shape}",
            )
            for index, name in enumerate(self.factors)
        }
        if len(found) == 1:
            found = {key: _fieller(fit, vertex) for key, vertex in found.items()}
        point = dict(zip(self.factors, self._stationary(fit.values), strict=True))
        there = predict(fit, point)
        low, high = (float(end) if np.isfinite(end) else None for end in there.ci95)
        meaning = f"{self.response} at the {shape}"
        found[shape] = Parameter(float(there.value), None, (low, high), there.unit, meaning=meaning)
        self._tell_optimum(fitted, shape, point, bool(there.in_range))
        return found

    def report(self, fits: Sequence[Fitted]) -> None:
        unit = self.symbols["b0"].unit
        target = self.ends(self.settings.target, unit, "target")
        fits = [fitted for fitted in fits if is_determined(fitted)]
        if target is None or not fits:
            return
        rows = [
            row for f in fits for name in self.factors for row in self._on_target(f, name, target)
        ]
        self.analysis.add_table("on_target", rows, {})
        aim = f"{self.response} from {target[0]:.4g} to {target[1]:.4g} {pretty(unit)}".strip()
        if not rows:
            self.analysis.warn("off-target", f"No setting within the data's range gives {aim}.")
            return
        others = " The other factors are held at their medians." if len(self.factors) > 1 else ""
        text = f"The target is {aim}. Only the range of the data is searched.{others}"
        view = TableView("on_target", "", _HEADINGS)
        self.analysis.sections.insert(1, Section("On target", (text,), tables=(view,)))

    def _label(self, term: Term) -> str:
        names = [self.factors[i] for i in term]
        return f"{names[0]}²" if len(set(term)) < len(term) else " × ".join(names)

    def _product(self, term: Term) -> str:
        names = [quote(self.factors[i]) for i in term]
        return f"{names[0]}^2" if len(set(term)) < len(term) else "*".join(names)

    def _hessian(self, values: Mapping[str, float]) -> Array:
        matrix = np.zeros((len(self.factors),) * 2)
        for term in (term for term in self.terms if len(term) == 2):
            matrix[term] = values[_parameter(term)]
        return matrix + matrix.T

    def _stationary(self, values: Mapping[str, float]) -> Array:
        slopes = [values[_parameter((i,))] for i in range(len(self.factors))]
        return -np.linalg.solve(self._hessian(values), slopes)

    def _shape(self, fitted: Fitted) -> str | None:
        """Maximum, minimum or saddle; None where the data do not show a bend in every direction."""
        fit, columns = fitted.fit, fitted.sample.columns
        spans = np.array([np.ptp(columns[name]) for name in self.factors])
        scale = np.outer(spans, spans)
        bends, axes = np.linalg.eigh(self._hessian(fit.values) * scale)

        def bend_along(axis: Array) -> Parameter:
            return derive(fit, lambda values: axis @ (self._hessian(values) * scale) @ axis)

        flat = np.abs(bends).min() <= 1e-9 * np.abs(columns[self.response]).max()
        if not flat and not any(_spans_zero(bend_along(axis)) for axis in axes.T):
            return "maximum" if bends.max() < 0 else "minimum" if bends.min() > 0 else "saddle"
        self.analysis.note(
            "no-optimum",
            "The curvature is not significant in every direction, so these data locate no "
            "optimum. Widen the range of the factors.",
            fitted.sample.fit_name,
        )
        return None

    def _tell_optimum(
        self, fitted: Fitted, shape: str, point: Mapping[str, float], inside: bool
    ) -> None:
        units = fitted.sample.units
        place = listed(
            [f"{name} = {x:.4g} {pretty(units[name])}".strip() for name, x in point.items()]
        )
        sentence = f"The {shape} of {self.response} is at {place}"
        if not inside:
            message = f"{sentence}, which is outside the data. Test there before relying on it."
            self.analysis.note("optimum-outside", message, fitted.sample.fit_name)
        elif not fitted.sample.label:
            self.analysis.summary.insert(0, f"{sentence}.")

    def _on_target(self, fitted: Fitted, factor: str, target: tuple[float, float]) -> list[Row]:
        sample = fitted.sample
        grid = np.linspace(*fitted.fit.validity[factor], _GRID)
        others = {name: np.median(sample.columns[name]) for name in self.factors}
        curve = predict(fitted.fit, others | {factor: grid})
        bands = {"the fitted curve": (curve.value,) * 2, "95 % of results": curve.prediction95}
        return [
            {
                "fit": sample.fit_name,
                "factor": factor,
                "holds": holds,
                "low": start,
                "high": stop,
                "unit": sample.units[factor],
            }
            for holds, (low, high) in bands.items()
            for start, stop in _stretches(grid, np.minimum(low - target[0], target[1] - high))
        ]


def _parameter(term: Term) -> str:
    return "b" + "".join(str(index + 1) for index in term)


def _per(unit: str, below: Sequence[str]) -> str:
    parts = [f"({each})" if not each.isalpha() else each for each in below if each]
    if len(parts) == 2 and parts[0] == parts[1]:
        parts = [f"{parts[0]}^2"]
    return "/".join([unit or "1", *parts]) if parts else unit


def _spans_zero(quantity: Parameter) -> bool:
    low, high = quantity.ci95 or (None, None)
    return low is not None and high is not None and low <= 0 <= high


def _fieller(fit: Fit, vertex: Parameter) -> Parameter:
    """The exact interval of one factor's vertex: every place where the slope could be zero."""
    names = fit.covariance.names
    if vertex.ci95 is None or not fit.scatter or not {"b1", "b11"} <= set(names):
        return vertex
    rows = [names.index("b1"), names.index("b11")]
    covariance = np.array(fit.covariance.matrix, dtype=float)[np.ix_(rows, rows)]
    values = np.array([fit.values["b1"], fit.values["b11"]])
    form = np.outer(values, values) - student(fit.scatter.dof) ** 2 * covariance
    low, high = np.sort(np.roots([4 * form[1, 1], 4 * form[0, 1], form[0, 0]]).real)
    return replace(vertex, ci95=(float(low), float(high)))


def _stretches(grid: Array, margin: Array) -> list[tuple[float, float]]:
    """Where ``margin`` is not negative, with the ends interpolated.

    >>> _stretches(np.arange(4.0), np.array([1.0, -1.0, -1.0, 3.0]))
    [(0.0, 0.5), (2.25, 3.0)]
    """
    inside = margin >= 0
    edges = np.flatnonzero(inside[1:] != inside[:-1])
    share = margin[edges] / (margin[edges] - margin[edges + 1])
    crossings = grid[edges] + share * (grid[edges + 1] - grid[edges])
    ends = np.concatenate([grid[:1][inside[:1]], crossings, grid[-1:][inside[-1:]]]).tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))
