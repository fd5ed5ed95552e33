"""Make the rows of a linear model independent, where its residuals show that they are not.

Counting correlated rows as fewer would hide a term that changes from row to row, which
correlated noise cannot imitate. Generalised least squares gives each term its due.
"""

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.sampling import run_inflation, serial_inflation

STRONGEST = 0.98  # a correlation above this is a trend, and is left to the effective n


def residuals_of(table: Array) -> Array:
    """What the other columns leave of the last one."""
    return table[:, -1] - table[:, :-1] @ np.linalg.lstsq(table[:, :-1], table[:, -1])[0]


def whitened(table: Array, runs: Array, ordered: bool) -> Array:
    """``table`` itself where no dependence shows. ``runs`` are numbered from 0."""
    ones = np.ones((len(table), 1))
    within = _less_run_means(residuals_of(table)[:, None], ones, runs, 1.0)[:, 0]
    if ordered and serial_inflation(within, runs) > 1:
        both = _prais_winsten(np.hstack([ones, table]), within, runs)
        ones, table = both[:, :1], both[:, 1:]
    inflation = run_inflation(residuals_of(table), runs)
    if inflation == 1:
        return table
    # Fuller and Battese (1973): a run's mean keeps the weight that the runs' scatter allows.
    sizes = np.bincount(runs)
    alike = min((inflation - 1) / (sizes.mean() - 1), 1 - 1e-9)
    return _less_run_means(table, ones, runs, 1 - (1 + sizes * alike / (1 - alike)) ** -0.5)


def _less_run_means(table: Array, ones: Array, runs: Array, share: Array | float) -> Array:
    sums = np.zeros((runs.max() + 1, table.shape[1]))
    np.add.at(sums, runs, table * ones)
    return table - ones * (sums * (share / np.bincount(runs, ones[:, 0] ** 2))[:, None])[runs]


def _prais_winsten(table: Array, residuals: Array, runs: Array) -> Array:
    order = np.argsort(runs, kind="stable")
    follows = runs[order[1:]] == runs[order[:-1]]
    later, earlier = order[1:][follows], order[:-1][follows]
    correlation = min(residuals[later] @ residuals[earlier] / (residuals @ residuals), STRONGEST)
    result = table * np.sqrt(1 - correlation**2)
    result[later] = table[later] - correlation * table[earlier]
    return result
