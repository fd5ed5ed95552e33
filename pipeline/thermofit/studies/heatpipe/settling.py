"""Whether a temperature drop settled during one hold, and at what level."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from thermofit.arrays import Array
from thermofit.studies.heatpipe.blocks import Averager, Blocks, averager_for
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.holds import sample_noise
from thermofit.studies.heatpipe.transients import SLOWEST, Approach, best_approach, flat

MOST_REMAINING = 0.025  # of the drop, still to come at the end of the hold
MOST_CREEP = 0.01  # of the drop, over the later half of the hold
FASTEST_CREEP = 0.1 / 60  # K/s
MOST_DOUBT = 0.06  # of the drop: half the 95 % interval


@dataclass(frozen=True)
class Context:
    """What the rest of the run tells about one hold."""

    before: float  # the drop as the hold began
    noise: float  # of one reading of the drop
    slack: float = 0.0  # a creep in K to allow
    two_lags: bool = False


@dataclass(frozen=True)
class Settling:
    settled: bool
    drift: float  # of the drop, over the later half of the hold
    averager: Averager
    approach: Approach
    lags: int  # that the drop showed
    creeps: bool = False  # too slowly to extrapolate, but too little to matter

    def swing(self, values: Array) -> float:
        """The amplitude of a series' oscillation."""
        return float(np.linalg.norm(self.averager.amplitudes @ values))

    def level(self, values: Array) -> Estimate:
        """Where a series settles. What was extrapolated, or still creeps, counts as doubt."""
        blocks = self.averager.blocks(values)
        level, fitted = self.approach.fit(blocks)
        if self.approach.time_constant:
            return level.with_error(0.5 * (fitted[-1] - level.value))
        if self.approach.start == 0:  # known to be flat throughout
            return level
        drift, error = blocks.drift
        return level.with_error(np.sqrt(max(drift**2 - (0 if self.creeps else 6 * error**2), 0.0)))

    def last(self, values: Array) -> Estimate:
        """Where a series stood as the hold ended."""
        blocks = self.averager.blocks(values)
        return Estimate(float(blocks.means[-1]), float(np.sqrt(blocks.variance)), blocks.dof)

    def mean(self, values: Array) -> Estimate:
        """The plain mean of the later half."""
        blocks = self.averager.blocks(values)
        return _later_half(blocks).fit(blocks)[0]


def settle(time: Array, drop: Array, context: Context) -> Settling:
    averager, slack = averager_for(time, drop), context.slack
    blocks = averager.blocks(drop)
    if not averager.waves.size:  # a few blocks can be quiet by luck
        white = context.noise**2 * len(blocks.means) / len(drop)
        blocks = replace(blocks, variance=max(blocks.variance, white), dof=max(blocks.dof, 9))
    approach = best_approach(blocks, averager, context.two_lags)
    drift, error = blocks.drift
    level, fitted = approach.fit(blocks)
    lags = approach.lags
    size, creeps = abs(blocks.means[-1]), approach.time_constant > SLOWEST
    if approach.time_constant and not creeps:
        steady = abs(fitted[-1] - level.value) <= max(min(MOST_REMAINING * size, 1.0), slack)
    else:
        by_chance = float(stdtrit(blocks.dof, 0.999)) * error
        if creeps and abs(fitted[-1] - fitted[0]) > 2 * by_chance:
            # The whole of a slow transient shows its drift better than the later half alone.
            middle = np.interp(0.5, averager.means(averager.clock)[approach.start :], fitted)
            drift, by_chance = float(fitted[-1] - middle), 0.6 * by_chance
        approach = _later_half(blocks) if creeps else approach
        allowed = _allowed_creep(size, abs(blocks.means[-1] - context.before), slack)
        allowed = min(allowed, FASTEST_CREEP * (time[-1] - time[0]) / 2)
        steady = abs(drift) <= max(allowed, by_chance)
    settling = Settling(bool(steady), drift, averager, approach, lags, creeps)
    return replace(settling, settled=settling.settled and _is_sharp(settling.level(drop), blocks))


def _later_half(blocks: Blocks) -> Approach:
    return flat(len(blocks.means) // 2, len(blocks.means))


def _allowed_creep(size: float, change: float, slack: float) -> float:
    """A creep must be small beside the drop, and beside what the step itself changed."""
    small = min(max(MOST_CREEP * size, slack), 0.1 * change)
    return max(min(max(small, 0.003 * size), 0.5), slack if size < 1 else 0.0)


def _is_sharp(level: Estimate, blocks: Blocks) -> bool:
    """A drop that lurches, or takes off at the very end, passes for noise but has no level."""
    allowed = max(MOST_DOUBT * abs(level.value), 0.15)
    leaves = abs(blocks.means[-1] - level.value) > max(allowed, 6 * sample_noise(blocks.means))
    return not leaves and level.ci95[1] - level.value <= allowed
