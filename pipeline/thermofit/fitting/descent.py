"""A light local descent, for the many short solves of a search or a profile.

It is Levenberg-Marquardt on the nonlinear unknowns, with the linear ones solved exactly at every
step (variable projection: Golub and Pereyra 1973, with the Jacobian of Kaufman 1975).
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.linear import bounded_solution, column_norms
from thermofit.fitting.objective import Objective

_LONGEST_LOG_STEP = 5.0


@dataclass(frozen=True)
class Trial:
    point: Array
    rss: float
    residuals: Array | None = None
    span: Array | None = None  # an orthonormal basis of the linear terms that are off their bounds


def project(objective: Objective, point: Array) -> Trial:
    """The point with its linear unknowns at their best; its ``rss`` is infinite where it fails."""
    linear = objective.linear
    if not linear.any():
        return Trial(point, objective.rss(point), objective.residuals(point))
    terms, target = objective.linear_terms(point)
    norms = column_norms(terms)
    if not (np.isfinite(norms).all() and np.isfinite(target @ target)):
        return Trial(point, np.inf)
    scaled = terms / norms
    span, singular, turn = np.linalg.svd(scaled, full_matrices=False)
    rank = np.count_nonzero(singular > 1e-11 * singular[0])
    span = span[:, :rank]
    solved = (target @ span / singular[:rank]) @ turn[:rank] / norms
    low, high = objective.low[linear], objective.high[linear]
    if (solved < low).any() or (solved > high).any():
        solved = bounded_solution(terms, target, low, high)
        span = np.linalg.qr(scaled[:, (solved > low) & (solved < high)])[0]
    best = point.copy()
    best[linear] = solved
    residuals = target - terms @ solved
    rss = float(residuals @ residuals)
    return Trial(best, rss if np.isfinite(rss) else np.inf, residuals, span)


def descend(objective: Objective, trial: Trial, steps: int = 60, tolerance: float = 1e-6) -> Trial:
    """Go downhill until a step gains less than ``tolerance`` of the sum of squares."""
    moving = np.flatnonzero(~objective.linear)
    if not moving.size or not np.isfinite(trial.rss):
        return trial
    damping, scale = 1e-3, np.zeros(moving.size)
    for _ in range(steps):
        slopes = _open_slopes(objective, trial, moving)
        # Slopes that have faded are still damped by their former size, or they would leap.
        scale = np.maximum(0.5 * scale, np.sqrt(np.einsum("ij,ij->j", slopes, slopes)))
        if not (np.isfinite(scale).all() and scale.any()):
            break
        units = np.where(scale > 0, scale, 1.0)
        left, singular, turn = np.linalg.svd(slopes / units, full_matrices=False)
        pull = trial.residuals @ left
        if pull @ pull <= 0.01 * tolerance * trial.rss:
            break
        for _ in range(12):
            step = (pull * singular / (singular**2 + damping)) @ turn / units
            ahead = project(objective, _moved(objective, trial.point, moving, step))
            if ahead.rss < trial.rss:
                break
            damping = max(damping * 8, 1e-2 * singular[-1] ** 2)
        else:
            break
        gain, trial = 1 - ahead.rss / trial.rss, ahead
        settled = gain < tolerance and (damping < singular[-1] ** 2 or damping < 1e-13)
        if settled or trial.rss < (1e-14 * objective.size) ** 2:
            break
        damping = max(damping / 8, 1e-18)
    return trial


def _open_slopes(objective: Objective, trial: Trial, moving: Array) -> Array:
    """Slopes that the linear unknowns cannot mimic, and zero where a bound blocks the way."""
    at = trial.point[moving]
    slopes = objective.jacobian(trial.point, moving, rough=True)
    slopes *= np.where(objective.log[moving], at, 1.0)
    if trial.span is not None:
        whole = np.abs(slopes).max(axis=0)
        slopes -= trial.span @ (trial.span.T @ slopes)
        slopes[:, np.abs(slopes).max(axis=0) < 1e-7 * whole] = 0.0
    push = trial.residuals @ slopes
    blocked = np.where(push < 0, at <= objective.low[moving], at >= objective.high[moving])
    slopes[:, blocked] = 0.0
    return slopes


def _moved(objective: Objective, point: Array, moving: Array, step: Array) -> Array:
    log = objective.log[moving]
    if log.any():
        step = step / max(1.0, np.abs(step[log]).max() / _LONGEST_LOG_STEP)
    ahead = point.copy()
    ahead[moving] = np.where(log, point[moving] * np.exp(step), point[moving] + step)
    return np.minimum(np.maximum(ahead, objective.low), objective.high)
