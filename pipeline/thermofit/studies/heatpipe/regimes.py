"""The evaporator's regimes, from a segmented fit of ln α against ln q.

α is flat in evaporation, rises in nucleate boiling and falls in the transition regime. It may
jump where boiling starts. Every pair of borders on a grid is tried, for every set of regimes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import stdtrit

from thermofit.arrays import Array
from thermofit.studies.heatpipe.run import Step

Regime = Literal["evaporation", "boiling", "transition"]

FEWEST_POINTS = 6
MODEL_ERROR = 0.005  # of α; keeps very precise points from asking for borders that mean nothing
SMALLEST_JUMP = 0.15  # of ln α
_GRID = 12  # places for a border between two points
_BEYOND = 0.4  # with that grid, it keeps 95 % of the gap in which a jump lies


@dataclass(frozen=True)
class Border:
    regime: Regime  # the one that starts here
    power: float
    ci95: tuple[float, float]


@dataclass(frozen=True)
class Regimes:
    first: Regime
    borders: tuple[Border, ...]
    curve: tuple[Array, Array]  # power, and the evaporator's conductance in W/K

    def at(self, power: float) -> Regime:
        passed = [border.regime for border in self.borders if power > border.power]
        return passed[-1] if passed else self.first


@dataclass(frozen=True)
class _Shape:
    regimes: tuple[Regime, ...]
    jump: bool = False

    @property
    def size(self) -> int:
        slopes = sum(regime != "evaporation" for regime in self.regimes)
        return len(self.regimes) + slopes + self.jump

    def design(self, x: Array, borders: Array) -> Array:
        """One design matrix for each row of ``borders``."""
        ends = np.column_stack([np.full(len(borders), -50.0), borders, np.full(len(borders), 50.0)])
        columns: list[Array] = [np.ones((len(borders), len(x)))]
        for index, regime in enumerate(self.regimes):
            if regime != "evaporation":
                columns.append(np.clip(x, ends[:, [index]], ends[:, [index + 1]]))
        if self.jump:
            columns.append(x > borders[:, [0]])
        return np.stack(columns, axis=-1)

    def allows(self, coefficients: Array) -> Array:
        allowed = coefficients[:, -1] > 0 if self.jump else np.ones(len(coefficients), dtype=bool)
        sloped = [regime for regime in self.regimes if regime != "evaporation"]
        for regime, slope in zip(sloped, coefficients[:, 1:].T, strict=False):
            levelled = 0.05 if "boiling" in self.regimes else -0.1
            allowed &= slope > 0.1 if regime == "boiling" else slope < levelled
        return allowed


_SHAPES = (
    _Shape(("evaporation",)),
    _Shape(("boiling",)),
    _Shape(("transition",)),
    _Shape(("evaporation", "boiling")),
    _Shape(("evaporation", "boiling"), jump=True),
    _Shape(("evaporation", "transition")),
    _Shape(("boiling", "transition")),
    _Shape(("evaporation", "boiling", "transition")),
    _Shape(("evaporation", "boiling", "transition"), jump=True),
)


@dataclass(frozen=True)
class _Scan:
    shape: _Shape
    borders: Array
    misfits: Array
    coefficients: Array

    @property
    def has_slight_jump(self) -> bool:
        """Such a jump is only the bend of a smooth curve."""
        return self.shape.jump and self.coefficients[self.misfits.argmin(), -1] < SMALLEST_JUMP


def find_regimes(plateaus: Sequence[Step]) -> Regimes | None:
    """None where the evaporator's own drop is known at too few powers."""
    pairs = [(s.power, s.evaporator_drop) for s in plateaus]
    known = [(p.value, p.over(d)) for p, d in pairs if d is not None and d.value > 3 * d.error]
    x = np.log([power for power, _ in known])
    levels = np.unique(x)
    levels = levels[np.diff(levels, prepend=-np.inf) > 0.01]
    if len(levels) < FEWEST_POINTS:
        return None
    y = np.log([each.value for _, each in known])
    sigma = np.hypot([each.error / each.value for _, each in known], MODEL_ERROR)
    tried = (_scan(shape, x, y, sigma, levels) for shape in _SHAPES if shape.size < len(x))
    scans = [scan for scan in tried if scan is not None]
    variance = min(scan.misfits.min() / (len(x) - scan.shape.size) for scan in scans)
    penalty = max(np.log(len(x)), 4.0) * max(variance, 1.0)
    plain = [scan for scan in scans if not scan.has_slight_jump]
    best = min(plain, key=lambda scan: scan.misfits.min() + penalty * scan.shape.size)
    return _describe(best, scans, x)


def _scan(shape: _Shape, x: Array, y: Array, sigma: Array, levels: Array) -> _Scan | None:
    borders = _candidates(shape, levels)
    if not len(borders):
        return None
    design = shape.design(x, borders) / sigma[:, None]
    normal = design.mT @ design + 1e-9 * np.eye(design.shape[-1])
    coefficients = np.linalg.solve(normal, (design.mT @ (y / sigma))[..., None])
    misfits = np.sum(((design @ coefficients)[..., 0] - y / sigma) ** 2, axis=1)
    allowed = shape.allows(coefficients[..., 0])
    if not allowed.any():
        return None
    return _Scan(shape, borders[allowed], misfits[allowed], coefficients[allowed, :, 0])


def _candidates(shape: _Shape, levels: Array) -> Array:
    """Borders that leave two powers to a regime in the middle or with a flat neighbour."""
    count = min(_GRID * (len(levels) - 1), 130)
    places = (np.arange(count) + 0.5) * (len(levels) - 1) / count
    if len(shape.regimes) == 1:
        return np.empty((1, 0))
    last = len(levels) - (1 if shape.regimes[-1] == "transition" else 2)
    inner = places[
        (places > (0 if shape.jump or shape.regimes[0] == "boiling" else 1)) & (places < last)
    ]
    if len(shape.regimes) == 2:
        chosen = inner[:, None]
    else:
        first, second = (each.ravel() for each in np.meshgrid(inner, inner))
        chosen = np.column_stack([first, second])[np.floor(second) - np.floor(first) >= 2]
    return np.asarray(np.interp(chosen, np.arange(len(levels)), levels))


def _describe(best: _Scan, scans: Sequence[_Scan], x: Array) -> Regimes:
    shape, least = best.shape, best.misfits.min()
    dof = len(x) - shape.size
    reach = max(stdtrit(dof, 0.975) ** 2 * least / dof, 3.84)
    ties = best.misfits <= least + 1e-6  # a jump fits alike anywhere between two points
    row = np.flatnonzero(ties)[ties.sum() // 2]
    alike = [scan for scan in scans if scan.shape.regimes == shape.regimes]
    near = np.vstack([scan.borders[scan.misfits <= least + reach] for scan in alike])
    borders = []
    for index, regime in enumerate(shape.regimes[1:]):
        places = np.unique(best.borders[:, index])
        low, high = near[:, index].min(), near[:, index].max()
        # The interval reaches part of the way to the next place tried, or to the next point.
        ends = places[places < low].max(initial=-np.inf), places[places > high].min(initial=np.inf)
        ends = (max(ends[0], x[x < low].max()), min(ends[1], x[x > high].min()))
        ends = (low + _BEYOND * (ends[0] - low), high + _BEYOND * (ends[1] - high))
        power = float(np.exp(best.borders[row, index]))
        borders.append(Border(regime, power, (float(np.exp(ends[0])), float(np.exp(ends[1])))))
    grid = np.linspace(x.min(), x.max(), 80)
    curve = shape.design(grid, best.borders[[row]])[0] @ best.coefficients[row]
    return Regimes(shape.regimes[0], tuple(borders), (np.exp(grid), np.exp(curve)))
