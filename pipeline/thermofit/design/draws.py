"""Seeded draws that carry uncertainty through a calculation.

Every array here has ``DRAWS + 1`` entries. The first is the best estimate, so a tool does its
arithmetic once, on arrays, and ``Answer.add`` reads off the value and the interval.
"""

import zlib
from collections.abc import Collection

import numpy as np
from scipy import special

from thermofit.arrays import Array
from thermofit.results import Fit, Parameter

DRAWS = 4000
FEW = 400  # the draws that follow the best estimate are evenly spread on their own, for dear models
_Z95 = 1.959963984540054


def normal(seed: str) -> Array:
    """Standard normal draws. The same ``seed`` gives the same draws, another independent ones."""
    return np.concatenate([[0.0], special.ndtri(_evenly_spread(seed))])


def factor(spread: float, seed: str) -> Array:
    """A log-normal factor about 1 whose 95 % band is as wide as a stated ``±spread``.

    >>> np.quantile(factor(0.2, "boiling"), [0.025, 0.975]).round(2).tolist()
    [0.82, 1.22]
    """
    return np.exp(normal(seed) * np.arctanh(spread) / _Z95)


def parameters(fit: Fit, seed: str, logs: Collection[str] = ()) -> dict[str, Array]:
    """Joint draws of every parameter from the covariance, with Student's t for few points.

    A parameter named in ``logs``, or whose interval is even in logarithms, is drawn in logarithms:
    the coefficient of a power law trades against its exponents along a curve, not a line.
    """
    drawn = {name: np.full(DRAWS + 1, value) for name, value in fit.values.items()}
    names, covariance = known_covariance(fit)
    if not names:
        return drawn
    errors = np.sqrt(np.diag(covariance))
    spreads, directions = np.linalg.eigh(covariance / np.outer(errors, errors))
    # The symmetric root is unique, so the draws do not depend on the linear algebra library.
    root = directions * np.sqrt(spreads.clip(0)) @ directions.T
    independent = np.array([normal(f"{seed}:{name}") for name in names])
    steps = errors[:, None] * (root @ independent) * student_stretch(fit, seed)
    for name, step in zip(names, steps, strict=True):
        value = fit.values[name]
        if value > 0 and (name in logs or _even_in_logs(fit.parameters[name])):
            drawn[name] = value * np.exp(step / value)
        else:
            drawn[name] = value + step
    return drawn


def known_covariance(fit: Fit) -> tuple[list[str], Array]:
    """The parameters that have a variance, and their covariance."""
    size = len(fit.covariance.names)
    matrix = np.array(fit.covariance.matrix, dtype=float).reshape(size, size)
    kept = np.flatnonzero(np.isfinite(np.diag(matrix)) & (np.diag(matrix) > 0))
    return [fit.covariance.names[i] for i in kept], np.nan_to_num(matrix[np.ix_(kept, kept)])


def student_stretch(fit: Fit, seed: str) -> Array:
    """What turns normal draws into Student's t with the fit's degrees of freedom."""
    dof = fit.scatter.dof if fit.scatter else fit.statistics.get("dof")
    if not dof or dof <= 0:
        return np.ones(DRAWS + 1)
    chi_squared = special.chdtri(dof, _evenly_spread(f"{seed}:sigma"))
    return np.concatenate([[1.0], np.sqrt(dof / chi_squared)])


def _evenly_spread(seed: str) -> Array:
    """One probability from each of many equal strata, shuffled: a Latin hypercube's column."""
    generator = np.random.default_rng(zlib.crc32(seed.encode("utf-8")))
    return np.concatenate([(generator.permutation(n) + 0.5) / n for n in (FEW, DRAWS - FEW)])


def _even_in_logs(parameter: Parameter) -> bool:
    low, high = parameter.ci95 or (None, None)
    value = parameter.value
    if value is None or low is None or high is None or low <= 0:
        return False
    return abs(np.sqrt(low * high) - value) < abs((low + high) / 2 - value)
