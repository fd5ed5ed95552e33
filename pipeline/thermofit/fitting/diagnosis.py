"""What is wrong or worth knowing about a fit, in plain words."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import residual_checks
from thermofit.fitting.basis import Basis
from thermofit.fitting.confounding import confounded, entangled, loosely_bounded
from thermofit.fitting.estimates import Estimates
from thermofit.fitting.objective import Objective
from thermofit.fitting.profile import Interval
from thermofit.fitting.solver import Solution
from thermofit.fitting.uncertainty import Uncertainty
from thermofit.results import Finding
from thermofit.wording import counted, listed

CURVE = frozenset({"outliers", "leverage", "trend", "error-model", "significance"})
ALL_CHECKS = CURVE | {"profile", "domain"}


@dataclass(frozen=True)
class Diagnosis:
    findings: tuple[Finding, ...]
    outliers: Array
    high_leverage: Array


def diagnose(
    objective: Objective,
    point: Array,
    basis: Basis,
    errors: Uncertainty | None,
    found: Estimates,
    skip: Collection[str],
) -> Diagnosis:
    findings = [*confounded(objective, point, basis, errors), *_bounds(found)]
    wild = levers = np.zeros(objective.observed.size, bool)
    if errors is None:
        return Diagnosis((*findings, _no_freedom(objective)), wild, levers)
    if found.loose:
        findings.append(loosely_bounded(objective, point, basis, errors, found.loose))
    if errors.understated:
        findings.append(_understated(objective, errors.understated))
    if "error-model" not in skip:
        findings += _error_model(objective, errors, found)
    if "significance" not in skip:
        findings += _significance(objective, point, errors, found)
    along = None if "trend" in skip else residual_checks.trend(objective, point, basis, errors)
    if along is not None:
        findings.append(_trend(along))
    if "outliers" not in skip:
        wild = residual_checks.outliers(objective, point, basis, errors)
    if "leverage" not in skip:
        levers = residual_checks.high_leverage(basis)
    findings += _rows(objective, point, basis, wild, levers)
    return Diagnosis(tuple(findings), wild, levers)


def search_findings(
    objective: Objective, solution: Solution, found: Estimates, skip: Collection[str]
) -> Iterator[Finding]:
    if solution.left_start and "error-model" not in skip:
        message = "A search found a better minimum than the starting values led to, and it is used."
        yield Finding("info", "start-abandoned", message)
    apart = [
        f"{name} = {value:.4g}"
        for name, value in (solution.second or {}).items()
        if name in objective.names and _excludes(found.parameters[name].ci95, value)
    ]
    if apart and not found.loose:
        yield Finding(
            "warning",
            "second-minimum",
            f"Another solution, with {listed(apart)}, fits about as well, and the intervals do not "
            "cover it. Rule one out with bounds, or add rows that tell them apart.",
        )


def _excludes(interval: Interval | None, value: float) -> bool:
    low, high = interval or (None, None)
    return (low is not None and value < low) or (high is not None and value > high)


def _no_freedom(objective: Objective) -> Finding:
    return Finding(
        "warning",
        "no-degrees-of-freedom",
        f"With {counted(objective.observed.size, 'point')} for "
        f"{counted(len(objective.names), 'parameter')} there are no degrees of freedom: the curve "
        "can pass through every point, so the values have no intervals. Add points or fix a "
        "parameter.",
    )


def _bounds(found: Estimates) -> Iterator[Finding]:
    held = [f"{n} = {p.value:.6g}" for n, p in found.parameters.items() if p.status == "at_bound"]
    if held:
        yield Finding(
            "warning",
            "at-bound",
            f"The fit stopped at a bound: {listed(held)}. Such a value is set by the bound, not "
            "by the data. Widen the bound, or fix the parameter if the bound is physical.",
        )


def _understated(objective: Objective, ratio: float) -> Finding:
    widened = objective.problem.errors == "auto"
    return Finding(
        "warning",
        "understated-uncertainty",
        f"The rows scatter {ratio:.2g} times as much as their stated uncertainties allow, so the "
        f"intervals {'follow the scatter instead' if widened else 'are too narrow'}. "
        "Check the uncertainties and the model.",
    )


def _error_model(objective: Objective, errors: Uncertainty, found: Estimates) -> Iterator[Finding]:
    rows, allowance = objective.observed.size, errors.allowance
    if allowance.correlation is not None:
        smooth = allowance.correlation > 0.9 and errors.effective_rows < len(objective.names) + 3
        yield Finding(
            "warning" if smooth else "info",
            "serial-correlation",
            f"Neighbouring residuals are correlated ({allowance.correlation:.2f}), so the {rows:,} "
            f"rows count as about {errors.effective_rows:,.0f} independent ones. The intervals "
            "allow for it."
            + (" Residuals this smooth mean a drift, or a shape that the model lacks." * smooth),
        )
    if allowance.uneven:
        yield Finding(
            "info",
            "unequal-variance",
            "The scatter is not the same on every row, and the intervals allow for it. Weights or "
            "relative errors would make better use of the data.",
        )
    if allowance.runs:
        yield Finding(
            "info",
            "run-scatter",
            f"The {allowance.runs} runs differ by more than the scatter within each, and the "
            "intervals allow for it. More runs would narrow them; more rows a run would not.",
        )
    lopsided = {name: ends for name, ends in found.profiled.items() if None not in ends}
    if lopsided and objective.problem.errors == "independent":
        ranges = [f"{low:.4g} to {high:.4g} for {name}" for name, (low, high) in lopsided.items()]
        yield Finding(
            "info",
            "lopsided-interval",
            f"The symmetric intervals are rough here: the profile gives {listed(ranges)}.",
        )


def _significance(
    objective: Objective, point: Array, errors: Uncertainty, found: Estimates
) -> Iterator[Finding]:
    judged = [found.parameters[name] for name in objective.names]
    vague = [
        unknown.name
        for unknown, parameter in zip(objective.problem.free, judged, strict=True)
        if parameter.status == "fitted" and _holds_zero(parameter.ci95) and not unknown.log
    ]
    pair = entangled(objective, point, errors, vague)
    # In a polynomial that is mere arithmetic; between two inputs it is a fault of the plan.
    if pair and len(objective.problem.inputs) > 1:
        yield Finding(
            "warning", "collinear", f"{pair} Vary their inputs independently, or fix one."
        )
    if vague and len(vague) == len(judged):
        yield Finding(
            "warning",
            "not-significant",
            f"No coefficient is significant: the 95 % interval of each ({listed(vague)}) includes "
            "zero. The curve may still describe these rows, but no single value should be relied "
            "on. Add points or use fewer terms.",
        )
    elif vague:
        yield Finding(
            "info",
            "not-significant",
            f"Not significant, since the 95 % interval includes zero: {listed(vague)}.",
        )


def _holds_zero(interval: Interval | None) -> bool:
    low, high = interval or (None, None)
    return low is not None and high is not None and low <= 0 <= high and low < high


def _trend(along: str) -> Finding:
    return Finding(
        "warning",
        "residual-trend",
        f"The residuals follow a trend in {along}, so the equation misses part of the shape and "
        "its constants may be biased. Try another form or a further term.",
    )


def _rows(
    objective: Objective, point: Array, basis: Basis, wild: Array, levers: Array
) -> Iterator[Finding]:
    def named(mask: Array, weight: Array) -> str:
        rows = np.flatnonzero(mask)
        rows = rows[np.argsort(-weight[rows], kind="stable")]
        return listed([objective.problem.label(row) for row in rows.tolist()], most=6)

    if wild.any():
        tamed = objective.problem.loss != "linear"
        yield Finding(
            "info" if tamed else "warning",
            "outliers",
            f"{counted(int(wild.sum()), 'outlier')}, far beyond the scatter of the other rows: "
            f"{named(wild, np.abs(objective.residuals(point)))}. "
            + (
                "The robust loss limits the harm."
                if tamed
                else "Nothing was dropped. Check the readings."
            ),
        )
    if levers.any():
        yield Finding(
            "warning" if residual_checks.widening_without(basis, levers).max() > 4 else "info",
            "high-leverage",
            f"High leverage at {named(levers, basis.leverage)}: the fit follows such a row almost "
            "wherever it lies, so an error in it would not show. Repeat it, or measure near it.",
        )
