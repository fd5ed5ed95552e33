"""Separate the overlapping peaks of a DTG curve into Fraser–Suzuki peaks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Problem, Unknown, derive, fit
from thermofit.models.decomposition import fraser_suzuki, fraser_suzuki_area
from thermofit.results import Fit, Row
from thermofit.studies.tga.reduction import Reduced

UNITS = {"position": "K", "width": "K", "height": "1/K"}
MOST_PEAKS = 4

_CONSTANTS = ("height", "position", "width", "asymmetry")
_POINTS = 200
_GOOD_ENOUGH = 0.006  # root mean square misfit, over the height of the DTG
_WORTH_A_PEAK = 0.6
_SMALLEST_SHARE = 0.02
_MOST_ASYMMETRY = 1.2


@dataclass(frozen=True)
class Separation:
    reduced: Reduced
    temperature: Array
    dtg: Array  # initial masses per kelvin
    peaks: Array  # one row for each: height, position, width, asymmetry

    def parts(self) -> Array:
        return np.array([fraser_suzuki(self.temperature, *peak) for peak in self.peaks])

    @property
    def misfit(self) -> float:
        return float(np.sqrt(np.mean((self.parts().sum(0) - self.dtg) ** 2)) / self.dtg.max())


def separate(runs: Sequence[Reduced], count: int | None) -> list[Separation]:
    """The middle run settles the number of peaks, and gives the others their starts."""
    curves = [curve for run in runs if (curve := _dtg(run)) is not None]
    if not curves:
        return []
    guide = _grown(curves[len(curves) // 2], count)
    if count is None and not _overlap(guide):
        return []
    separations = []
    for curve in curves:
        start = guide.peaks.copy()
        start[:, 1] += _centre(curve) - _centre(guide)
        separations.append(_descend(curve, start))
    return separations


def _dtg(reduced: Reduced) -> Separation | None:
    run, ramp, window = reduced.run, reduced.programme, reduced.run.curve.settings.window
    if not reduced.steps or ramp.rate <= 0:
        return None
    first, last = reduced.main_steps[0].start, reduced.main_steps[-1].end
    if window:
        first, last = max(first, run.first_at(window[0])), min(last, run.first_at(window[1]))
    rows = slice(max(first, ramp.start), min(last + 1, ramp.stop))
    passed = np.maximum.accumulate(run.temperature[rows])
    if passed.size < 30 or np.ptp(passed) < 10:
        return None
    grid = np.linspace(passed[0], passed[-1], min(_POINTS, passed.size))
    half = (grid[1] - grid[0]) / 2
    edges = np.clip([grid - half, grid + half], grid[0], grid[-1])
    dtg = -np.diff(np.interp(edges, passed, run.mass[rows]), axis=0) / np.diff(edges, axis=0)
    return Separation(reduced, grid, dtg[0], np.empty((0, 4))) if dtg.max() > 0 else None


def _centre(curve: Separation) -> float:
    return float(np.average(curve.temperature, weights=np.maximum(curve.dtg, 0) ** 2))


def _overlap(separation: Separation) -> bool:
    parts = np.sort(separation.parts(), axis=0)
    return len(parts) > 1 and bool(parts[-2].sum() > 0.02 * parts.sum())


def _grown(curve: Separation, count: int | None) -> Separation:
    run = curve.reduced.run
    noise = run.smoothed.derivative_noise / run.loss_rate.max()
    best = grown = _with_one_more(curve)
    while len(grown.peaks) < (count or MOST_PEAKS):
        if not count and grown.misfit < max(_GOOD_ENOUGH, 2 * noise):
            break
        grown = _with_one_more(grown)
        shares = grown.parts().sum(axis=1) / grown.parts().sum()
        earns = grown.misfit < _WORTH_A_PEAK * best.misfit and shares.min() > _SMALLEST_SHARE
        if count or (earns and _is_determined(grown)):
            best = grown
    return best


def _is_determined(separation: Separation) -> bool:
    """Two peaks that merely share out one have areas whose intervals reach zero."""
    return all((row["ci95_low"] or 0) > 0 for row in peak_rows(separation, "auto"))


def _with_one_more(fewer: Separation) -> Separation:
    """The new peak starts on the largest gap, as a broad background, or on a cold shoulder."""
    temperature = fewer.temperature
    gap = fewer.dtg - fewer.parts().sum(axis=0)
    breadth = np.ptp(temperature) * np.mean(fewer.dtg > fewer.dtg.max() / 2) or 10.0
    top = fewer.dtg.max()
    starts = [[max(gap.max(), top / 50), temperature[gap.argmax()], breadth / 1.5, -0.2]]
    if len(fewer.peaks):
        starts.append([top / 20, _centre(fewer) + breadth, np.ptp(temperature) / 3, 0.1])
        starts.append([top / 3, _centre(fewer) - breadth, breadth, -0.2])
    trials = [_descend(fewer, np.vstack([fewer.peaks, start])) for start in starts]
    return min(trials, key=lambda trial: trial.misfit)


def _bounds(curve: Separation) -> tuple[Array, Array]:
    first, last = curve.temperature[[0, -1]]
    low = [0, first, 2 * (curve.temperature[1] - first), -_MOST_ASYMMETRY]
    return np.array(low), np.array([2 * curve.dtg.max(), last, last - first, _MOST_ASYMMETRY])


def _slopes(temperature: Array, peaks: Array) -> Array:
    columns = []
    for peak in peaks:
        centre, steps = fraser_suzuki(temperature, *peak), 1e-6 * np.r_[1e-3, 10, 10, 1]
        columns += [
            (fraser_suzuki(temperature, *(peak + nudge)) - centre) / nudge.sum()
            for nudge in np.diag(steps)
        ]
    return np.array(columns).T


def _descend(curve: Separation, start: Array) -> Separation:
    from scipy.optimize import least_squares

    low, high = (np.tile(bound, len(start)) for bound in _bounds(curve))
    top, temperature = curve.dtg.max(), curve.temperature

    def residuals(point: Array) -> Array:
        total = sum(fraser_suzuki(temperature, *peak) for peak in point.reshape(-1, 4))
        return (total - curve.dtg) / top

    peaks = least_squares(
        residuals,
        np.clip(start.ravel(), low + 1e-6 * (high - low), high - 1e-6 * (high - low)),
        lambda point: _slopes(temperature, point.reshape(-1, 4)) / top,
        (low, high),
        x_scale=np.tile([top, 50, 50, 1], len(start)),
        ftol=1e-5,
        max_nfev=40,
    ).x.reshape(-1, 4)
    return Separation(curve.reduced, temperature, curve.dtg, peaks[np.argsort(peaks[:, 1])])


def peak_rows(separation: Separation, errors: str) -> list[Row]:
    """Each peak's constants, and its area with a 95 % interval from the full fit."""
    fitted, count = _full_fit(separation, errors), len(separation.peaks)

    def area(values: Mapping[str, float], i: int) -> float:
        return fraser_suzuki_area(*(values[f"{c}{i}"] for c in ("height", "width", "asymmetry")))

    rows = []
    for i in range(count):
        loss = derive(fitted, lambda values, i=i: area(values, i))  # type: ignore[misc]
        low, high = loss.ci95 or (None, None)
        rows.append(
            {"file": separation.reduced.run.curve.file, "peak": i + 1}
            | {name: fitted.values[f"{name}{i}"] for name in _CONSTANTS}
            | {"mass_loss": loss.value, "ci95_low": low, "ci95_high": high}
            | {"share": area(fitted.values, i) / sum(area(fitted.values, j) for j in range(count))}
        )
    return rows


def _full_fit(separation: Separation, errors: str) -> Fit:
    limits = list(zip(*_bounds(separation), strict=True))
    unknowns = [
        Unknown(f"{name}{i}", value, bounds=bounds)
        for i, peak in enumerate(separation.peaks)
        for name, value, bounds in zip(_CONSTANTS, peak, limits, strict=True)
    ]
    names, temperature = [unknown.name for unknown in unknowns], separation.temperature

    def peaks(values: Mapping[str, float]) -> Array:
        return np.reshape([values[name] for name in names], (-1, 4))

    problem = Problem(
        lambda values: np.sum([fraser_suzuki(temperature, *p) for p in peaks(values)], axis=0),
        separation.dtg,
        unknowns,
        jacobian=lambda v: dict(zip(names, _slopes(temperature, peaks(v)).T, strict=True)),
        ordered=True,
        errors="independent" if errors == "independent" else "auto",
        search=0,
    )
    return fit(problem, skip=ALL_CHECKS).fit
