"""Means over blocks of rows: they keep all that a smooth curve tells, at a fraction of the cost."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.serial import neighbour_correlation


@dataclass(frozen=True, eq=False)
class Blocks:
    rows: Array  # one line of row numbers for each block

    @classmethod
    def over(cls, stretches: Sequence[slice], size: int) -> "Blocks":
        """Whole blocks of ``size`` rows within each stretch.

        >>> Blocks.over([slice(0, 5)], 2).means(np.arange(5.0)).tolist()
        [0.5, 2.5]
        """
        starts = np.concatenate([np.arange(s.start, s.stop - size + 1, size) for s in stretches])
        return cls(starts[:, None] + np.arange(size))

    @property
    def count(self) -> int:
        return int(self.rows.shape[0])

    @property
    def size(self) -> int:
        return int(self.rows.shape[1])

    def means(self, values: Array) -> Array:
        return values[self.rows].mean(axis=1)


def inflation(residuals: Array, parameters: int) -> float:
    """How many neighbouring residuals are worth one independent one; 1 if they pass for noise."""
    if not residuals.any():
        return 1.0
    correlation = neighbour_correlation(residuals, [np.arange(residuals.size)])
    # A fit soaks up the slowest part of the noise, which makes the rest look less correlated.
    correlation += (1 + correlation) * (parameters + 2 * correlation) / residuals.size
    if correlation < 1.5 / np.sqrt(residuals.size):
        return 1.0
    return float(min((1 + correlation) / max(1 - correlation, 1e-9), max(1, residuals.size / 8)))
