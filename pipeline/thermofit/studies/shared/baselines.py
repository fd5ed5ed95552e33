"""Baselines under a peak, drawn from the quiet stretches (flanks) on either side of it.

``x`` rises (time is best). A baseline is returned at every row of ``x``.
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array


@dataclass(frozen=True)
class Line:
    centre: float
    level: float  # at the centre
    slope: float

    def __call__(self, x: Array) -> Array:
        return self.level + self.slope * (x - self.centre)


def fit_line(x: Array, y: Array) -> Line:
    """The least-squares line; level where there is only one abscissa."""
    centre, level = float(x.mean()), float(y.mean())
    spread = float(np.sum((x - centre) ** 2))
    return Line(centre, level, float((x - centre) @ (y - level)) / spread if spread else 0.0)


def running_area(x: Array, y: Array) -> Array:
    """The trapezoidal integral of ``y`` from the first row to each row.

    >>> running_area(np.array([0.0, 1.0, 3.0]), np.array([0.0, 2.0, 2.0])).tolist()
    [0.0, 1.0, 5.0]
    """
    return np.concatenate(([0.0], np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2)))


def straight_baseline(x: Array, y: Array, before: slice, after: slice) -> Array:
    """The line through the mean points of the two flanks.

    >>> y = np.array([1.0, 2.0, 9.0, 4.0, 5.0])
    >>> straight_baseline(np.arange(5.0), y, slice(0, 2), slice(3, 5)).tolist()
    [1.0, 2.0, 3.0, 4.0, 5.0]
    """
    xs, ys = (np.array([values[before].mean(), values[after].mean()]) for values in (x, y))
    return fit_line(xs, ys)(x)


def sigmoid_between(
    x: Array, y: Array, early: Array, late: Array, before: slice, after: slice
) -> Array:
    """``(1 - a) * early + a * late``, where ``a`` is the share of the peak's area so far.

    With the flanks' tangents as ``early`` and ``late``, this is the tangential-sigmoid baseline
    of a sample whose heat capacity changes as it converts.
    """
    peak = slice(before.stop - 1, after.start + 1)
    share = np.interp(x, x[peak][[0, -1]], [0.0, 1.0])
    for _ in range(50):
        area = running_area(x[peak], (y - early - share * (late - early))[peak])
        if area[-1] == 0:
            break
        previous = share[peak].copy()
        share[peak] = np.clip(area / area[-1], 0.0, 1.0)
        if np.abs(share[peak] - previous).max() < 1e-7:
            break
    return early + share * (late - early)
