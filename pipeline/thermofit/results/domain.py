"""Where the data lie in the space of the inputs, so that a far point can be told from a near one.

Each input can be inside its own range while the point lies where nothing was measured: off the
diagonal of two inputs that rose together, or in an empty corner. A point counts as near when it
is no further from the hull of the data than a new measurement would be likely to fall.
"""

from collections.abc import Mapping

import numpy as np

from thermofit.arrays import Array
from thermofit.results.fit import Domain

_MOST_POINTS = 60
_MOST_ROWS = 20_000
_NARROWEST = 0.02  # the least width of any direction, as a share of the widest
_SPAN_FOR_LOGARITHM = 5.0
_FINEST_COVER = 0.25  # standard deviations, in the whitened space


def domain_of(inputs: Mapping[str, Array]) -> Domain | None:
    """The data's domain, or None where fewer than two inputs vary and ranges say it all."""
    columns = {name: np.asarray(values, dtype=float) for name, values in inputs.items()}
    varied = {
        name: values
        for name, values in columns.items()
        if np.isfinite(values).any() and np.nanmax(values) > np.nanmin(values)
    }
    if len(varied) < 2:
        return None
    rows = np.column_stack(list(varied.values()))
    rows = rows[np.isfinite(rows).all(axis=1)]
    if len(rows) < 2:
        return None
    low, high = rows.min(axis=0), rows.max(axis=0)
    logarithmic = (low > 0) & (high > _SPAN_FOR_LOGARITHM * low)
    rows = _scaled(rows, logarithmic)
    centre = rows.mean(axis=0)
    whitening = _whitening(rows - centre)
    points, gap = _cover((rows - centre) @ whitening)
    return Domain(
        names=tuple(varied),
        logarithmic=tuple(logarithmic.tolist()),
        centre=tuple(centre.tolist()),
        whitening=tuple(map(tuple, whitening.tolist())),
        points=tuple(map(tuple, points.round(3).tolist())),
        radius=max(_slack(len(varied)), gap + 0.01),
    )


def is_near(domain: Domain, inputs: Mapping[str, Array]) -> Array:
    """For each row of the 1-D inputs, whether it lies among the data."""
    rows = np.column_stack([inputs[name] for name in domain.names])
    with np.errstate(all="ignore"):
        whitened = (_scaled(rows, np.array(domain.logarithmic)) - domain.centre) @ domain.whitening
    points = np.array(domain.points)
    nearest = np.full(len(rows), np.inf)
    for point in points:
        nearest = np.fmin(nearest, np.linalg.norm(whitened - point, axis=1))
    near = nearest <= domain.radius
    doubtful = np.flatnonzero(~near & np.isfinite(nearest))
    near[doubtful] = _distance_to_hull(whitened[doubtful], points) <= _slack(len(domain.names)) / 2
    return near


def _slack(dimensions: int) -> float:
    """In standard deviations. Points lie further apart the more inputs there are."""
    return float(np.sqrt(dimensions - 1))


def _scaled(rows: Array, logarithmic: Array) -> Array:
    return np.where(logarithmic, np.log(np.where(logarithmic, rows, 1.0)), rows)


def _whitening(centred: Array) -> Array:
    spread = np.abs(centred).max(axis=0)
    spread[spread == 0] = 1.0
    unit = centred / spread
    variances, axes = np.linalg.eigh(unit.T @ unit / len(unit))
    widths = np.sqrt(np.maximum(variances, _NARROWEST**2 * variances.max() or 1.0))
    return axes / widths / spread[:, None]


def _cover(rows: Array) -> tuple[Array, float]:
    """Rows chosen furthest first, and the furthest that any row lies from them."""
    if len(rows) > _MOST_ROWS:
        outermost = np.argsort(np.linalg.norm(rows, axis=1))[-_MOST_ROWS // 2 :]
        rows = np.vstack([rows[outermost], rows[:: 2 * len(rows) // _MOST_ROWS]])
    chosen = [int(np.linalg.norm(rows, axis=1).argmax())]
    distance = np.linalg.norm(rows - rows[chosen[0]], axis=1)
    while len(chosen) < _MOST_POINTS and distance.max() > _FINEST_COVER:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(rows - rows[chosen[-1]], axis=1))
    return rows[chosen], float(distance.max())


def _distance_to_hull(rows: Array, points: Array, steps: int = 60) -> Array:
    """By Frank–Wolfe steps, each towards the corner that leads most directly to the row."""
    closest = np.tile(points.mean(axis=0), (len(rows), 1))
    for _ in range(steps):
        gap = rows - closest
        step = points[(gap @ points.T).argmax(axis=1)] - closest
        length = (gap * step).sum(axis=1) / np.maximum((step * step).sum(axis=1), 1e-300)
        closest += np.clip(length, 0, 1)[:, None] * step
    return np.linalg.norm(rows - closest, axis=1)
