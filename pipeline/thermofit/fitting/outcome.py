"""The full fit: solve, judge the errors, diagnose, and store it all as a result."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import basis_at
from thermofit.fitting.diagnosis import ALL_CHECKS, diagnose, search_findings
from thermofit.fitting.estimates import Estimates, estimates, stored_covariance
from thermofit.fitting.objective import Objective
from thermofit.fitting.problem import Problem
from thermofit.fitting.solver import Solution, solve_objective
from thermofit.fitting.uncertainty import Uncertainty, estimate, student
from thermofit.results import Finding, Fit, Model, Parameter, Scatter, Verdict
from thermofit.results.domain import domain_of
from thermofit.wording import listed

_LOSSES = {"huber": "Huber's loss", "soft_l1": "a soft L1 loss", "cauchy": "Cauchy's loss"}


@dataclass(frozen=True)
class Outcome:
    problem: Problem
    fit: Fit
    findings: tuple[Finding, ...]
    fitted: Array
    jacobian: Array  # d model / d unknown: rows x names
    covariance: Array  # names x names; NaN for an unknown that has none
    outliers: Array  # a mask of the rows
    high_leverage: Array

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(unknown.name for unknown in self.problem.free)

    @property
    def values(self) -> dict[str, float]:
        return self.fit.values

    @property
    def residuals(self) -> Array:
        return self.problem.observed - self.fitted

    def band(self) -> tuple[Array, Array]:
        """The 95 % confidence band of the curve at the rows."""
        variance = np.einsum("ij,jk,ik->i", self.jacobian, self.covariance, self.jacobian)
        half = student(self.fit.scatter.dof if self.fit.scatter else None) * np.sqrt(abs(variance))
        return self.fitted - half, self.fitted + half


def fit(
    problem: Problem,
    model: Model | None = None,
    *,
    title: str = "",
    equation: str = "",
    latex: str = "",
    skip: Collection[str] = (),
) -> Outcome:
    """Fit and judge. Bad data never raise: they give a ``rejected`` fit and a finding.

    ``skip`` names the checks of ``ALL_CHECKS`` that would be noise, or too dear, for this problem.
    """
    if not set(skip) <= ALL_CHECKS:
        raise ValueError(f"skip takes only {sorted(ALL_CHECKS)}, not {sorted(skip)}")
    if not equation and model is not None and model.expression:
        equation = f"{model.response} = {model.expression}"
    blank = Fit(equation, "", "rejected", {}, model=model, title=title, latex=latex)
    with np.errstate(all="ignore"):
        objective = Objective(problem)
        solution = solve_objective(objective)
        if not solution.converged:
            return _rejected(objective, solution, blank)
        return _judged(objective, solution, blank, skip)


def _rejected(objective: Objective, solution: Solution, blank: Fit) -> Outcome:
    problem, rows, free = objective.problem, objective.observed.size, len(objective.names)
    parameters = {
        u.name: Parameter(
            _finite(solution.values[u.name]),
            unit=u.unit,
            status="undetermined" if u.fixed is None else "fixed",
            meaning=u.meaning,
        )
        for u in problem.unknowns
    }
    covariance, none = np.full((free, free), np.nan), np.zeros(rows, bool)
    stored = replace(
        blank,
        method=_method(objective, None, None),
        parameters=parameters,
        covariance=stored_covariance(objective.names, covariance),
        statistics={
            "n": rows,
            "dof": max(rows - free, 0),
            "rss": _finite(solution.rss),
            "r2": None,
        },
        validity=_validity(problem),
    )
    message = f"The fit failed: {solution.cause}. Check the equation, its bounds and the data."
    finding = Finding("error", "fit-failed", message)
    jacobian = np.full((rows, free), np.nan)
    return Outcome(problem, stored, (finding,), solution.fitted, jacobian, covariance, none, none)


def _judged(objective: Objective, solution: Solution, blank: Fit, skip: Collection[str]) -> Outcome:
    problem = objective.problem
    point = np.array([solution.values[name] for name in objective.names])
    basis, jacobian = basis_at(objective, point), objective.slopes(point)
    errors = estimate(objective, point, basis)
    found = estimates(objective, point, basis, errors, "profile" not in skip)
    diagnosis = diagnose(objective, point, basis, errors, found, skip)
    findings = (*diagnosis.findings, *search_findings(objective, solution, found, skip))
    verdict: Verdict = "ok" if all(f.level == "info" for f in findings) else "caution"
    validity = _validity(problem)
    shape = objective.observed.shape
    inputs = {name: np.broadcast_to(problem.inputs[name], shape) for name in validity}
    stored = replace(
        blank,
        method=_method(objective, errors, found),
        verdict=verdict,
        parameters=found.parameters,
        covariance=stored_covariance(objective.names, found.covariance),
        statistics=_statistics(objective, solution, basis.rank, errors),
        validity=validity,
        scatter=_scatter(objective, errors),
        domain=None if "domain" in skip or not inputs else domain_of(inputs),
    )
    flags = diagnosis.outliers, diagnosis.high_leverage
    return Outcome(problem, stored, findings, solution.fitted, jacobian, found.covariance, *flags)


def _finite(number: float) -> float | None:
    return float(number) if np.isfinite(number) else None


def _validity(problem: Problem) -> dict[str, tuple[float, float]]:
    columns = {name: np.asarray(column, float) for name, column in problem.inputs.items()}
    return {
        name: (float(np.nanmin(column)), float(np.nanmax(column)))
        for name, column in columns.items()
        if np.isfinite(column).any()
    }


def _scatter(objective: Objective, errors: Uncertainty | None) -> Scatter:
    relative = objective.problem.relative
    if errors is None:
        return Scatter(None, None, relative)
    sigma = np.sqrt(errors.variance * np.mean(objective.weights**-2.0))
    return Scatter(float(sigma), _finite(errors.dof), relative)


def _statistics(
    objective: Objective, solution: Solution, rank: int, errors: Uncertainty | None
) -> dict[str, int | float | None]:
    rows, rss, weights = objective.observed.size, solution.rss, objective.weights
    spread = weights * (objective.target - np.average(objective.target, weights=weights**2))
    total = spread @ spread if np.ptp(objective.target) else np.nan
    effective = errors.effective_rows if errors else float(rows)
    deviance = effective * np.log(max(rss, (1e-15 * objective.size) ** 2) / rows)
    room = effective - rank - 1
    return {
        "n": rows,
        "dof": rows - rank,
        "parameters": rank,
        "rss": rss,
        "r2": _finite(1 - rss / total),
        "rmse": _finite(np.sqrt(np.mean((objective.observed - solution.fitted) ** 2))),
        "n_effective": effective,
        "aic": _finite(deviance + 2 * rank),
        "aicc": _finite(deviance + 2 * rank * effective / room) if room > 0 else None,
        "bic": _finite(deviance + rank * np.log(effective)),
    }


def _method(objective: Objective, errors: Uncertainty | None, found: Estimates | None) -> str:
    problem = objective.problem
    text = f"{'Linear' if objective.linear.all() else 'Nonlinear'} least squares"
    text += " on logarithms (relative errors)" if problem.relative else " (absolute errors)"
    if problem.sigma is not None:
        trusted = errors is not None and np.isinf(errors.dof)
        text += ", weighted, with the uncertainties as stated" if trusted else ", weighted"
    text += f", with {_LOSSES[problem.loss]}." if problem.loss != "linear" else "."
    if errors is None or found is None:
        return text
    allowance = errors.allowance
    sources = list(dict.fromkeys(shift.name for shift in problem.shifts))
    allowances = {
        f"serially correlated residuals (about {errors.effective_rows:,.0f} effective points, "
        "from the residuals' spectrum)": allowance.correlation is not None,
        "unequal variance (sandwich covariance, HC3)": allowance.uneven,
        f"scatter between {allowance.runs} runs (cluster covariance, CR2)": allowance.runs,
        f"the uncertainty of {listed(sources)}": problem.shifts,
    }
    made = [allowance for allowance, used in allowances.items() if used]
    text += f" Intervals allow for {listed(made)}." if made else " Classical intervals."
    profiled = [n for n, ends in found.profiled.items() if found.parameters[n].ci95 == ends]
    return text + (f" Profile intervals for {listed(profiled)}." if profiled else "")
