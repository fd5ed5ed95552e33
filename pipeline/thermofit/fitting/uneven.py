"""Whether the scatter differs from row to row."""

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis
from thermofit.fitting.objective import Objective

_LEVEL = 0.025  # the chance of a false alarm
_FEWEST_SPARE_ROWS = 10


def is_uneven(objective: Objective, point: Array, basis: Basis, residuals: Array) -> bool:
    """Test the residuals' size against the fit, the inputs and leverage (after Glejser 1969)."""
    usable = basis.leverage < 1 - 1e-8
    if residuals.size - basis.rank < _FEWEST_SPARE_ROWS:
        return False
    sizes = np.abs(residuals[usable]) / np.sqrt(1 - basis.leverage[usable])
    guides = [objective.predict(point), *objective.problem.inputs.values(), basis.leverage]
    return _follows(sizes, _varying(guides, usable))


def _varying(columns: list[Array], rows: Array) -> list[Array]:
    chosen = [np.broadcast_to(column, rows.shape)[rows] for column in columns]
    scaled = [column / np.abs(column).max() for column in chosen]
    return [column for column in scaled if np.ptp(column) > 1e-9]


def _follows(sizes: Array, guides: list[Array]) -> bool:
    from scipy.special import stdtr

    if not guides or not np.ptp(sizes):
        return False
    correlations = np.abs(np.corrcoef([sizes / sizes.max(), *guides]))
    repeats = np.count_nonzero(np.triu(correlations[1:, 1:] > 0.9, 1).any(axis=0))
    strongest, dof = min(float(correlations[0, 1:].max()), 1 - 1e-12), sizes.size - 2
    chance = 2 * stdtr(dof, -strongest * np.sqrt(dof / (1 - strongest**2)))
    return bool(chance * (len(guides) - repeats) < _LEVEL)
