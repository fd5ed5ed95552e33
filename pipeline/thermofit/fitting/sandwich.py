"""Covariances that assume nothing of the errors' sizes, by row or by run.

Both are corrected for leverage and carry the degrees of freedom of Bell and McCaffrey (2002), which
keeps them honest with few rows or only three runs.
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis


@dataclass(frozen=True)
class Spread:
    matrix: Array  # covariance of the errors along the basis's directions
    dof: Array  # for each unknown

    def variances(self, basis: Basis) -> Array:
        return np.einsum("ij,jk,ik->i", basis.gain, self.matrix, basis.gain)


def by_row(basis: Basis, residuals: Array) -> Spread:
    """HC3 (MacKinnon and White 1985), on fewer degrees of freedom where a few rows dominate it."""
    directions, room = basis.directions, 1 - basis.leverage
    alone = room < 1e-8  # such a row is fitted exactly, and shows nothing of its own error
    room = np.where(alone, 1.0, room)
    pooled = residuals @ residuals / (residuals.size - basis.rank)
    variances = np.where(alone, pooled, (residuals / room) ** 2)
    dof = []
    for contrast in basis.gain:
        influence = np.where(alone, 0.0, (directions @ _unit(contrast)) ** 2)
        by_design = _dof(influence / room, directions * np.sqrt(influence / room)[:, None])
        parts = _unit(influence * variances)
        by_data = 3 * parts.sum() ** 2 / (parts @ parts) if parts.any() else by_design
        dof.append(min(by_design, by_data))
    return Spread(directions.T @ (directions * variances[:, None]), np.array(dof))


def by_run(basis: Basis, residuals: Array, runs: list[Array]) -> Spread:
    blocks = [basis.directions[rows] for rows in runs]
    grams = np.array([block.T @ block for block in blocks])
    shares, axes = np.linalg.eigh(grams)
    # What one run alone determines leaves no trace in the others, and is left to its own rows.
    stretch = np.where(shares < 1 - 1e-6, np.abs(1 - shares) ** -0.5, 0.0)
    adjust = np.einsum("gij,gj,gkj->gik", axes, stretch, axes)
    pulls = np.array([residuals[rows] @ block for rows, block in zip(runs, blocks, strict=True)])
    scores = np.einsum("gij,gj->gi", adjust, pulls)
    dof = []
    for contrast in basis.gain:
        adjusted = adjust @ _unit(contrast)
        seen = np.einsum("gij,gj->gi", grams, adjusted)
        dof.append(_dof(np.einsum("gi,gi->g", adjusted, seen), seen))
    return Spread(scores.T @ scores, np.array(dof))


def excess(larger: Array, smaller: Array) -> Array:
    """The part of one covariance that the other does not already cover."""
    sizes, axes = np.linalg.eigh(smaller)
    root = axes * np.sqrt(np.maximum(sizes, 1e-12 * max(sizes.max(), larger.max())))
    inverse = np.linalg.pinv(root)
    ratios, turn = np.linalg.eigh(inverse @ larger @ inverse.T)
    beyond = root @ turn * np.sqrt(np.maximum(ratios - 1, 0.0))
    return beyond @ beyond.T


def _unit(vector: Array) -> Array:
    return vector / (np.abs(vector).max() or 1.0)


def _dof(diagonal: Array, factors: Array) -> float:
    """Satterthwaite's count for the quadratic form ``diag(diagonal) - factors @ factors.T``."""
    lengths = np.einsum("ij,ij->i", factors, factors)
    squares = diagonal @ (diagonal - 2 * lengths) + np.sum((factors.T @ factors) ** 2)
    return max(float((diagonal - lengths).sum() ** 2 / squares), 1.0) if squares > 1e-30 else 1.0
