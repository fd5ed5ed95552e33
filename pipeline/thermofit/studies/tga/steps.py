"""Steps of mass loss: the peaks of the DTG, bounded at its minima."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.shared.smoothing import smooth
from thermofit.studies.tga.thermogram import Thermogram

_SMALLEST_STEP = 0.005  # of the initial mass, where the whole loss is large
_SHALLOWEST_VALLEY = 0.08  # of the lower peak beside it
_SIGMA_PER_TERCILE = 2.32  # of the sizes of normal errors
_LOW_PEAK = 0.12  # of the highest
_AVERAGED_OVER = 30.0  # K
_QUIET = 0.002  # of a peak's height
_WIDEST_SHARED_GAP = 80.0  # K; across a longer quiet stretch, two steps do not touch


@dataclass(frozen=True)
class Step:
    """Rows of a run, and what was measured between them."""

    start: int
    peak: int
    end: int
    loss: float  # of the initial mass
    peak_temperature: float  # K
    onset_temperature: float | None  # K; only on a ramp


def find_steps(run: Thermogram) -> list[Step]:
    edges = run.curve.settings.steps
    if edges is None:
        return [measure_step(run, start, end) for start, end in _spans(run)]
    rows = sorted({run.row_at(edge) for edge in edges})
    if len(rows) < 2:
        raise InputError(
            f"{run.curve.file}: the edges in 'steps' lie outside this run. "
            "Give temperatures or times that it passes through."
        )
    return [measure_step(run, start, end) for start, end in pairwise(rows)]


def smallest_loss(run: Thermogram) -> float:
    """The least loss that counts as a step."""
    scaled = float(np.clip(0.05 * np.ptp(run.mass), _SMALLEST_STEP / 5, _SMALLEST_STEP))
    return max(scaled, 4 * run.smoothed.noise)


def measure_step(run: Thermogram, start: int, end: int) -> Step:
    rate = run.loss_rate[start : end + 1]
    # What is steepest should also last: a knock on the balance is no peak.
    lasting = _lost_around(run, run.time[start : end + 1], run.smoothed.width)
    peak = start + int(
        np.where(lasting >= lasting.max() - abs(lasting.max()) / 2, rate, -np.inf).argmax()
    )
    return Step(
        start,
        peak,
        end,
        float(run.mass[start] - run.mass[end]),
        _peak_temperature(run, peak),
        _onset(run, start, peak),
    )


def _peak_temperature(run: Thermogram, peak: int) -> float:
    """At the vertex of a parabola through the top, which lies between rows."""
    reach = max(1, round(run.smoothed.width / 6 / np.median(np.diff(run.time))))
    if not reach <= peak <= run.last - reach:
        return float(run.temperature[peak])
    rows = slice(peak - reach, peak + reach + 1)
    offsets = run.time[rows] - run.time[peak]
    bend, slope, _ = np.polyfit(offsets / offsets[-1], run.loss_rate[rows], 2)
    vertex = np.clip(-slope / (2 * bend), -1, 1) * offsets[-1] if bend < 0 else 0.0
    return float(np.interp(vertex, offsets, run.temperature[rows]))


def _onset(run: Thermogram, start: int, peak: int) -> float | None:
    """Where the tangent at the peak meets the mass before the step (as in ISO 11358)."""
    if run.segment_at(peak).kind != "heating" or peak == start or run.loss_rate[peak] <= 0:
        return None
    onset = run.time[peak] - (run.mass[start] - run.mass[peak]) / run.loss_rate[peak]
    return float(np.interp(onset, run.time, run.temperature))


def _spans(run: Thermogram) -> list[tuple[int, int]]:
    falling, least = _falling(run), smallest_loss(run)
    rate = np.maximum(-smooth(run.time, falling, run.smoothed.width).derivative, 0.0)
    peaks = _distinct_peaks(run, rate, least)
    while peaks:
        spans = _bounded(run, rate, peaks)
        losses = [
            falling[start] - falling[end] if not _is_cooling_down(run, peak) else -np.inf
            for peak, (start, end) in zip(peaks, spans, strict=True)
        ]
        if min(losses) >= least:
            return spans
        del peaks[int(np.argmin(losses))]
    return []


def _is_cooling_down(run: Thermogram, row: int) -> bool:
    """After heating, the buoyancy that returns looks like a loss."""
    segment = run.segment_at(row)
    return segment.kind == "cooling" and segment.start > 0


def _falling(run: Thermogram) -> Array:
    """The nearest curve that never rises, in which knocks and ripples cancel.

    A lasting rise at either end, such as buoyancy, is left out.
    """
    from scipy.optimize import isotonic_regression

    delays = np.linspace(0, run.time[-1] / 30, 4)[:, None]
    last = int(np.interp(run.time - delays, run.time, run.mass).max(axis=0).argmin())
    first = int(np.interp(run.time[: last + 1] + delays, run.time, run.mass).min(axis=0).argmax())
    falling = isotonic_regression(run.mass[first : last + 1], increasing=False).x
    return np.pad(falling, (first, run.last - last), mode="edge")


def _distinct_peaks(run: Thermogram, rate: Array, least: float) -> list[int]:
    """Maxima that stand clear of the valley towards any higher one, in height and in area."""
    padded = np.r_[-1.0, rate, -1.0]
    maxima = np.flatnonzero((rate > padded[:-2]) & (rate >= padded[2:]))
    noise = 5 * _ripple(run)
    maxima = maxima[rate[maxima] > np.maximum(noise[maxima], least / run.time[-1] / 5)]
    heights = rate[maxima]
    valleys = np.minimum.reduceat(rate, maxima) if maxima.size else heights
    peaks = []
    for index, peak in enumerate(maxima):
        before = np.flatnonzero(heights[:index] >= heights[index])
        after = np.flatnonzero(heights[index:] > heights[index])
        level = max(
            valleys[before[-1] : index].min() if before.size else 0.0,
            valleys[index : index + after[0]].min() if after.size else 0.0,
        )
        if heights[index] - level > max(noise[peak], _SHALLOWEST_VALLEY * heights[index]):
            rows = slice(_fall_to(rate, peak, 0, level), _fall_to(rate, peak, run.last, level) + 1)
            higher = maxima[[*before[-1:], *(index + after[:1])]]
            area = np.trapezoid(rate[rows] - level, run.time[rows])
            is_low = heights[index] < _LOW_PEAK * heights.max()
            is_large = area > (5 if is_low else 1) * least
            margin = 1.3 if is_low else 1.0
            if is_large or (area > least / 4 and _outlasts_averaging(run, peak, higher, margin)):
                peaks.append(int(peak))
    return peaks


def _outlasts_averaging(run: Thermogram, peak: int, higher: Array, margin: float) -> bool:
    """Whether valleys still part a slight peak from its higher neighbours, in a broad average."""
    lost = _averaged_rate(run, peak)
    between = [lost[min(peak, other) : max(peak, other) + 1].min() for other in higher]
    return bool(lost[peak] > margin * max(between, default=0.0))


def _averaged_rate(run: Thermogram, peak: int) -> Array:
    """The DTG in a moving average that is broad for the segment of ``peak``."""
    ramp = abs(run.segment_at(peak).rate)
    reach = min(_AVERAGED_OVER / 2 / ramp, run.time[-1] / 50) if ramp else 2 * run.smoothed.width
    return _lost_around(run, run.time, reach) / (2 * reach)


def _lost_around(run: Thermogram, times: Array, reach: float) -> Array:
    before, after = (np.interp(times + way * reach, run.time, run.mass) for way in (-1, 1))
    return before - after


def _ripple(run: Thermogram) -> Array:
    """The DTG's scatter in each segment. A balance wanders more than its white noise implies."""
    broad = smooth(run.time, run.measured, 5 * run.smoothed.width).derivative
    wander = np.abs(run.smoothed.derivative - broad)
    ripple = np.full(run.time.size, run.smoothed.derivative_noise)
    for segment in run.curve.segments:
        if np.ptp(run.time[segment.rows]) > 15 * run.smoothed.width:
            typical = _SIGMA_PER_TERCILE * np.quantile(wander[segment.rows], 1 / 3)
            ripple[segment.rows] = max(typical, run.smoothed.derivative_noise)
    return ripple


def _fall_to(rate: Array, peak: int, limit: int, level: float) -> int:
    """The first row from ``peak`` towards ``limit`` that is down to ``level``, else ``limit``."""
    way = 1 if limit >= peak else -1
    low = (rate[peak : limit + 1] if way > 0 else rate[limit : peak + 1][::-1]) <= level
    return peak + way * int(low.argmax()) if low.any() else limit


def _bounded(run: Thermogram, rate: Array, peaks: list[int]) -> list[tuple[int, int]]:
    starts, ends = [_outer_edge(run, rate, peaks[0], 0)], []
    for before, after in pairwise(peaks):
        level = rate[before:after].min() + _QUIET * min(rate[before], rate[after])
        end, start = _fall_to(rate, before, after, level), _fall_to(rate, after, before, level)
        on_one_ramp = run.segment_at(end) == run.segment_at(start) and run.segment_at(end).rate
        if on_one_ramp and run.temperature[start] - run.temperature[end] < _WIDEST_SHARED_GAP:
            end = start = (end + start) // 2
        ends.append(end)
        starts.append(start)
    return list(zip(starts, [*ends, _outer_edge(run, rate, peaks[-1], run.last)], strict=True))


def _outer_edge(run: Thermogram, rate: Array, peak: int, limit: int) -> int:
    """Where the loss dies away for good, towards an end of the run. A brief dip is not the end."""
    averaged, rows = _averaged_rate(run, peak), slice(min(peak, limit), max(peak, limit) + 1)
    quiet = _QUIET * averaged[peak]
    level = max(rate[rows].min(), averaged[rows].min(), 0.0) + quiet
    if level > 2 * quiet and rate[limit] <= level:
        return limit  # still falling when the record ends
    beyond = _fall_to(averaged, peak, limit, level)
    return _fall_to(-rate, beyond, peak, -level - 2 * run.smoothed.derivative_noise)
