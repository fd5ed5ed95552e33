"""The fits to export, each with what every export says about it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from thermofit import expressions
from thermofit.design.exports.names import identifiers, one_line
from thermofit.design.exports.symbolic import to_sympy
from thermofit.errors import InputError
from thermofit.results import Covariance, Fit, Parameter, Result


@dataclass(frozen=True)
class Input:
    name: str
    unit: str
    default: float | None
    valid: tuple[float, float] | None

    @property
    def limits(self) -> tuple[float, float] | None:
        """The valid range, widened so that its own ends stay inside after rounding."""
        if self.valid is None:
            return None
        low, high = self.valid
        slack = 1e-9 * max(abs(low), abs(high))
        return low - slack, high + slack


@dataclass(frozen=True)
class Entry:
    identifier: str
    result: Result
    name: str
    inputs: tuple[Input, ...]  # those with a default come last
    tree: expressions.Node | None  # None where there is no closed form
    form: sympy.Expr | None

    @property
    def fit(self) -> Fit:
        return self.result.fits[self.name]

    @property
    def label(self) -> str:
        return one_line(f"{self.result.study}: {self.name}")

    @property
    def constants(self) -> dict[str, Parameter]:
        """The parameters, under the names that they have in the equation."""
        return {_symbol(self.fit, name): each for name, each in self.fit.parameters.items()}

    @property
    def covariance(self) -> Covariance:
        names, matrix = self.fit.covariance.names, self.fit.covariance.matrix
        return Covariance(tuple(_symbol(self.fit, name) for name in names), matrix)

    @property
    def used(self) -> list[str]:
        """The parameters in the closed form."""
        names = expressions.names(self.tree) if self.tree else ()
        given = {each.name for each in self.inputs}
        return [name for name in self.constants if name in names and name not in given]

    @property
    def standing(self) -> list[str]:
        """What a user must know before relying on the fit."""
        lines = [f"Verdict: {self.fit.verdict}."]
        if self.result.provenance.simulated:
            lines.insert(0, "SIMULATED DATA: these constants describe no real equipment.")
        lines += [
            f"CAUTION: {finding.message}"
            for finding in self.result.findings
            if finding.level != "info" and finding.fit in (None, self.name)
        ]
        if self.form is None:
            lines.append(
                "No closed form: evaluate this fit with thermofit.load."
                if self.fit.model
                else "Constants only: this fit has no equation to evaluate."
            )
        return [one_line(line) for line in lines]

    @property
    def sources(self) -> list[str]:
        files = self.result.provenance.files
        return [one_line(f"Source: {file.name}, SHA-256 {file.sha256}") for file in files]

    @property
    def description(self) -> list[str]:
        """All but the numbers, as lines of plain text."""
        fit = self.fit
        lines = [f"{self.label}. {fit.title}", fit.equation, *self.standing]
        if fit.model:
            lines.append(f"Gives {with_unit(fit.model.response, fit.model.unit)}.")
        for each in self.inputs:
            valid = f", valid from {each.valid[0]:.6g} to {each.valid[1]:.6g}" if each.valid else ""
            lines.append(f"Input {with_unit(each.name, each.unit)}{valid}.")
        for name, (low, high) in self.other_ranges.items():
            lines.append(f"Fitted with {name} from {low:.6g} to {high:.6g}.")
        for name, parameter in self.constants.items():
            words = filter(None, (parameter.status, parameter.meaning))
            lines.append(f"Constant {with_unit(name, parameter.unit)}: {', '.join(words)}.")
        return [one_line(line) for line in lines if line.strip()]

    @property
    def other_ranges(self) -> dict[str, tuple[float, float]]:
        """Conditions of the data that are not inputs, which no export can check."""
        given = {each.name for each in self.inputs}
        return {name: ends for name, ends in _ranges(self.fit).items() if name not in given}


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def collect_entries(results: Sequence[Result]) -> list[Entry]:
    kept = [
        (result, name)
        for result in sorted(results, key=lambda result: result.study)
        for name, fit in result.fits.items()
        if fit.verdict != "rejected"
    ]
    names = identifiers([f"{result.study}/{name}" for result, name in kept], fold_case=True)
    return [_entry(identifier, *found) for identifier, found in zip(names, kept, strict=True)]


def _entry(identifier: str, result: Result, name: str) -> Entry:
    fit = result.fits[name]
    ranges = _ranges(fit)
    model = fit.model
    inputs = [
        Input(key, unit, model.defaults.get(key), ranges.get(key))
        for key, unit in (model.inputs.items() if model else ())
        if model
    ]
    inputs.sort(key=lambda each: each.default is not None)
    tree = _closed_form(fit)
    return Entry(identifier, result, name, tuple(inputs), tree, to_sympy(tree) if tree else None)


def _symbol(fit: Fit, name: str) -> str:
    return fit.model.symbols.get(name, name) if fit.model else name


def _ranges(fit: Fit) -> dict[str, tuple[float, float]]:
    return {
        name: ends
        for name, ends in fit.validity.items()
        if all(end is not None and math.isfinite(end) for end in ends)
    }


def _closed_form(fit: Fit) -> expressions.Node | None:
    if fit.model is None or fit.model.expression is None:
        return None
    try:
        tree = expressions.parse(fit.model.expression)
    except InputError:
        return None
    known = {_symbol(fit, name) for name, value in fit.values.items() if math.isfinite(value)}
    return tree if set(expressions.names(tree)) <= known | set(fit.model.inputs) else None
