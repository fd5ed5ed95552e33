"""Where a peak leaves its baseline and where it returns, on an evenly sampled curve.

The search runs on the slope, in which a drifting baseline is a slow trend and a glass
transition is as local as a peak.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from thermofit.arrays import Array

# quiet: a straight baseline follows. pause: another event does. overlap: it comes before the
# curve is back at the baseline. open: the curve ends first.
Ending = Literal["quiet", "pause", "overlap", "open"]

QUIET_SLOPE = 0.002  # of the peak's steepest slope


@dataclass(frozen=True)
class Side:
    """Counted in nodes from the apex: the peak's limit, and the far end of its flank."""

    limit: int
    reach: int
    ending: Ending


@dataclass(frozen=True)
class Descent:
    """One side of a peak, read outwards from its apex, with the peak pointing up."""

    signal: Array
    level: Array  # the signal less the baseline's trend
    fall: Array  # slope, positive where the curve descends
    half: int  # where half of the height is lost
    scatter: float  # of the slope, from noise
    wander: float  # of the slope about its trend, on the baseline

    @property
    def steepest(self) -> float:
        return float(self.fall[: 2 * self.half + 2].max())

    @property
    def threshold(self) -> float:
        tolerated = np.clip(3.3 * self.wander, QUIET_SLOPE * self.steepest, 0.04 * self.steepest)
        return max(3.3 * self.scatter, float(tolerated))

    @property
    def contrast(self) -> float:
        return self.steepest / self.wander if self.wander else np.inf


def moving_mean(values: Array, half: int) -> Array:
    """The mean of ``2 half + 1`` nodes; the ends are mirrored through a line fitted to them."""
    half = min(half, (values.size - 1) // 2)
    if half < 1:
        return values
    ends = []
    for end in (values[: half + 1], values[: -half - 2 : -1]):
        pivot = np.polyfit(np.arange(half + 1), end, 1)[1]
        ends.append(2 * pivot - end[1:])
    total = np.cumsum(np.r_[0.0, ends[0][::-1], values, ends[1]])
    return (total[2 * half + 1 :] - total[: -2 * half - 1]) / (2 * half + 1)


def slope_of(values: Array, half: int) -> Array:
    return np.gradient(moving_mean(moving_mean(values, half), half))


def jitter(values: Array, lag: int) -> float:
    """The noise between values ``lag`` apart, which an instrument's filter does not hide."""
    if values.size < 5 * lag:
        return 0.0
    bends = values[2 * lag :] - 2 * values[lag:-lag] + values[: -2 * lag]
    return float(np.median(np.abs(bends))) / 1.65


def slope_trend(slope: Array, free: Array, degree: int) -> tuple[Array, float]:
    """The baseline's slope at each node and its scatter, from the calmest ``free`` nodes."""
    place = np.linspace(-1, 1, slope.size)
    x, y = place[free], slope[free]
    ranked, share = np.sort(y), max(1, int(0.3 * y.size))
    densest = int(np.argmin(ranked[share:] - ranked[:-share]))
    trend = np.array([ranked[densest + share // 2]])
    for step in range(12):
        away = np.abs(y - np.polyval(trend, x))
        scatter = float(np.quantile(away, 0.3)) / 0.385
        calm = away <= 3 * scatter
        if calm.sum() < 8 or np.ptp(x[calm]) < 0.2:
            break
        # A trend that rests on one end alone would swing wide at the other.
        order = min(degree, step // 2, int(1.3 * np.ptp(x[calm])))
        trend = np.polyfit(x[calm], y[calm], order)
    return np.polyval(trend, place), scatter


def find_sides(early: Descent, late: Descent, height: float) -> tuple[Side, Side]:
    """Both limits. A baseline found on one side tells the level to expect on the other."""
    width = max(2, early.half + late.half)
    quiet = [_first_quiet(descent, width) for descent in (early, late)]
    if quiet[0] and quiet[1]:
        quiet = [
            _past_shoulder(early, quiet[0], late, quiet[1], height),
            _past_shoulder(late, quiet[1], early, quiet[0], height),
        ]
    pairs = zip((early, late), quiet, strict=True)
    levels = [float(descent.level[side.limit]) for descent, side in pairs if side]
    levels = levels or [max(float(early.level.min()), float(late.level.min()))]
    first = _side(early, quiet[0], levels, height)
    second = _side(late, quiet[1], levels, height)
    return first, second


def _first_quiet(descent: Descent, width: int) -> Side | None:
    """The first stretch that follows the trend, or is straight for longer at a slope near it."""
    fall, threshold = descent.fall, descent.threshold
    found = _stretch(np.abs(fall) <= threshold, descent.half, max(2, round(0.6 * width)))
    lag = max(2, width // 2)
    if fall.size > descent.half + 3 * lag:
        bend = np.abs(fall[lag:] - fall[:-lag])
        straight = (bend <= max(0.7 * threshold, 4 * descent.scatter)) & (
            np.abs(fall[:-lag]) <= 0.1 * descent.steepest
        )
        other = _stretch(straight, descent.half, 2 * lag)
        if other and (found is None or other[0] + width < found[0]):
            found = other
    if found is None:
        return None
    return _with_margin(descent, found[0], lag)


def _stretch(good: Array, start: int, length: int) -> tuple[int, int] | None:
    """The first run of ``length`` good nodes; a third of that will do at the curve's end."""
    edges = start + np.flatnonzero(np.diff(np.r_[False, good[start:], False]))
    for first, stop in zip(edges[::2], edges[1::2], strict=True):
        if stop - first >= (length if stop < good.size else max(2, length // 3)):
            return int(first), int(stop)
    return None


def _with_margin(descent: Descent, start: int, lag: int) -> Side:
    """Noise hides the end of a tail, so the limit moves out by as far as the tail would last."""
    fall, threshold, steepest = descent.fall, descent.threshold, descent.steepest
    usual = np.median(fall[start : start + 2 * lag])
    busy = np.abs(fall[start:] - usual) > max(2 * threshold, 0.02 * steepest)
    reach = start + (max(0, int(busy.argmax()) - lag // 2) if busy.any() else busy.size - 1)
    steep = np.flatnonzero(fall[:start] > max(0.3 * steepest, 2 * threshold))
    decay = (start - steep[-1]) / np.log(max(2, 0.3 * steepest / threshold)) if steep.size else lag
    margin = decay * np.log(max(1.0, threshold / (QUIET_SLOPE * max(steepest, threshold))))
    return Side(start + int(min(margin, 2 * lag, 0.6 * (reach - start))), reach, "quiet")


def _past_shoulder(descent: Descent, side: Side, other: Descent, base: Side, height: float) -> Side:
    """A flat shoulder passes for a baseline, until it sinks towards the other side's level.

    A broad one also bends the trend, so the other flank's own line is tried as well.
    """
    width = max(2, descent.half + other.half)
    moved = _sunk(descent, side, float(other.level[base.limit]), height, width)
    flank = np.arange(base.limit, base.reach + 1)
    if moved is side and flank.size > 2 * width:
        line = np.polyfit(-flank, other.signal[flank], 1)
        level = descent.signal - np.polyval(line, np.arange(descent.signal.size))
        fall = descent.fall + np.gradient(descent.level - level)
        moved = _sunk(replace(descent, level=level, fall=fall), side, 0.0, height, width)
    return moved


def _sunk(descent: Descent, side: Side, base: float, height: float, width: int) -> Side:
    excess = descent.level[side.limit] - base
    fall = moving_mean(descent.fall[side.limit : side.limit + 20 * width], width // 3)
    if excess < 0.015 * height or fall.size < width:
        return side
    steepest = int(fall[: 5 * width].argmax())
    sunk = steepest + int(np.argmax(fall[steepest:] < 0.12 * fall[steepest]))
    lost = descent.level[side.limit] - descent.level[side.limit + sunk]
    stays = np.abs(fall[sunk : sunk + width]).max() < 0.6 * fall[steepest]
    if not (stays and max(0.4 * excess, 0.012 * height) < lost < 1.5 * excess + 0.05 * height):
        return side
    limit = min(side.limit + sunk + (sunk - steepest) // 3, descent.level.size - 1)
    return Side(limit, _with_margin(descent, limit, width // 2).reach, "quiet")


def _side(descent: Descent, quiet: Side | None, levels: list[float], height: float) -> Side:
    last = descent.level.size - 1
    pauses = _pauses(descent, quiet.limit if quiet else last)
    for node, turns in pauses:
        allowed = (0.08 if turns else 0.03) * height
        if any(abs(descent.level[node] - level) <= allowed for level in levels):
            beyond = descent.fall[node + descent.half // 2 : node + 3 * descent.half]
            bend = 0.04 * descent.steepest + 4 * descent.scatter
            if beyond.size > descent.half and np.ptp(beyond) < bend and beyond.min() > -3 * bend:
                # It is only the baseline, at another slope.
                return _with_margin(descent, node + descent.half // 2, descent.half)
            flank = max(1, descent.half // 8)
            return Side(max(1, node - flank), min(last, node + flank), "pause")
    if quiet:
        return quiet
    valleys = [node for node, turns in pauses if turns]
    edge = Side(last, last, "open")
    if pauses and not valleys and descent.level[last] < min(levels) - 0.15 * height:
        return replace(edge, limit=pauses[-1][0], reach=pauses[-1][0], ending="overlap")
    if valleys and descent.level[last] > descent.level[valleys].min() + 0.02 * height:
        deep = descent.level[valleys] <= descent.level[valleys].min() + 0.1 * height
        node = valleys[int(deep.argmax())]
        return replace(edge, limit=node, reach=node, ending="overlap")
    return edge


def _pauses(descent: Descent, stop: int) -> list[tuple[int, bool]]:
    """Where the descent all but halts and then resumes, or turns into a rise (``True``)."""
    fall = descent.fall[: stop + 1]
    pauses = []
    calm = np.abs(fall) <= max(0.25 * descent.steepest, descent.threshold)
    calm[:-1] |= fall[:-1] * fall[1:] < 0
    calm[: descent.half] = False
    for first in np.flatnonzero(calm[1:] & ~calm[:-1]) + 1:
        if fall[first - 1] <= 0:
            continue
        stretch = fall[first:]
        lowest = np.minimum.accumulate(stretch)
        turned = np.flatnonzero(stretch < -descent.threshold - 2 * descent.scatter)
        resumed = np.flatnonzero(stretch > 2 * np.maximum(lowest, 0) + 2 * descent.threshold)
        turns = bool(turned.size) and not (resumed.size and resumed[0] < turned[0])
        if turns:
            pauses.append(
                (int(first + descent.level[first : first + turned[0] + 1].argmin()), True)
            )
        elif resumed.size:
            pauses.append((int(first + np.abs(stretch[: resumed[0]]).argmin()), False))
    return pauses
