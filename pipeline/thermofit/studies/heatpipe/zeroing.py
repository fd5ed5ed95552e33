"""Thermocouple offsets, from a steady hold with the heater off."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.blocks import BLOCKS
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.holds import FEWEST_ROWS, sample_noise
from thermofit.studies.heatpipe.sensors import MOST_OFFSET
from thermofit.studies.heatpipe.settling import Context, Settling, settle
from thermofit.studies.heatpipe.transients import flat

UNZEROED = 0.2  # K: a thermocouple's standard uncertainty where nothing tells better
ONE_READING = 0.1  # K: the same for a steady point that has been zeroed
_WORST = 1.0  # K; thermocouples that differ by more show a gradient, not their offsets
_STILL = 0.03  # K over the later half of a hold


@dataclass(frozen=True)
class Zero:
    readings: Array  # of the hold
    settling: Settling | None  # None for steady points, and for a hold of a few rows
    noise: Array  # of each thermocouple; used only where there is no ``settling``

    def of(self, weights: Array) -> Estimate:
        """What a weighted sum of thermocouples reads when it should read nothing."""
        values = self.readings @ weights
        if self.settling:
            return self.settling.level(values)
        error = np.linalg.norm(self.noise * weights) / np.sqrt(len(values))
        return Estimate(float(values.mean()), float(error))

    def offsets(self, used: Array) -> Array:
        """Each thermocouple against the mean of those used."""
        offsets = [self.of(own - used / used.sum()).value for own in np.eye(len(used))]
        return np.where(used, offsets, np.nan)


def heater_off(powers: Array) -> Array:
    """Which holds have no power, allowing for a meter that does not quite read zero."""
    small = 0.01 * powers.max(initial=0.0)
    lowest = powers.min(initial=np.inf)
    following = powers[powers > max(5 * lowest, small / 10)].min(initial=np.inf)
    if lowest > min(small * 2, 0.1 * following) or np.any(
        (powers > 2 * lowest + small / 10) & (powers < following)
    ):
        return np.asarray(powers <= 0)
    return np.asarray(powers <= max(2 * lowest, 0.0) + small / 10)


def rough_offsets(levels: Array, off: Array) -> Array | None:
    """From the first hold with the heater off in which most thermocouples agree."""
    for level in levels[off]:
        if np.isfinite(level).any():
            offsets = level - np.nanmedian(level)
            if np.mean(np.abs(offsets[np.isfinite(offsets)]) < MOST_OFFSET) > 0.7:
                return np.asarray(offsets)
    return None


def find_zero(
    time: Array | None, readings: Array, holds: Sequence[slice], weights: Array, used: Array
) -> Zero | None:
    """The first of the unheated ``holds`` that is steady and isothermal."""
    for rows in holds:
        drop = readings[rows] @ weights
        if not np.ptp(readings[rows][-1, used]) < 2 * MOST_OFFSET:
            continue
        if time is None:
            return Zero(readings[rows], None, np.zeros(len(used)))
        if rows.start == 0 and len(drop) < BLOCKS:
            noise = np.array([sample_noise(column) for column in readings.T])
            if np.ptp(drop) <= max(6 * np.linalg.norm(noise * weights), 0.1):
                return Zero(readings[rows], None, noise)
        if len(drop) < FEWEST_ROWS:
            continue
        settling = settle(time[rows], drop, Context(drop[0], sample_noise(drop), _STILL))
        if rows.start == 0 and _never_warm(drop):
            whole = flat(0, len(settling.averager.edges) - 1)
            settling = replace(settling, settled=True, approach=whole, creeps=False)
        if settling.settled:
            return Zero(readings[rows], settling, np.zeros(len(used)))
    return None


def _never_warm(drop: Array) -> bool:
    """A rig that starts cold has no transient to leave out, or to extrapolate from noise."""
    means = [third.mean() for third in np.array_split(drop, 3)]
    noise = np.diff(drop).std() / np.sqrt(2)  # unlike a median, it is not fooled by rounding
    return bool(np.ptp(means) <= _STILL + 4 * noise * np.sqrt(3 / len(drop)))


def unzeroed_error(level: Array, sections: Array, used: Array) -> Estimate:
    """The size of unknown offsets, from how thermocouples of one section differ at low power."""
    groups = [level[used & (sections == section)] for section in np.unique(sections[used])]
    dof = sum(len(group) - 1 for group in groups)
    if dof < 2:
        return Estimate(0.0, UNZEROED)
    squares = sum(float(np.sum((group - group.mean()) ** 2)) for group in groups)
    return Estimate(0.0, min(float(np.sqrt(squares / dof)), _WORST), dof)
