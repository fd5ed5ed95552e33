"""From a problem to its least-squares point, and an honest word on whether it was reached."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import robust
from thermofit.fitting.basis import basis_at
from thermofit.fitting.descent import Trial
from thermofit.fitting.linear import column_norms, linear_solution
from thermofit.fitting.mirrors import canonical
from thermofit.fitting.objective import Objective
from thermofit.fitting.problem import Problem
from thermofit.fitting.search import close_second, given_trials, plainest, search, ties

_PARTS = 10


@dataclass(frozen=True)
class Solution:
    values: dict[str, float]  # of every unknown; NaN where there is none
    rss: float
    converged: bool
    cause: str  # why it did not converge
    fitted: Array
    left_start: bool = False  # the search found a deeper minimum than the start led to
    second: dict[str, float] | None = None  # another minimum, as good within the noise


def solve(problem: Problem) -> Solution:
    """The point estimate alone. It never raises for bad data: see ``converged`` and ``cause``."""
    with np.errstate(all="ignore"):
        return solve_objective(Objective(problem))


def solve_objective(objective: Objective) -> Solution:
    cause = _unusable(objective)
    if cause:
        return _failure(objective, cause)
    solution = _least_squares(objective)
    if objective.problem.loss == "linear" or not np.isfinite(solution.rss):
        return solution
    return _reweighted(objective, solution)


def _unusable(objective: Objective) -> str:
    problem, observed = objective.problem, objective.observed
    if not observed.size:
        return "there are no rows to fit"
    faults = {
        "the observation is not a finite number": ~np.isfinite(observed),
        "relative errors need observations above zero": (observed <= 0) & problem.relative,
        "the uncertainty is not above zero": ~np.isfinite(objective.weights)
        | (objective.weights <= 0),
    }
    for fault, rows in faults.items():
        if rows.any():
            return f"{fault} ({problem.label(int(rows.argmax()))})"
    largest = np.abs(objective.weights * objective.target).max()
    if largest > 1e140 or 0 < largest < 1e-140:
        return "the observations are too large or too small to be squared"
    return ""


def _failure(objective: Objective, cause: str) -> Solution:
    values = objective.values(np.full(len(objective.names), np.nan))
    return Solution(values, np.inf, False, cause, np.full(objective.observed.size, np.nan))


def _solution(objective: Objective, point: Array, cause: str = "") -> Solution:
    rss = objective.rss(point)
    if not np.isfinite(rss):
        return _failure(objective, _never_finite(objective, point))
    values = {name: float(value) for name, value in objective.values(point).items()}
    return Solution(values, rss, not cause, cause, np.array(objective.predict(point), float))


def _never_finite(objective: Objective, point: Array) -> str:
    bad = ~np.isfinite(objective.residuals(point))
    wanted = "a finite, positive value" if objective.problem.relative else "a finite value"
    where = (
        "every row" if bad.all() or not bad.any() else objective.problem.label(int(bad.argmax()))
    )
    return f"no values were found for which the model gives {wanted} on {where}"


def _least_squares(objective: Objective) -> Solution:
    if objective.linear.all():
        point = np.ones(len(objective.names))
        terms, target = objective.linear_terms(point)
        if point.size and np.isfinite(column_norms(terms)).all() and np.isfinite(target).all():
            point = linear_solution(terms, target, objective.low, objective.high)
        return _solution(objective, point)
    given = given_trials(objective)
    effort = objective.problem.search
    if given and not effort:
        solution = _converge(objective, min(given, key=lambda trial: trial.rss))
        if effort == 0 or _sound(objective, solution):
            return solution
    return _searched(objective, given)


def _searched(objective: Objective, given: list[Trial]) -> Solution:
    trials = given + search(objective, given)
    best = plainest(objective, trials)
    second = close_second(objective, trials, best)
    first = min(given, key=lambda trial: trial.rss, default=None)
    stayed = first is not None and ties(objective, first.rss, best.rss)
    if first is not None and stayed:
        best = first
    if objective.problem.draw is not None and np.isfinite(best.rss):
        best = canonical(objective, best)
    return replace(
        _converge(objective, best),
        left_start=first is not None and not stayed,
        second=None if second is None else objective.values(second.point),
    )


def _sound(objective: Objective, solution: Solution) -> bool:
    """Whether a solve from a given start can stand with no search behind it."""
    if not solution.converged:
        return False
    point = np.array([solution.values[name] for name in objective.names])
    spread = objective.weights * (
        objective.target - np.average(objective.target, weights=objective.weights**2)
    )
    return not basis_at(objective, point).undetermined.any() and solution.rss < spread @ spread / 2


def _converge(objective: Objective, trial: Trial) -> Solution:
    if not np.isfinite(trial.rss):
        return _solution(objective, trial.point)
    point = _polish(objective, _trust_region(objective, trial.point))
    if objective.is_ragged(point) and not objective.is_ragged(trial.point):
        point = trial.point
    return _solution(objective, point, _stall(objective, point))


def _trust_region(objective: Objective, start: Array) -> Array:
    """lmfit's bounded trust-region solver, on unknowns and residuals scaled to order one."""
    from lmfit import Minimizer, Parameters

    size, log = np.sqrt(objective.rss(start)), objective.log & (start > 0)
    if not 1e-14 * objective.size < size < np.inf:
        return start
    scale = np.where(start != 0, np.abs(start), size / column_norms(objective.jacobian(start)))
    origin = np.where(log, 0.0, start / scale)
    parameters = Parameters()
    low, high = (
        np.where(log, np.log(end / scale), end / scale) for end in (objective.low, objective.high)
    )
    for index, value in enumerate(origin):
        if not high[index] - low[index] > 1e-12:
            return start
        parameters.add(f"u{index}", value, min=low[index], max=high[index])

    def point_of(current: Parameters) -> Array:
        scaled = np.array([parameter.value for parameter in current.values()])
        point = np.where(scaled == origin, start, scale * np.where(log, np.exp(scaled), scaled))
        return np.clip(point, objective.low, objective.high)

    def slopes(current: Parameters) -> Array:
        point = point_of(current)
        return objective.jacobian(point) * (np.where(log, point, scale) / -size)

    minimizer = Minimizer(
        lambda current: objective.residuals(point_of(current)) / size,
        parameters,
        nan_policy="propagate",
        calc_covar=False,
    )
    tolerance, most = (1e-13, 600) if objective.exact_slopes else (1e-9, 100)
    try:
        result = minimizer.least_squares(
            jac=slopes, x_scale="jac", ftol=tolerance, xtol=tolerance, gtol=1e-14, max_nfev=most
        )
    except (ValueError, ArithmeticError, np.linalg.LinAlgError):
        return start  # the check for a stall judges it
    end = point_of(result.params)
    return end if objective.rss(end) <= size**2 else start


def _off_bounds(objective: Objective, point: Array) -> Array:
    return (point > objective.low) & (point < objective.high)


def _polish(objective: Objective, point: Array) -> Array:
    """Gauss-Newton steps for as long as they shrink: the sum of squares is flat long before."""
    point = _snapped(objective, point)
    last = np.inf
    for _ in range(30 if objective.exact_slopes else 2):
        inside = _off_bounds(objective, point)
        basis = basis_at(objective, point, inside)
        rss = objective.rss(point)
        pull = objective.residuals(point) @ basis.directions
        length = float(np.linalg.norm(pull))
        if not (1e-10 if objective.exact_slopes else 1e-5) * np.sqrt(rss) < length < last:
            break
        ahead = point.copy()
        ahead[inside] += basis.gain @ pull
        ahead = np.clip(ahead, objective.low, objective.high)
        rounding = 1e-12 * rss + 1e-15 * objective.size * np.sqrt(rss)
        if not objective.rss(ahead) <= rss + rounding:
            break
        point, last = ahead, length
    return point


def _snapped(objective: Objective, point: Array) -> Array:
    """An interior solver only nears a bound; put on it each value that is as good there."""
    if not (np.isfinite(objective.low) | np.isfinite(objective.high)).any():
        return point
    rss = objective.rss(point)
    lengths = np.linalg.norm(objective.jacobian(point), axis=0)
    nearest = np.where(
        point - objective.low < objective.high - point, objective.low, objective.high
    )
    close = np.abs(point - nearest) * lengths < 1e-5 * np.sqrt(rss) + 1e-13 * objective.size
    for index in np.flatnonzero(close & (lengths > 0) & ~(objective.log & (nearest == 0))):
        ahead = point.copy()
        ahead[index] = nearest[index]
        if objective.rss(ahead) <= rss * (1 + 1e-8) + (1e-13 * objective.size) ** 2:
            point = ahead
    return point


def _stall(objective: Objective, point: Array) -> str:
    """At a minimum the residuals are square to the slopes (Bates and Watts 1981)."""
    basis = basis_at(objective, point, _off_bounds(objective, point))
    if basis.idle.size == point.size and basis.idle.all():
        return "the model does not respond to any of its parameters at the best values found"
    residuals = objective.residuals(point)
    pull = (residuals @ basis.directions)[basis.singular > 1e-3]
    gain, rss = float(pull @ pull), float(residuals @ residuals)
    noise = (rss - gain) / max(residuals.size - basis.rank, 1)
    if gain <= max(2 * noise, 0.01 * rss, (1e-7 * objective.size) ** 2):
        return ""
    return (
        "the solver stalled where the sum of squares is still falling, as happens at a jump "
        "in the model, at the edge of its domain, or when a parameter runs off to infinity"
    )


def _resistant_start(objective: Objective, point: Array) -> Array:
    """Wild rows can draw least squares to another minimum, so parts of the data are tried too."""
    problem, rows = objective.problem, objective.observed.size
    size = max(rows // 3, 2 * point.size + 2)
    if size > rows / 2 or not (objective.linear.all() or problem.draw):
        return point
    random, points = np.random.default_rng(0), [point]
    for _ in range(_PARTS):
        part = problem.subset(np.sort(random.choice(rows, size, replace=False)))
        values = _least_squares(Objective(replace(part, search=min(problem.search or 8, 8)))).values
        points.append(np.array([values[name] for name in objective.names]))
    points = [candidate for candidate in points if np.isfinite(objective.rss(candidate))]
    return points[robust.most_resistant([objective.residuals(p) for p in points], point.size)]


def _reweighted(objective: Objective, solution: Solution) -> Solution:
    """A robust loss, by reweighting: first towards the least absolute values, for a sound scale."""
    problem = objective.problem
    sigma = (objective.observed if problem.relative else 1.0) / objective.weights
    point = _resistant_start(objective, np.array([solution.values[n] for n in objective.names]))
    solution = _solution(objective, point)
    for turn in range(100):
        residuals = objective.residuals(point)
        scale = robust.scale(residuals, point.size)
        if scale <= 1e-13 * objective.size / np.sqrt(residuals.size):
            break
        standard = residuals / scale
        weights = robust.weights(problem.loss, standard)
        if turn < 6:
            weights = 1 / np.maximum(np.abs(standard), 0.1)
        again = replace(problem.starting_at(solution.values), sigma=sigma / np.sqrt(weights))
        solution = _least_squares(Objective(again))
        if not np.isfinite(solution.rss):
            return solution
        point = np.array([solution.values[name] for name in objective.names])
        if turn >= 6 and np.abs(objective.residuals(point) - residuals).max() < 1e-5 * scale:
            break
    return _solution(objective, point, solution.cause)
