"""Cutting a log of measured power into the stretches where the power was held."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from thermofit.arrays import Array

FEWEST_ROWS = 6
SMALLEST_STEP = 0.01  # of the power; nearer levels are one step
MOST_DRIFT = 0.03  # of the power, over the later half of a hold
GLITCH = 15.0  # s; in a long log, a briefer dip of the power is no step
LONG_GAP = 60  # sampling intervals; the power may have been anything meanwhile


def find_holds(time: Array, power: Array) -> list[slice]:
    """The rows of each hold. Ramps, and stretches too short to judge, belong to none.

    >>> find_holds(np.arange(20.0), np.repeat([0.0, 50.0], 10))
    [slice(0, 10, None), slice(10, 20, None)]
    """
    if len(time) < FEWEST_ROWS:
        return []
    intervals = np.diff(time)
    gaps = np.flatnonzero(intervals > LONG_GAP * np.median(intervals)) + 1
    width = min(len(power) / 400, 2 * GLITCH / np.median(intervals), 61)
    smooth = running_median(power, max(int(width) | 1, 5))
    floor = 0.002 * float(np.abs(smooth).max())
    tolerance = max(SMALLEST_STEP, 4 * _wander(smooth))
    holds = []
    for first, last in pairwise([0, *gaps.tolist(), len(time)]):
        borders = _change_points(power, smooth, first, last)
        borders = _join_ramps(_join_near_levels(borders, smooth, tolerance, floor), smooth)
        holds += [slice(start, stop) for start, stop in pairwise(borders)]
    # However few the rows before the heater is first switched on, they show the offsets.
    idle = holds[:1] if np.abs(power[holds[0]]).max() <= 5 * floor else []
    rest = holds[len(idle) :]
    return idle + [rows for rows in rest if _is_held(smooth[rows], power[rows], tolerance, floor)]


def running_median(values: Array, width: int = 5) -> Array:
    """Takes out spikes, and leaves the edge of a step where it is."""
    padded = np.pad(values, width // 2, mode="edge")
    return np.median(sliding_window_view(padded, width), axis=1)


def sample_noise(values: Array) -> float:
    """The standard deviation of one reading, from differences; steps and trends do not count."""
    if len(values) < 3:
        return 0.0
    differences = np.diff(values)
    return float(1.048 * np.median(np.abs(differences - np.median(differences))))


def _wander(power: Array) -> float:
    """How far, as a share, the level strays while it is held: slow noise, as from the mains."""
    width = int(np.clip(len(power) // 100, 1, 30))
    means = power[: len(power) // width * width].reshape(-1, width).mean(axis=1)
    heated = np.minimum(means[1:], means[:-1]) > 0.1 * np.abs(means).max()
    if not heated.any():
        return 0.0
    return float(1.48 * np.median(np.abs(np.diff(means)[heated]) / means[1:][heated]))


def _change_points(power: Array, smooth: Array, first: int, last: int) -> list[int]:
    """Binary segmentation, against each stretch's own noise."""
    borders, waiting = [first, last], [(first, last)]
    while waiting:
        start, stop = waiting.pop()
        values, size = smooth[start:stop], stop - start
        if size < 2:
            continue
        left = np.arange(1, size)
        contrast = np.abs(np.cumsum(values - values.mean())[:-1]) / np.sqrt(
            left * (1 - left / size)
        )
        noise = max(sample_noise(power[start:stop]), 1e-3 * float(np.abs(values).max()))
        if contrast.max() > 5 * noise:
            cut = start + int(contrast.argmax()) + 1
            borders.append(cut)
            waiting += [(start, cut), (cut, stop)]
    return sorted(borders)


def _join_near_levels(borders: list[int], power: Array, share: float, floor: float) -> list[int]:
    totals = np.concatenate([[0.0], np.cumsum(power)])
    kept = np.array(borders)
    while len(kept) > 2:
        levels = np.diff(totals[kept]) / np.diff(kept)
        allowed = np.maximum(share * np.maximum(levels[1:], levels[:-1]), floor)
        apart = np.abs(np.diff(levels)) / allowed
        if apart.min() >= 1:
            break
        kept = np.delete(kept, apart.argmin() + 1)
    return list(kept.tolist())


def _join_ramps(borders: list[int], power: Array) -> list[int]:
    """Undo the cuts through a ramp, where both sides slope towards each other's level."""
    pieces = [power[start:stop] for start, stop in pairwise(borders)]
    cuts = []
    for cut, (before, after) in zip(borders[1:-1], pairwise(pieces), strict=True):
        step = after.mean() - before.mean()
        if min(_change(before) * step, _change(after) * step) < 0.3 * step**2:
            cuts.append(cut)
    return [borders[0], *cuts, borders[-1]]


def _change(values: Array) -> float:
    """From the first row to the last, along a straight line."""
    half = len(values) // 2
    return float(2 * (values[-half:].mean() - values[:half].mean())) if half else 0.0


def _is_held(smooth: Array, power: Array, tolerance: float, floor: float) -> bool:
    if len(smooth) < FEWEST_ROWS:
        return False
    later = smooth[len(smooth) // 2 :]
    by_chance = 16 * sample_noise(power) / np.sqrt(len(later))
    allowed = max(max(MOST_DRIFT, tolerance) * abs(later.mean()), floor, by_chance)
    return abs(_change(later)) <= allowed
