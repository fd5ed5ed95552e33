"""Criteria that need only each model's residual sum of squares and its size.

The forms are the standard ones, as surveyed by Bobukh et al., Integrovani Tekhnolohii ta
Energozberezhennia, 2017, no. 2.
"""

import numpy as np
from scipy.special import fdtrc

from thermofit.arrays import Array
from thermofit.fitting.selection.names import Criterion

SIGNIFICANCE = 0.05


def information_criteria(rss: Array, sizes: Array, n: float) -> dict[Criterion, Array]:
    """Scores of models with ``sizes`` parameters on ``n`` independent points; lower is better.

    A score is NaN where the model leaves too few degrees of freedom for it.

    >>> scores = information_criteria(np.array([10.0]), np.array([2]), n=10)
    >>> float(scores["aic"][0]), float(scores["fpe"][0])
    (4.0, 15.0)
    """
    spare = _positive(n - sizes)
    misfit = np.where(np.isnan(spare), np.nan, n * np.log(np.maximum(rss / n, 1e-300)))
    variance = rss / spare
    richest = _richest(rss, sizes, n)
    excess, extra = _excess(rss, sizes, n)
    return {
        "bic": misfit + sizes * np.log(n),
        "aic": misfit + 2 * sizes,
        "aicc": misfit + 2 * sizes + 2 * sizes * (sizes + 1) / _positive(n - sizes - 1),
        "kic": misfit + 3 * sizes,
        "hq": misfit + 2 * sizes * np.log(np.log(max(n, np.e))),
        "cp": rss / _positive(variance[richest]) + n - 2 * spare,
        "fpe": variance * (n + sizes),
        "adjusted_rss": variance,
        "fisher": excess / extra,
    }


def order_by_f_test(rss: Array, sizes: Array, n: float) -> Array:
    """Best first: the smallest models that fit no worse than the closest one, at the 5 % level."""
    excess, extra = _excess(rss, sizes, n)
    chance = fdtrc(extra, n - sizes[_richest(rss, sizes, n)], excess / extra)
    return np.lexsort((rss, np.where(chance >= SIGNIFICANCE, sizes, np.inf), np.isnan(excess)))


def _richest(rss: Array, sizes: Array, n: float) -> int:
    """The closest model that still leaves scatter, which then stands for the noise."""
    return int(np.argmin(np.where((sizes < n) & np.isfinite(rss), rss, np.inf)))


def _excess(rss: Array, sizes: Array, n: float) -> tuple[Array, Array]:
    """Each model's extra sum of squares in units of the noise, and its degrees of freedom."""
    richest = _richest(rss, sizes, n)
    noise = _positive(rss[richest] / _positive(n - sizes[richest]))
    excess = np.where(sizes < n, (rss - rss[richest]) / noise, np.nan)
    return excess, np.maximum(sizes[richest] - sizes, 1)


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)
