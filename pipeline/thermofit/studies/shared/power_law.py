"""Fit a power law in logarithms or directly, and say what the data leave open."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import quote
from thermofit.fitting import Problem, Shift, Unknown, fit, regression, reparametrise, solve
from thermofit.results import Finding, Fit, Parameter, worst
from thermofit.studies.shared.power_law_data import (
    COEFFICIENT,
    Linearised,
    PowerLaw,
    about,
    in_logarithms,
)
from thermofit.studies.shared.power_law_groups import Held, explain, held_groups, undetermined

__all__ = ["FittedLaw", "PowerLaw", "deviations", "fit_power_law"]

LOG_COEFFICIENT = f"ln {COEFFICIENT}"
USUAL_EXPONENT = 0.5  # the size taken for an unknown exponent, to allow for leaving its group out
METHODS = {
    "log": "Fitted in logarithms, which takes errors as proportional to the value.",
    "direct": "Fitted directly, which takes errors as equal in size at every value.",
}


@dataclass(frozen=True)
class FittedLaw:
    law: PowerLaw
    fit: Fit
    findings: tuple[Finding, ...]
    fitted: Array
    flagged: Array  # outliers
    undetermined: tuple[str, ...]
    constant: tuple[str, ...]  # the groups that hardly vary
    held_out: Array | None  # each row as predicted without its own run


def fit_power_law(law: PowerLaw, title: str = "", skip: Collection[str] = ()) -> FittedLaw:
    """``skip`` names checks of the fitting core to leave out."""
    held = held_groups(law)
    reduced = _holding(law, held)
    problem = _direct_problem(reduced) if law.error_model == "direct" else _log_problem(reduced)
    skipped = {*skip, "significance", *(["profile"] if law.error_model == "log" else [])}
    outcome = fit(replace(problem, shifts=_shifts(law, held)), title=title, skip=skipped)
    fitted = np.exp(outcome.fitted) if law.error_model == "log" else outcome.fitted
    result = _as_power_law(law, outcome.fit, fitted)
    findings = [*explain(law, held, result), *outcome.findings]
    held_out = None
    if result.verdict != "rejected" and not 1e-150 < result.values[COEFFICIENT] < 1e150:
        message = "The coefficient is beyond the range of arithmetic. Rescale the groups."
        findings.append(Finding("error", "out-of-range", message))
        result = replace(result, verdict="rejected")
    if result.verdict != "rejected":
        findings += [*_insignificant(reduced, result), *_disagreement(reduced, result)]
        held_out = _held_out(reduced, fitted)
    if held_out is not None:
        missed = deviations(law.observed, held_out)["mean_absolute_deviation"]
        result = replace(result, statistics=result.statistics | {"held_out_deviation": missed})
    names = undetermined(law, held)
    result = _marked(result, names, [law.exponent(item.group) for item in held])
    if any(finding.level == "warning" for finding in findings):
        result = replace(result, verdict=worst((result.verdict, "caution")))
    constant = tuple(item.group for item in held if item.constant)
    return FittedLaw(
        law, result, tuple(findings), fitted, outcome.outliers, tuple(names), constant, held_out
    )


def deviations(observed: Array, fitted: Array) -> dict[str, float]:
    """How far a correlation lies from the measured values, as fractions of them."""
    known = (observed != 0) & np.isfinite(fitted)
    gaps = np.abs(fitted[known] / observed[known] - 1) if known.any() else np.array([np.nan])
    return {
        "mean_absolute_deviation": float(gaps.mean()),
        "within_10_percent": float(np.mean(gaps <= 0.1)),
        "within_20_percent": float(np.mean(gaps <= 0.2)),
    }


def linearised(law: PowerLaw) -> Linearised:
    """The law under its own error model, as a straight line."""
    if law.error_model == "direct":
        solution = solve(_direct_problem(_holding(law, held_groups(law))))
        if solution.converged:
            return about(law, solution.fitted)
    return in_logarithms(law)


def _holding(law: PowerLaw, held: Sequence[Held]) -> PowerLaw:
    return replace(law, fixed={**law.fixed, **{item.group: 0.0 for item in held}})


def _terms(law: PowerLaw) -> dict[str, Array]:
    logs = {law.exponent(name): values for name, values in law.logs.items()}
    return {LOG_COEFFICIENT: np.ones(law.observed.size), **logs}


def _unknowns(law: PowerLaw) -> list[Unknown]:
    level = None if law.has_constant else float(np.log(law.fixed[COEFFICIENT]))
    return [Unknown(LOG_COEFFICIENT, fixed=level)] + [
        Unknown(law.exponent(name), meaning=f"exponent of {name}", fixed=law.fixed.get(name))
        for name in law.groups
    ]


def _rows(law: PowerLaw) -> dict[str, Any]:
    shared = ("runs", "labels", "ordered", "errors")
    return {"inputs": law.groups, **{name: getattr(law, name) for name in shared}}


def _log_problem(law: PowerLaw) -> Problem:
    sigma = None if law.sigma is None else law.sigma / law.observed
    return regression(np.log(law.observed), _terms(law), _unknowns(law), sigma=sigma, **_rows(law))


def _direct_problem(law: PowerLaw) -> Problem:
    terms = _terms(law)

    def model(values: Any) -> Array:
        return np.exp(sum(values[name] * column for name, column in terms.items()))

    def slopes(values: Any) -> dict[str, Array]:
        fitted = model(values)
        return {name: fitted * column for name, column in terms.items()}

    # Weighting each logarithm by its value is the direct fit to first order.
    line = in_logarithms(law)
    line = replace(line, weights=line.weights * (np.abs(law.observed) if law.sigma is None else 1))
    names = [LOG_COEFFICIENT, *map(law.exponent, law.free)]
    start = dict(zip(names, line.solve(law.design(law.free))[0].tolist(), strict=True))
    unknowns = [replace(unknown, start=start.get(unknown.name)) for unknown in _unknowns(law)]
    return Problem(
        model, law.observed, unknowns, jacobian=slopes, sigma=law.sigma, search=0, **_rows(law)
    )


def _shifts(law: PowerLaw, held: Sequence[Held]) -> list[Shift]:
    """A group that is left out though it moves a little could tilt the other exponents."""
    size = USUAL_EXPONENT * (law.observed if law.error_model == "direct" else 1.0)
    moving = [item.group for item in held if item.constant and np.ptp(law.logs[item.group]) > 1e-6]
    return [
        Shift(f"the unknown exponent of {name}", size * (law.logs[name] - law.logs[name].mean()))
        for name in moving
    ]


def _as_power_law(law: PowerLaw, in_logs: Fit, fitted: Array) -> Fit:
    model = law.model()
    coefficient = Unknown(COEFFICIENT, unit=model.unit, meaning="coefficient")
    with np.errstate(over="ignore"):
        result = reparametrise(
            in_logs,
            {coefficient: lambda values: np.exp(values[LOG_COEFFICIENT])},
            drop=[LOG_COEFFICIENT],
            model=model,
            equation=f"{quote(law.response)} = {model.expression}",
        )
    parameters, scatter = dict(result.parameters), result.scatter
    if not law.has_constant:
        given = law.fixed[COEFFICIENT]
        parameters[COEFFICIENT] = Parameter(given, None, None, model.unit, "fixed", "coefficient")
    # The core was handed logarithms, so its word on the kind of error would mislead.
    method = result.method.replace(" (absolute errors)", "")
    return replace(
        result,
        parameters=parameters,
        method=f"{METHODS[law.error_model]} {method}",
        scatter=scatter and replace(scatter, relative=law.error_model == "log"),
        statistics=result.statistics | deviations(law.observed, fitted),
    )


def _marked(result: Fit, names: Collection[str], held: Collection[str]) -> Fit:
    """The covariance stays that of the held model, which predicts well among the data."""
    parameters = dict(result.parameters)
    for name in names:
        parameter = parameters[name]
        meaning = f"{parameter.meaning}, held at 0" if name in held else parameter.meaning
        parameters[name] = Parameter(
            parameter.value, None, None, parameter.unit, "undetermined", meaning
        )
    return replace(result, parameters=parameters)


def _insignificant(law: PowerLaw, result: Fit) -> list[Finding]:
    def spans_zero(name: str) -> bool:
        low, high = result.parameters[law.exponent(name)].ci95 or (None, None)
        return low is not None and high is not None and low < 0 < high

    names = list(filter(spans_zero, law.free))
    if not names:
        return []
    message = (
        f"The 95 % interval of the exponent holds zero for {', '.join(names)}: the data show no "
        "significant effect. Vary it more widely, or leave it out."
    )
    return [Finding("warning" if names == law.free else "info", "not-significant", message)]


def _disagreement(law: PowerLaw, result: Fit) -> list[Finding]:
    """Compare the two error models, where the gap both matters and is no accident of the noise."""
    if not law.free or law.sigma is not None or not result.statistics.get("dof"):
        return []
    direct = solve(_direct_problem(law))
    if not direct.converged:
        return []
    design, line = law.design(law.free), in_logarithms(law)
    in_logs, residuals = line.solve(design)
    scatter = np.linalg.norm(residuals) / np.sqrt(max(len(design) - design.shape[1], 1))
    log_errors = scatter * np.linalg.norm(np.linalg.pinv(design), axis=1)
    chance = np.minimum(
        scatter * _gap_spread(design, np.exp(design @ in_logs + law.offset)),
        _direct_errors(design, law.observed, direct.fitted),
    )
    gaps = []
    for place, name in enumerate(law.free, start=1):
        by_log, by_direct = in_logs[place], direct.values[law.exponent(name)]
        gap, size = abs(by_direct - by_log), max(abs(by_log), USUAL_EXPONENT)
        if gap > min(max(0.1 * size, 3 * chance[place]), max(USUAL_EXPONENT, log_errors[place])):
            gaps.append(f"{name} is {by_log:.3g} in logarithms and {by_direct:.3g} directly")
    if not gaps:
        return []
    other = "direct" if law.error_model == "log" else "log"
    message = (
        f"The log and direct fits disagree: the exponent of {'; that of '.join(gaps)}. Either the "
        f"errors are not of the kind assumed, or one power law does not hold over the whole range. "
        f"The {law.error_model} fit is reported. Look at the residuals; 'error_model: {other}' "
        "gives the other."
    )
    return [Finding("warning", "log-direct-disagree", message)]


def _gap_spread(design: Array, fitted: Array) -> Array:
    """The gap's standard error for each unit of proportional scatter (after Hausman 1978)."""
    weights = fitted / fitted.max()
    difference = np.linalg.pinv(design * weights[:, None]) * weights - np.linalg.pinv(design)
    return np.linalg.norm(difference, axis=1)


def _direct_errors(design: Array, observed: Array, fitted: Array) -> Array:
    """The direct fit's standard errors: the larger of the classical and the HC3 ones."""
    slopes, residuals = design * fitted[:, None], observed - fitted
    inverse = np.linalg.pinv(slopes)
    room = np.maximum(1 - np.sum(slopes * inverse.T, axis=1), 1e-6)
    scatter = np.linalg.norm(residuals) / np.sqrt(room.sum())
    spreads = (np.linalg.norm(inverse * size, axis=1) for size in (scatter, residuals / room))
    return np.maximum(*spreads)


def _held_out(law: PowerLaw, fitted: Array) -> Array | None:
    if law.runs is None or len(labels := np.unique(law.runs)) < 2:
        return None
    line = about(law, fitted) if law.error_model == "direct" else in_logarithms(law)
    design = law.design(law.free)
    design[:, 1:] -= law.has_constant * design[:, 1:].mean(axis=0)
    weighted = design.T * line.weights**2
    normal, moments = weighted @ design, weighted @ line.response
    predicted = np.full(len(design), np.nan)
    for rows in (law.runs == label for label in labels):
        rest = normal - weighted[:, rows] @ design[rows]
        inverse = np.linalg.pinv(rest, rcond=1e-10, hermitian=True)
        # A run that alone varies some group cannot be predicted from the others.
        if np.allclose(design[rows] @ inverse @ rest, design[rows], atol=1e-4):
            solved = inverse @ (moments - weighted[:, rows] @ line.response[rows])
            predicted[rows] = design[rows] @ solved
    with np.errstate(over="ignore"):
        return np.exp(predicted + law.offset)
