"""Choose and fit the baseline of one peak, and find how much it blurs the peak's area."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.dsc.blocks import Blocks, inflation
from thermofit.studies.dsc.limits import jitter
from thermofit.studies.dsc.settings import BaselineChoice
from thermofit.studies.shared.baselines import (
    fit_line,
    running_area,
    sigmoid_between,
    straight_baseline,
)
from thermofit.studies.shared.smoothing import noise

# Beyond a level and a drift. "step" and "tilt" change them in step with the conversion.
SHAPES: dict[str, tuple[str, ...]] = {
    "linear": (),
    "sigmoid": ("step",),
    "curved": ("bow",),
    "tangential": ("step", "tilt"),
    "curved sigmoid": ("step", "bow"),
    "cubic": ("bow", "twist"),
    "cubic sigmoid": ("step", "bow", "twist"),
}
LONGEST_FLANK = 1.5  # in widths of the peak, from limit to limit
ROOMY_FLANK = 0.3  # enough to tell a slope and a curvature
SHORT_FLANK = 0.1
WILD = 0.05  # a doubt of the area, beyond which only a straight baseline is defensible
FAITHFUL = 0.001  # a misfit of the flanks, as a share of the peak's height, that is no matter


@dataclass(frozen=True, eq=False)
class Baseline:
    values: Array  # at every row of the segment
    shape: str
    rows: slice  # the peak with the flanks that were used
    stderr: float | None  # of the peak's area; None where the flanks cannot tell
    roomy: bool = False


@dataclass(frozen=True, eq=False)
class _Trial:
    shape: str
    values: Array
    residuals: Array
    area: float
    variance: float  # of the area, for blocks of unit variance


def terms(names: tuple[str, ...], place: Array, share: Array) -> Array:
    """The baseline's columns, at a scaled time ``place`` and a conversion ``share``."""
    columns = {"step": share, "tilt": share * place, "bow": place**2, "twist": place**3}
    return np.column_stack([np.ones(place.size), place, *(columns[name] for name in names)])


def fit_baseline(
    time: Array, signal: Array, peak: slice, reach: slice, choice: BaselineChoice
) -> Baseline:
    """``peak`` holds the rows from limit to limit, and ``reach`` the quiet rows round them too.

    The flanks are shortened until some shape follows them to within their noise.
    """
    width = peak.stop - peak.start
    height = float(np.ptp(signal[peak]))
    misfits: list[Baseline] = []
    for share in LONGEST_FLANK / 2.0 ** np.arange(4):
        length = max(3, round(share * width))
        before = slice(max(reach.start, peak.start - length), peak.start + 1)
        after = slice(peak.stop - 1, min(reach.stop, peak.stop + length))
        baseline, misfit = _best_shape(time, signal, before, after, choice)
        if misfit > FAITHFUL * height:
            misfits.append(baseline)
        # A cubic may be the tail of a transient at one end, which shorter flanks leave out.
        elif "twist" not in SHAPES[baseline.shape] or share < LONGEST_FLANK:
            break
    if not misfits or baseline.stderr is None:
        return baseline

    def area(values: Array) -> float:
        return float(running_area(time[peak], (signal - values)[peak])[-1])

    # Flanks that follow no shape leave room for judgement, so other fair baselines count too.
    straight = straight_baseline(time, signal, before, after)
    others = np.array([area(straight), *(area(other.values) for other in misfits)])
    stderr = float(np.hypot(baseline.stderr, np.abs(others - area(baseline.values)).max() / 2))
    if choice == "auto" and stderr > WILD * abs(others[0]):
        stub = width // 30 + 1
        before = slice(max(before.start, before.stop - stub), before.stop)
        after = slice(after.start, min(after.stop, after.start + stub))
        chord = straight_baseline(time, signal, before, after)
        return Baseline(chord, "linear", slice(before.start, after.stop), stderr)
    return replace(baseline, stderr=stderr)


def _best_shape(
    time: Array, signal: Array, before: slice, after: slice, choice: BaselineChoice
) -> tuple[Baseline, float]:
    """The shape of least BIC, and what it leaves of the flanks if that is more than noise."""
    rows, width = slice(before.start, after.stop), after.start - before.stop + 2
    lengths = sorted(flank.stop - flank.start for flank in (before, after))
    size = max(1, min(width // 100, lengths[0]))
    blocks = Blocks.over([before, after], size)
    roomy = lengths[0] >= max(6, ROOMY_FLANK * width)
    if blocks.count < 8 or lengths[0] < 2:
        return Baseline(straight_baseline(time, signal, before, after), "linear", rows, None), 0.0
    shapes = (
        _shapes_for(lengths[0] / width, lengths[1] / width, roomy) if choice == "auto" else [choice]
    )
    trials = [_trial(time, signal, before, after, blocks, shape) for shape in shapes]
    closest = min(trials, key=lambda trial: float(trial.residuals @ trial.residuals))
    spare = blocks.count - 2 - len(SHAPES[closest.shape])
    power = max(float(closest.residuals @ closest.residuals) / spare, 1e-300)
    factor = inflation(closest.residuals, blocks.count - spare)
    price = np.log(max(blocks.count / factor, 8.0))
    scores = np.array(
        [
            t.residuals @ t.residuals / (power * factor) + price * len(SHAPES[t.shape])
            for t in trials
        ]
    )
    best = trials[int(scores.argmin())]
    # Rival shapes that the flanks cannot tell apart widen the interval (Buckland et al. 1997).
    weights = np.exp((scores.min() - scores) / 2)
    spreads = [power * factor * t.variance + (t.area - best.area) ** 2 for t in trials]
    stderr = float(np.sqrt(np.average(spreads, weights=weights)))
    if time.size - after.start < SHORT_FLANK * width:
        stderr = float(np.hypot(stderr, _hidden_tail(time, signal, before, after)))
    if choice == "linear":
        best = replace(best, values=straight_baseline(time, signal, before, after))
    scatter = 1.5 * max(noise(signal[rows]), jitter(best.residuals, max(1, blocks.count // 16)))
    misfit = float(np.sqrt(np.mean(best.residuals**2)))
    return Baseline(
        best.values, best.shape, rows, stderr, roomy
    ), misfit if misfit > scatter else 0.0


def _shapes_for(short: float, long: float, roomy: bool) -> list[str]:
    """The shapes that flanks of these lengths, in widths of the peak, can vouch for."""
    if roomy:
        return list(SHAPES)
    if short >= SHORT_FLANK:
        return ["linear", "sigmoid", "curved", "curved sigmoid"]
    return ["linear", "sigmoid"] if long > ROOMY_FLANK else ["linear"]


def _hidden_tail(time: Array, signal: Array, before: slice, after: slice) -> float:
    """A stub of flank at the run's end may be the peak's own tail: the area then at stake."""
    if before.stop - before.start < ROOMY_FLANK * (after.start - before.stop):
        return 0.0
    gap = np.mean(signal[after] - fit_line(time[before], signal[before])(time[after]))
    return float(abs(gap) * (time[after.start] - time[before.stop - 1]) / 4)


def _trial(
    time: Array, signal: Array, before: slice, after: slice, blocks: Blocks, shape: str
) -> _Trial:
    peak = slice(before.stop - 1, after.start + 1)
    place = (time - time[peak].mean()) / np.ptp(time[peak])
    early, late = (terms(SHAPES[shape], place, np.full(time.size, a)) for a in (0.0, 1.0))
    design = blocks.means(np.where((place > 0)[:, None], late, early))
    inverse, observed = np.linalg.pinv(design), blocks.means(signal)
    coefficients = inverse @ observed
    values = early @ coefficients
    if "step" in SHAPES[shape]:
        values = sigmoid_between(time, signal, values, late @ coefficients, before, after)
    area = running_area(time[peak], (signal - values)[peak])
    share = np.clip(area / (area[-1] or 1.0), 0, 1)
    steps = np.gradient(time[peak])
    felt = steps @ terms(SHAPES[shape], place[peak], share) @ inverse
    variance = float(felt @ felt + blocks.size * steps @ steps)
    return _Trial(shape, values, observed - design @ coefficients, float(area[-1]), variance)
