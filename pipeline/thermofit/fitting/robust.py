"""Losses that limit the pull of a wild row, each 95 % efficient when the errors are normal."""

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.problem import Loss

_TUNING = {"huber": 1.345, "soft_l1": 1.287, "cauchy": 2.385}
_MEDIAN_TO_SIGMA = 1.4826


def scale(residuals: Array, unknowns: int) -> float:
    """A standard deviation from the median residual, less those that a fit can make zero."""
    sizes = np.sort(np.abs(residuals))[min(max(unknowns - 1, 0), residuals.size - 1) :]
    return _MEDIAN_TO_SIGMA * float(np.median(sizes))


def weights(loss: Loss, standard: Array) -> Array:
    """The weight of each squared residual, given in units of the scale."""
    ratio = np.abs(standard) / _TUNING[loss]
    if loss == "huber":
        return 1 / np.maximum(ratio, 1.0)
    return (1 + ratio**2) ** (-0.5 if loss == "soft_l1" else -1.0)


def most_resistant(candidates: list[Array], unknowns: int) -> int:
    """Which set of residuals is smallest when the wild ones count for little."""
    size = min(scale(residuals, unknowns) for residuals in candidates) or 1e-100
    return int(np.argmin([np.log1p((residuals / size) ** 2).sum() for residuals in candidates]))


def pseudo_residuals(loss: Loss, residuals: Array, unknowns: int) -> Array:
    """Residuals for which the formulas of least squares hold for the robust fit (Huber 1981)."""
    size = 0.0 if loss == "linear" else scale(residuals, unknowns)
    if not size:
        return residuals if loss == "linear" else np.zeros(residuals.size)

    def pull(standard: Array) -> Array:
        return standard * weights(loss, standard)

    standard = residuals / size
    slope = (pull(standard + 1e-4) - pull(standard - 1e-4)) / 2e-4
    correction = 1 + unknowns / residuals.size * slope.var() / slope.mean() ** 2
    return size * pull(standard) * correction / slope.mean()
