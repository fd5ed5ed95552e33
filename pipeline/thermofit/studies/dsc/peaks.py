"""Find the peaks of one segment, in either direction, from the tallest down."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.dsc.extremes import Extreme, extremes
from thermofit.studies.dsc.limits import (
    Descent,
    Ending,
    Side,
    find_sides,
    jitter,
    moving_mean,
    slope_of,
    slope_trend,
)
from thermofit.studies.shared.baselines import running_area
from thermofit.studies.shared.smoothing import noise

FEWEST_ROWS = 15
MOST_NODES = 3000
MOST_TRIES = 10
SMALLEST_PEAK = 0.03  # of the segment's whole range of heat flow
CUT_OFF = 0.03  # of the height, still above the baseline where the curve ends


@dataclass(frozen=True)
class Span:
    """A peak from ``start`` to ``end``, with flanks out to ``first`` and ``last``; times in s."""

    first: float
    start: float
    apex: float
    end: float
    last: float
    width: float  # at half height
    height: float  # negative for a peak that points down
    endings: tuple[Ending, Ending]
    gaps: tuple[float, float] = (0.0, 0.0)  # each limit's level above the other's, in heights

    @property
    def cut(self) -> tuple[bool, bool]:
        """Whether the curve begins, and whether it ends, inside the peak."""
        early, late = (
            ending == "open" and gap > CUT_OFF
            for ending, gap in zip(self.endings, self.gaps, strict=True)
        )
        return early, late


def find_peaks(time: Array, signal: Array, settled: float, hold: bool = False) -> list[Span]:
    """The peaks, in order of time. What tops out before ``settled`` (s) may be a transient."""
    if time.size < FEWEST_ROWS or np.ptp(signal) == 0:
        return []
    grid, values = _evenly(time, signal)
    sigma, extent = noise(values), float(np.ptp(moving_mean(values, 2)))
    free = np.ones(grid.size, dtype=bool)
    tried = {sign: np.zeros(grid.size, dtype=bool) for sign in (1, -1)}
    spans: list[Span] = []
    for _ in range(MOST_TRIES):
        found = [e for e in _extremes(values, sigma, free, hold) if not tried[e.sign][e.apex]]
        candidate = max(found, key=lambda extreme: extreme.height, default=None)
        if candidate is None or candidate.height < SMALLEST_PEAK * extent:
            break
        apex, (early, late) = candidate.apex, candidate.halves
        tried[candidate.sign][apex - early : apex + late + 1] = True
        span = _examine(grid, values, sigma, free, candidate, hold)
        if span and _is_peak(span, settled, float(np.ptp(grid)), extent, hold):
            spans.append(span)
            inside = (grid > span.start) & (grid < span.end)
            free &= ~inside
            level = moving_mean(values, candidate.width // 25)
            values = np.where(inside, np.interp(grid, grid[~inside], level[~inside]), values)
            if free.sum() < FEWEST_ROWS:
                break
    return _keep_flanks_apart(sorted(spans, key=lambda span: span.apex))


def join_neighbours(spans: list[Span]) -> list[Span]:
    """Peaks of one direction that follow closely, as one event: a double crystallisation peak."""
    joined: list[Span] = []
    for span in spans:
        head = joined[-1] if joined else None
        if head and head.height * span.height > 0 and span.start - head.end < 2 * head.width:
            joined[-1] = replace(
                max(head, span, key=lambda one: abs(one.height)),
                first=head.first,
                start=head.start,
                end=span.end,
                last=span.last,
                endings=(head.endings[0], span.endings[1]),
                gaps=(head.gaps[0], span.gaps[1]),
            )
        else:
            joined.append(span)
    return joined


def _evenly(time: Array, signal: Array) -> tuple[Array, Array]:
    """Means over equal cells where rows are plenty, and interpolated values where not."""
    count = int(min(np.ptp(time) / np.median(np.diff(time)) + 1.5, 2 * time.size))
    if count <= MOST_NODES:
        grid = np.linspace(time[0], time[-1], count)
        return grid, np.interp(grid, time, signal)
    edges = np.linspace(time[0], time[-1], count // -(-count // MOST_NODES) + 1)
    means = np.diff(np.interp(edges, time, running_area(time, signal))) / np.diff(edges)
    return np.linspace(time[0], time[-1], means.size), means


def _extremes(values: Array, sigma: float, free: Array, hold: bool) -> list[Extreme]:
    slope = slope_of(values, max(1, values.size // 100))
    trend, scatter = slope_trend(slope, free, degree=0)
    if scatter > 0.15 * np.abs(slope - trend).max():  # no slope prevails
        trend = np.full(slope.size, 0.0 if hold else slope.mean())
    levelled = values - np.cumsum(trend)
    spread = max(float(np.ptp(moving_mean(levelled, values.size // 200))), 1e-300)
    half = int(min((sigma / (0.01 * spread)) ** 2 / 2, values.size // 60))
    levelled = moving_mean(moving_mean(levelled, half), half)
    return [found for found in extremes(levelled, 0.03 * np.ptp(levelled)) if free[found.apex]]


def _descents(values: Array, sigma: float, free: Array, peak: Extreme, hold: bool) -> list[Descent]:
    apex, width = peak.apex, peak.width
    needed = (30 * sigma * width / peak.height) ** (2 / 3) / 2
    half = int(np.clip(needed, min(3 * needed, width / 10) + width / 50, width / 5))
    slope, signal = peak.sign * slope_of(values, half), peak.sign * moving_mean(values, half)
    nodes = np.arange(values.size) - apex
    beside = free & ((nodes < -2.5 * peak.halves[0]) | (nodes > 2.5 * peak.halves[1]))
    scatter = 1.2 * sigma / (2 * half + 1) ** 1.5 if half else 0.6 * sigma
    if beside.sum() > max(8, 0.5 * width):
        trend, wander = slope_trend(slope, beside, degree=2 if beside.sum() > 3 * width else 0)
        scatter = max(scatter, jitter(slope[beside], 3 * half + 2))
    else:
        chord = (signal[-1] - signal[0]) / slope.size
        # In a hold, a steep chord is no drift: one end lies in a transient or in the peak.
        lands = (
            abs(signal[-1] - signal[0]) < 0.15 * peak.height
            and abs(slope[-1] - chord) * width < 0.4 * peak.height
        )
        trend, wander = np.full(slope.size, 0.0 if hold and not lands else chord), scatter
    level, wander = signal - np.cumsum(trend), max(wander, scatter)
    descents = []
    for step, reach in zip((-1, 1), peak.halves, strict=True):
        taken = np.flatnonzero((~free | (level > level[apex] + 0.3 * peak.height))[apex::step])
        rows = np.arange(values.size)[apex::step][: taken[0] if taken.size else None]
        fall = -step * (slope - trend)[rows]
        reach = min(reach, rows.size - 1)
        descents.append(Descent(signal[rows], level[rows], fall, reach, scatter, wander))
    return descents


def _examine(
    grid: Array, values: Array, sigma: float, free: Array, peak: Extreme, hold: bool
) -> Span | None:
    """The peak's limits, or None where it does not stand out from the baseline's wander."""
    early, late = _descents(values, sigma, free, peak, hold)
    if peak.width < 3 or early.half < 1 or min(early.level.size, late.level.size) < 1:
        return None
    sides = find_sides(early, late, peak.height)
    ends = (peak.apex - sides[0].limit, peak.apex + sides[1].limit)
    before, after = (
        replace(side, ending="pause") if side.ending == "open" and 0 < end < grid.size - 1 else side
        for side, end in zip(sides, ends, strict=True)
    )
    if not _stands_out(values, peak, (early, late), (before, after), hold):
        return None
    gap = float(early.level[before.limit] - late.level[after.limit]) / peak.height
    first, start, top, end, last = grid[
        peak.apex + np.array([-before.reach, -before.limit, 0, after.limit, after.reach])
    ].tolist()
    width, height = peak.width * float(grid[1] - grid[0]), peak.sign * peak.height
    endings = (before.ending, after.ending)
    return Span(first, start, top, end, last, width, height, endings, (gap, -gap))


def _stands_out(
    values: Array,
    peak: Extreme,
    descents: tuple[Descent, Descent],
    sides: tuple[Side, Side],
    hold: bool,
) -> bool:
    early, late = descents
    drops = [d.level[0] - d.level[side.limit] for d, side in zip(descents, sides, strict=True)]
    if min(d.half * d.steepest for d in descents if d.half) > 3 * peak.height:
        return False  # a plateau between two steep walls
    falling = (
        late.fall[-1] * peak.width > 0.2 * peak.height
        and 0.02 * drops[0] < drops[1] < 0.9 * drops[0]
    )
    if hold and falling and sides[1].ending == "open" and peak.width > 0.2 * values.size:
        return late.contrast > 7  # the hold ended on the way down
    if sides[1].ending == "open" and drops[1] < 0.5 * drops[0]:
        lasting = early.half > max(4, (0.03 if hold else 0.007) * values.size)
        rising = early.half * early.steepest < 1.5 * peak.height < 2 * drops[0]
        return sides[0].ending == "quiet" and lasting and rising and early.contrast > 12
    if drops[1] < 0.5 * peak.height or (sides[0].ending != "open" and min(drops) < max(drops) / 3):
        return False  # the corner of a step, or the valley between two peaks
    if "quiet" not in (sides[0].ending, sides[1].ending) and peak.width > 0.2 * values.size:
        # Unlike a bow in the baseline, a peak that fills the curve flattens at its feet.
        flat = [
            abs(d.fall[side.limit]) < 0.3 * d.steepest
            for d, side in zip(descents, sides, strict=True)
        ]
        return flat[1] and (hold or flat[0]) and late.contrast > 7
    if min(early.contrast, late.contrast) > 7:
        return True
    # On a baseline that is nowhere straight, a peak must be narrow, tall and smooth.
    return bool(
        peak.width < 0.15 * values.size
        and peak.height > 0.1 * np.ptp(values)
        and peak.height > 30 * noise(values[:: max(1, peak.width // 6)])
    )


def _is_peak(span: Span, settled: float, duration: float, extent: float, hold: bool) -> bool:
    """Rules out the transient at a segment's start."""
    if span.endings[0] != "open" or abs(span.gaps[0]) < 0.15 or span.cut[1]:
        return True
    if hold:
        ends = span.endings[1] in ("quiet", "open")  # else it is the dip before the true peak
        return span.apex > settled and ends and abs(span.height) > 0.15 * extent
    narrow = span.endings[1] == "quiet" and span.width < 0.2 * duration
    return span.apex > settled and narrow and span.gaps[0] > 0


def _keep_flanks_apart(spans: list[Span]) -> list[Span]:
    kept = list(spans)
    for index, (head, tail) in enumerate(pairwise(spans)):
        kept[index] = replace(kept[index], last=max(head.end, min(head.last, tail.start)))
        kept[index + 1] = replace(tail, first=min(tail.start, max(tail.first, head.end)))
    return kept
