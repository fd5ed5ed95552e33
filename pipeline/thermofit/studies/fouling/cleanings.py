"""Cleanings: sudden, lasting drops of the resistance that the flows do not explain."""

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.fouling.clean_shape import Shape, ridge
from thermofit.studies.fouling.history import Blocks, History, blocks_of
from thermofit.studies.shared.exchange.screening import spread

MOST_BLOCKS = 4000
SIGNIFICANCE = 6.0  # standard deviations
SMALLEST_DROP = 0.03  # of the clean resistance
SHAPE_MISFIT = 0.003  # what the flow correction may leave unexplained, for a row, likewise
KNOTS = 12
LONG_GAP = 24  # usual intervals between rows
BESIDE_A_GAP = 8  # rows


def spikes(history: History, shape: Shape) -> Array:
    """A mask of lone rows whose resistance is far from their neighbours'."""
    from scipy.ndimage import median_filter

    level = np.log(history.resistance / shape.nominal)
    if len(level) < 50:
        return np.zeros(len(level), dtype=bool)
    stray = level - median_filter(level, size=7, mode="mirror")
    usual = history.sigma / history.resistance
    scatter = spread(np.diff(level) / usual[1:]) / np.sqrt(2)
    return np.abs(stray) > np.maximum(SIGNIFICANCE * scatter * usual, SMALLEST_DROP)


def find_cleanings(history: History, shape: Shape) -> tuple[list[int], float]:
    """The first row after each cleaning, and a first estimate of the clean resistance.

    A cleaning that is not yet found spoils the flow correction, and a poor correction hides a
    cleaning, so the two are found in turn.
    """
    blocks = blocks_of(history.time, MOST_BLOCKS)
    clean = float(np.quantile(blocks.mean(history.resistance / shape.nominal), 0.05))
    excess = history.resistance / clean - shape.nominal
    block_excess, terms, time = (blocks.mean(v) for v in (excess, shape.terms, history.time))
    steps: list[int] = []
    for _ in range(3):
        trend = np.c_[_hats(time), np.arange(len(time))[:, None] >= np.array(steps, dtype=int)]
        found = ridge(trend, terms, block_excess, SHAPE_MISFIT * np.sqrt(len(time)))[1]
        weights = np.clip(found, -3, 3)
        last, steps = steps, _drops(block_excess - terms @ weights)
        if steps == last or len(steps) > 100:
            break
    level = 1 + excess - shape.terms @ weights
    rows = {_locate(level, history.time, blocks, step) for step in steps}
    return sorted(rows | _drops_in_gaps(level, history.time, rows)), clean


def _drops_in_gaps(level: Array, time: Array, known: set[int]) -> set[int]:
    """The deposit regrows during a gap, so a cleaning in it leaves only a small, passing drop."""
    pauses = np.diff(time)
    noise = spread(np.diff(level)) / np.sqrt(BESIDE_A_GAP)
    found: set[int] = set()
    for row in np.flatnonzero(pauses > LONG_GAP * np.median(pauses)) + 1:
        before, after = level[max(row - BESIDE_A_GAP, 0) : row], level[row : row + BESIDE_A_GAP]
        drop = np.median(before) - np.median(after)
        alone = all(abs(row - other) > BESIDE_A_GAP for other in known | found | {0, len(level)})
        if alone and drop > max(SIGNIFICANCE * noise, 2 * SMALLEST_DROP):
            found.add(int(row))
    return found


def _hats(time: Array) -> Array:
    """A basis of broken lines."""
    count = int(np.clip(len(time) // 15, 2, KNOTS))
    knots = np.quantile(time, np.linspace(0, 1, count))
    return np.column_stack([np.interp(time, knots, unit) for unit in np.eye(count)])


def _drops(level: Array) -> list[int]:
    """Where the mean after a point is far below the mean before it, over any of several widths."""
    total, size = np.r_[0.0, np.cumsum(level)], len(level)
    found: list[int] = []
    for width in (1, 2, 4, 8, 16, 32, 64, 128):
        if width > max(size // 25, 1) or size < 8:
            break
        places = np.arange(width, size - width + 1)
        drop = (2 * total[places] - total[places - width] - total[places + width]) / width
        least = max(np.median(drop) + SIGNIFICANCE * spread(drop), SMALLEST_DROP)
        tried = np.zeros(size + 1, dtype=bool)
        for index in sorted(np.flatnonzero(drop > least), key=lambda index: -drop[index]):
            place = int(places[index])
            if tried[place] or any(abs(place - other) <= 2 * width for other in found):
                continue
            tried[max(place - width, 0) : place + width] = True
            start = max(place - width, 0)
            place = start + 1 + int(np.argmax(_split_gain(level[start : place + width])))
            if _is_a_step(level, place, width, drop[index]):
                found.append(place)
    return sorted(found)


def _is_a_step(level: Array, place: int, width: int, drop: float) -> bool:
    """A passing upset does not last, and a gradual decline has no jump between its two lines."""
    reach = max(3 * width, len(level) // 150, 5)
    before, after = level[max(place - reach, 0) : place], level[place : place + reach]
    if min(len(before), len(after)) < 3 or np.median(before) - np.median(after) < drop / 3:
        return False
    long_before = level[max(place - max(len(level) // 30, reach), 0) : place]
    if np.median(long_before) - np.median(after[: max(width, 3)]) < drop / 4:
        return False
    ends = [np.polyfit(np.arange(len(side)) + 0.5, side, 1)[1] for side in (before[::-1], after)]
    return bool(ends[0] - ends[1] > drop / 2)


def _split_gain(level: Array) -> Array:
    """The sum of squares that a step down explains, at each place between two entries."""
    before = np.arange(1, len(level))
    lead = np.cumsum(level - level.mean())[:-1]
    return lead * np.abs(lead) * len(level) / (before * (len(level) - before))


def _locate(level: Array, time: Array, blocks: Blocks, step: int) -> int:
    """The row of a step between two blocks. Of rows that fit alike, one after a pause wins."""
    edges = np.r_[blocks.starts, len(level)]
    start, stop = edges[max(step - 4, 0)], edges[min(step + 4, len(edges) - 1)]
    gain = _split_gain(level[start:stop])
    noise = spread(np.diff(level[start:stop])) ** 2 / 2
    pauses = np.diff(time[start:stop])
    likely = (gain >= gain.max() - 12 * noise) & (pauses > 3 * np.median(pauses))
    return int(start + 1 + np.argmax(np.where(likely, pauses, 0) if likely.any() else gain))
