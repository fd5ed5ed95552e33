"""The covariance of the unknowns, under the error model that the residuals call for."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import sandwich, serial
from thermofit.fitting.basis import Basis
from thermofit.fitting.objective import Objective
from thermofit.fitting.robust import pseudo_residuals
from thermofit.fitting.sandwich import Spread
from thermofit.fitting.uneven import is_uneven

_DIFFERENCE_LEVEL = 0.05
_WORTH_A_CHANGE = 0.1  # in a standard error


@dataclass(frozen=True)
class Allowance:
    """How the errors were found to depart from being independent and alike."""

    correlation: float | None = None  # between neighbours, where it was allowed for
    uneven: bool = False
    runs: int = 0  # how many, where their scatter widened an interval


@dataclass(frozen=True)
class Uncertainty:
    covariance: Array
    half_width: Array  # of each linear 95 % interval
    dof: float  # typical of the unknowns; infinite with stated uncertainties
    variance: float  # of one weighted observation
    effective_rows: float
    allowance: Allowance
    understated: float | None  # the scatter over the stated uncertainty, where it is too large


def student(dof: float | None) -> float:
    """The factor of a two-sided 95 % interval.

    >>> round(student(4), 3), round(student(None), 3)
    (2.776, 1.96)
    """
    from scipy.special import ndtri, stdtrit

    return float(ndtri(0.975) if dof is None or np.isinf(dof) else stdtrit(dof, 0.975))


def rows_by_run(objective: Objective) -> list[Array]:
    if objective.problem.runs is None:
        return [np.arange(objective.observed.size)]
    _, run, counts = np.unique(objective.problem.runs, return_inverse=True, return_counts=True)
    return np.split(np.argsort(run, kind="stable"), np.cumsum(counts)[:-1])


def is_rounding(objective: Objective, residuals: Array) -> bool:
    """Whether the model meets the data as closely as arithmetic can tell."""
    return bool(np.linalg.norm(residuals) <= 1e-12 * objective.size)


def estimate(objective: Objective, point: Array, basis: Basis) -> Uncertainty | None:
    """None where nothing is known of the errors: no spare rows, and none stated."""
    problem = objective.problem
    residuals = pseudo_residuals(problem.loss, objective.residuals(point), basis.rank)
    rows, spare = residuals.size, residuals.size - basis.rank
    stated = problem.absolute_sigma and problem.sigma is not None
    if spare <= 0 and not stated:
        return None
    rss, auto = float(residuals @ residuals), problem.errors == "auto"
    understated = _understated(rss, spare) if stated else None
    trusted = stated and not (auto and understated)
    variance = 1.0 if trusted else rss / spare
    spread = Spread(
        variance * np.eye(basis.rank), np.full(point.size, np.inf if trusted else spare)
    )
    allowance = Allowance()
    residuals = residuals - basis.directions @ (residuals @ basis.directions)
    if auto and spare > 0 and basis.rank and not is_rounding(objective, residuals):
        spread, allowance = _allowing(objective, point, basis, residuals, spread)
    effective = float(rows)
    if allowance.correlation is not None or allowance.runs:
        # Shared errors are worth fewer rows, and the fit hides more of them from the residuals.
        absorbed = float(np.trace(spread.matrix))
        effective = min(max(rows * variance * basis.rank / absorbed, basis.rank + 2.0), effective)
        variance = max(variance, min((rss + absorbed) / rows, 4 * variance))

    random = basis.gain @ spread.matrix @ basis.gain.T
    systematic = _systematic(objective, basis)
    factors = np.array([student(dof) for dof in spread.dof])
    return Uncertainty(
        covariance=(random + random.T) / 2 + systematic,
        half_width=np.sqrt(factors**2 * np.diag(random) + student(None) ** 2 * np.diag(systematic)),
        dof=_typical_dof(spread.dof, np.diag(random), np.diag(systematic), spare),
        variance=variance,
        effective_rows=effective,
        allowance=allowance,
        understated=understated,
    )


def _allowing(
    objective: Objective, point: Array, basis: Basis, residuals: Array, plain: Spread
) -> tuple[Spread, Allowance]:
    problem, runs = objective.problem, rows_by_run(objective)
    spread, allowance = plain, Allowance()
    if problem.ordered and serial.is_correlated(basis, residuals, runs):
        spread = serial.correlated_spread(basis, residuals, runs)
        allowance = Allowance(correlation=serial.neighbour_correlation(residuals, runs))
    elif np.isfinite(plain.dof).all() and is_uneven(objective, point, basis, residuals):
        by_row = sandwich.by_row(basis, residuals)
        ratios = np.sqrt(by_row.variances(basis) / plain.variances(basis))
        if (np.abs(ratios - 1) > _WORTH_A_CHANGE).any():
            spread, allowance = by_row, Allowance(uneven=True)
    if runs[1:] and (problem.runs_named or _runs_differ(basis, residuals, runs, spread)):
        widened = _with_run_scatter(basis, residuals, runs, spread)
        if widened is not spread:
            return widened, replace(allowance, runs=len(runs))
    return spread, allowance


def _typical_dof(dof: Array, random: Array, systematic: Array, spare: int) -> float:
    felt = random > 0
    if not felt.any():
        return float(spare) if spare > 0 else np.inf
    pooled = dof[felt] * (1 + systematic[felt] / random[felt])
    return float(np.quantile(pooled, 0.5, method="lower"))


def _understated(rss: float, spare: int) -> float | None:
    from scipy.special import chdtrc

    return float(np.sqrt(rss / spare)) if spare > 0 and chdtrc(spare, rss) < 0.005 else None


def _systematic(objective: Objective, basis: Basis) -> Array:
    problem = objective.problem
    weights = objective.weights / objective.observed if problem.relative else objective.weights
    covariance = np.zeros((basis.norms.size, basis.norms.size))
    for shift in problem.shifts:
        moved = basis.gain @ (weights * shift.change @ basis.directions)
        covariance += np.outer(moved, moved)
    return covariance


def _runs_differ(basis: Basis, residuals: Array, runs: list[Array], within: Spread) -> bool:
    """Whether giving each run its own constants would explain more than chance."""
    from scipy.special import fdtrc

    explained, added = 0.0, -basis.rank
    for rows in runs:
        axes, singular, _ = np.linalg.svd(basis.directions[rows], full_matrices=False)
        pull = residuals[rows] @ axes[:, singular > 1e-4]
        explained, added = explained + pull @ pull, added + pull.size
    spare, rss = residuals.size - basis.rank - added, residuals @ residuals
    if added < 1 or spare < 1:
        return False
    inflation = max(np.trace(within.matrix) / basis.rank / (rss / (spare + added)), 1.0)
    noise = max(rss - explained, 1e-14 * rss) / spare * inflation
    return bool(fdtrc(added, spare, explained / added / noise) < _DIFFERENCE_LEVEL)


def _with_run_scatter(basis: Basis, residuals: Array, runs: list[Array], within: Spread) -> Spread:
    """The larger of the scatter within and between runs, each with its own degrees of freedom."""
    between = sandwich.by_run(basis, residuals, runs)
    inner, outer = within.variances(basis), between.variances(basis)
    # Two runs give one degree of freedom, which is dear: they must clearly disagree.
    larger = outer > inner * (1.0 if len(runs) > 2 else 4.0)
    if not larger.any():
        return within
    matrix = within.matrix + sandwich.excess(between.matrix, within.matrix)
    total = Spread(matrix, within.dof).variances(basis)
    pooled = total**2 / ((total - inner) ** 2 / between.dof + inner**2 / within.dof)
    own = np.fmin(pooled, within.dof)
    return Spread(matrix, np.where(larger, np.minimum(between.dof, within.dof), own))
