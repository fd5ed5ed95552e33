"""Whether a temperature drop settled during one hold, and at what level.

The hold is cut into blocks, whose means are nearly independent whatever the noise does from row
to row. A level with a decaying transient is fitted to them, from the earliest block that it suits.
"""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.holds import sample_noise
from thermofit.studies.heatpipe.oscillation import find_frequencies, waves_at

BLOCKS = 24
TIME_CONSTANTS = 2.5  # a hold must last this many for its transient to be extrapolated
MOST_REMAINING = 0.025  # of the drop, still to come at the end of the hold
MOST_CREEP = 0.01  # of the drop, over the later half of the hold
MOST_DOUBT = 0.06  # of the drop: half the 95 % interval
_STARTS = (1, 2, 3, 4, 6, 8, 12)  # in 24ths of the hold


@dataclass(frozen=True)
class Averager:
    """Turns any series of one hold into block means, free of the hold's oscillation."""

    edges: Array
    waves: Array  # rows by waves
    amplitudes: Array  # gives the waves' amplitudes from the rows

    def blocks(self, values: Array) -> Array:
        sums = np.add.reduceat(values, self.edges[:-1], axis=0)
        return (sums.T / np.diff(self.edges)).T

    def calm(self, values: Array) -> Array:
        return self.blocks(values - self.waves @ (self.amplitudes @ values))


@dataclass(frozen=True)
class Approach:
    """A level and a transient, fitted to the blocks from ``start`` on."""

    start: int
    design: Array  # the first column is the level's
    time_constant: float = 0.0  # as a share of the hold; 0 where no transient shows

    def fit(self, blocks: Array) -> tuple[Estimate, Array]:
        inverse = np.linalg.pinv(self.design)
        used = blocks[self.start :]
        fitted = self.design @ (inverse @ used)
        dof = max(len(used) - self.design.shape[1], 1)
        variance = _long_run_variance(used - fitted, dof)
        error = np.sqrt(variance * inverse[0] @ inverse[0])
        return Estimate(float(inverse[0] @ used), float(error), dof), fitted


@dataclass(frozen=True)
class Settling:
    settled: bool
    drift: float  # of the drop, over the later half of the hold
    averager: Averager
    approach: Approach

    @property
    def oscillates(self) -> bool:
        return self.averager.waves.shape[1] > 0

    def level(self, values: Array) -> Estimate:
        """Where a series settles. What was extrapolated, or still creeps, counts as doubt."""
        blocks = self.averager.calm(values)
        level, fitted = self.approach.fit(blocks)
        if self.approach.time_constant:
            return level.with_error(0.2 * (fitted[-1] - level.value))
        drift, error = _later_drift(blocks)
        return level.with_error(np.sqrt(max(drift**2 - 4 * error**2, 0.0)))

    def last(self, values: Array) -> Estimate:
        """Where a series stood as the hold ended."""
        blocks = self.averager.calm(values)
        later = blocks[len(blocks) // 2 :]
        return Estimate(float(blocks[-1]), float(np.sqrt(_scatter(later))), max(len(later) - 3, 1))

    def mean(self, values: Array) -> Estimate:
        """The plain mean of the later half."""
        blocks = self.averager.blocks(values)
        return _flat(len(blocks) // 2, len(blocks)).fit(blocks)[0]


def settle(time: Array, drop: Array, before: float, slack: float = 0.0) -> Settling:
    """Judge one hold. ``before`` is the drop as it began; ``slack`` is a creep in K to allow."""
    clock = (time - time[0]) / (time[-1] - time[0])
    averager = _averager(clock, drop)
    blocks = averager.calm(drop)
    approach = _best_approach(blocks, clock, averager)
    drift, error = _later_drift(blocks)
    level, fitted = approach.fit(blocks)
    size = abs(blocks[-1])
    if 0 < approach.time_constant <= 1 / TIME_CONSTANTS:
        steady = abs(fitted[-1] - level.value) <= max(min(MOST_REMAINING * size, 1.0), slack)
    else:
        if approach.time_constant:
            # The whole of a slow transient shows its drift better than the later half alone.
            if abs(fitted[-1] - fitted[0]) > 6 * error:
                middle = np.interp(0.5, averager.blocks(clock)[approach.start :], fitted)
                drift, error = float(fitted[-1] - middle), 0.0
            approach = _flat(len(blocks) // 2, len(blocks))
        steady = abs(drift) <= max(_allowed_creep(size, abs(blocks[-1] - before), slack), 4 * error)
    settling = Settling(bool(steady), drift, averager, approach)
    return replace(settling, settled=settling.settled and _is_sharp(settling.level(drop), blocks))


def _allowed_creep(size: float, change: float, slack: float) -> float:
    """A creep must be small beside the drop, and beside what the step itself changed."""
    small = min(max(MOST_CREEP * size, slack), 0.1 * change)
    return max(min(max(small, 0.003 * size), 0.5), slack if size < 1 else 0.0)


def _is_sharp(level: Estimate, blocks: Array) -> bool:
    """A drop that lurches, or takes off at the very end, passes for noise but has no level."""
    allowed = max(MOST_DOUBT * abs(level.value), 0.15)
    leaves = abs(blocks[-1] - level.value) > max(allowed, 6 * sample_noise(blocks))
    return not leaves and level.ci95[1] - level.value <= allowed


def _averager(clock: Array, drop: Array) -> Averager:
    rows = len(clock)
    edges = np.linspace(0, rows, (BLOCKS if rows >= 2 * BLOCKS else rows) + 1).round().astype(int)
    first = rows // 6
    late = clock[first:]
    trend = np.column_stack([np.ones_like(late), late, np.exp(-late / 0.08), np.exp(-late / 0.25)])
    frequencies = find_frequencies(late, drop[first:], trend)
    waves = waves_at(clock, frequencies)
    amplitudes = np.zeros((waves.shape[1], rows))
    if frequencies:
        both = np.column_stack([waves[first:], trend])
        amplitudes[:, first:] = np.linalg.pinv(both, rcond=1e-6)[: waves.shape[1]]
    return Averager(edges, waves, amplitudes)


def _flat(start: int, blocks: int) -> Approach:
    return Approach(start, np.ones((blocks - start, 1)))


def _best_approach(blocks: Array, clock: Array, averager: Averager) -> Approach:
    count = len(blocks)
    if count < 10:
        return _flat(count // 2, count)
    constants = np.geomspace(0.25 / count, 10.0, 160)
    sampled = np.linspace(averager.edges[:-1], averager.edges[1:] - 1, 8).round().astype(int)
    decays = np.exp(-clock[sampled][..., None] / constants).mean(axis=0)
    # The floor keeps a noiseless log from demanding a perfect exponential.
    noise = max(_scatter(blocks[count // 2 :]), (1e-4 * blocks[-1]) ** 2, 1e-12)
    for start in sorted({max(round(count * share / 24), 1) for share in _STARTS}):
        used = blocks[start:] - blocks[start:].mean()
        shapes = decays[start:] / decays[start]
        centred = shapes - shapes.mean(axis=0)
        explained = (used @ centred) ** 2 / (centred**2).sum(axis=0)
        best = int(explained.argmax())
        misfit = (used @ used - explained[best]) / (len(used) - 3)
        if misfit <= 2 * noise:
            break
    if explained[best] <= 6 * max(misfit, 1e-12):
        return _flat(max(start, count // 4), count)
    shape = shapes[:, best]
    stretch = shapes[:, min(best + 1, len(constants) - 1)] - shapes[:, max(best - 1, 0)]
    design = np.column_stack([np.ones_like(shape), shape, stretch / np.abs(stretch).max()])
    return Approach(start, design, float(constants[best]))


def _scatter(blocks: Array) -> float:
    """The variance about a parabola, or about a line where the blocks are few."""
    terms = np.vander(np.linspace(-1, 1, len(blocks)), 3 if len(blocks) > 5 else 2)
    left = blocks - terms @ np.linalg.lstsq(terms, blocks)[0]
    return float(left @ left) / (len(blocks) - terms.shape[1])


def _later_drift(blocks: Array) -> tuple[float, float]:
    """The change along a straight line through the later half, and its standard error."""
    later = blocks[len(blocks) // 2 :]
    along = (np.arange(len(later)) - (len(later) - 1) / 2) / len(later)
    return float(along @ later / (along @ along)), float(np.sqrt(_scatter(later) / (along @ along)))


def _long_run_variance(residuals: Array, dof: int) -> float:
    """The variance of a block, widened where neighbouring blocks stray together."""
    squares = float(residuals @ residuals)
    if squares == 0:
        return 0.0
    together = float(np.clip(residuals[1:] @ residuals[:-1] / squares + 1 / dof, 0.0, 0.8))
    return squares / dof * (1 + together) / (1 - together)
