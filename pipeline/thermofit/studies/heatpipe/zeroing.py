"""Thermocouple offsets, from a steady hold with the heater off."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.sensors import MOST_OFFSET
from thermofit.studies.heatpipe.settling import Settling, settle

UNZEROED = 0.2  # K: a thermocouple's standard uncertainty where nothing tells better
ONE_READING = 0.1  # K: the same for a steady point that has been zeroed
_STILL = 0.03  # K over the later half of a hold


@dataclass(frozen=True)
class Zero:
    readings: Array  # of the hold
    settling: Settling | None  # None for steady points

    def of(self, weights: Array) -> Estimate:
        """What a weighted sum of thermocouples reads when it should read nothing."""
        values = self.readings @ weights
        return self.settling.level(values) if self.settling else Estimate(float(values.mean()))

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
            return Zero(readings[rows], None)
        settling = settle(time[rows], drop, drop[0], _STILL)
        if settling.settled:
            return Zero(readings[rows], settling)
    return None


def unzeroed_error(level: Array, sections: Array, used: Array) -> Estimate:
    """The size of unknown offsets, from how thermocouples of one section differ at low power."""
    groups = [level[used & (sections == section)] for section in np.unique(sections[used])]
    dof = sum(len(group) - 1 for group in groups)
    if dof < 2:
        return Estimate(0.0, UNZEROED)
    squares = sum(float(np.sum((group - group.mean()) ** 2)) for group in groups)
    return Estimate(0.0, float(np.sqrt(squares / dof)), dof)
