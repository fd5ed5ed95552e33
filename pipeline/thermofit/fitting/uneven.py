"""Whether the scatter differs from row to row."""

from typing import Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis
from thermofit.fitting.objective import Objective

_LEVEL = 0.025  # the chance of a false alarm
_FEWEST_SPARE_ROWS = 10
_THROUGHOUT = 0.25  # a rank correlation that a handful of wild rows cannot produce


def unevenness(
    objective: Objective, point: Array, basis: Basis, residuals: Array
) -> Literal["none", "patchy", "steady"]:
    """Test the residuals' size against the fitted value and the inputs (after Glejser 1969).

    Among several inputs, a few wild rows at the edge of the data look like a trend in the scatter.
    That is ``patchy``: a matter for those rows, rather than a law of the errors.
    """
    usable = basis.leverage < 1 - 1e-8
    if residuals.size - basis.rank < _FEWEST_SPARE_ROWS:
        return "none"
    sizes = np.abs(residuals[usable]) / np.sqrt(1 - basis.leverage[usable])
    inputs = _varying([*objective.problem.inputs.values()], usable)
    guides = [*_varying([objective.predict(point)], usable), *inputs]
    if not _follows(sizes, [*guides, *_varying([basis.leverage], usable)]):
        return "none"
    if len(inputs) < 2:
        return "steady"
    ranks = [np.argsort(np.argsort(sizes)), *map(_midranks, guides)]
    return "steady" if np.abs(np.corrcoef(ranks)[0, 1:]).max() >= _THROUGHOUT else "patchy"


def _varying(columns: list[Array], rows: Array) -> list[Array]:
    chosen = [np.broadcast_to(column, rows.shape)[rows] for column in columns]
    scaled = [column / np.abs(column).max() for column in chosen]
    return [column for column in scaled if np.ptp(column) > 1e-9]


def _midranks(column: Array) -> Array:
    ordered = np.sort(column)
    return np.searchsorted(ordered, column, "left") + np.searchsorted(ordered, column, "right")


def _follows(sizes: Array, guides: list[Array]) -> bool:
    from scipy.special import stdtr

    if not guides or not np.ptp(sizes):
        return False
    correlations = np.abs(np.corrcoef([sizes / sizes.max(), *guides]))
    repeats = np.count_nonzero(np.triu(correlations[1:, 1:] > 0.9, 1).any(axis=0))
    strongest, dof = min(float(correlations[0, 1:].max()), 1 - 1e-12), sizes.size - 2
    chance = 2 * stdtr(dof, -strongest * np.sqrt(dof / (1 - strongest**2)))
    return bool(chance * (len(guides) - repeats) < _LEVEL)
