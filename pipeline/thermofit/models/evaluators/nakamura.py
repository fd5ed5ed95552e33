"""Relative crystallinity by the Nakamura model with a Hoffman–Lauritzen rate.

Give ``temperature`` with ``rate`` for steady cooling from the melt, where each row stands alone.
Give ``temperature`` with ``time`` for any history: the rows are its corners, joined by straight
lines, and the melt is at the first row's temperature from time zero.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.models.crystallisation import hoffman_lauritzen, nakamura

_STEP = 0.02  # K, of the table of the rate constant's integral


def rate_constant(parameters: Mapping[str, float], temperature: Array) -> Array:
    p = parameters
    return hoffman_lauritzen(temperature, p["lnK0"], p["Kg"], p["Tm"], p["T_inf"], p["U"])


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    temperature, time, rate = inputs["temperature"], inputs["time"], inputs["rate"]
    if time.any():
        return nakamura(_exposure(parameters, time, temperature), parameters["n"])
    if not rate.all():
        raise InputError(
            "Crystallinity depends on the way to a temperature. Give a cooling 'rate', as in "
            "-10 K/min, or the 'time' of each temperature."
        )
    return nakamura(_cooled(parameters, temperature) / np.abs(rate), parameters["n"])


def _cooled(parameters: Mapping[str, float], temperature: Array) -> Array:
    """The rate constant's integral over temperature, from the melting point down."""
    grid = np.arange(np.ceil(parameters["Tm"]), parameters["T_inf"], -_STEP)
    integral = np.cumsum(np.r_[0.0, _STEP * rate_constant(parameters, grid[1:] + _STEP / 2)])
    return np.interp(-temperature, -grid, integral)


def _exposure(parameters: Mapping[str, float], time: Array, temperature: Array) -> Array:
    """The rate constant's integral over time, since the sample was last molten."""
    elapsed = np.diff(time, prepend=min(0.0, time[0]))
    if (elapsed < 0).any():
        raise InputError("The times of a cooling history must rise. Sort its rows by time.")
    before = np.r_[temperature[0], temperature[:-1]]
    fall = before - temperature
    level = np.abs(fall) < 10 * _STEP
    cooled = _cooled(parameters, temperature)
    mean = np.where(
        level,
        rate_constant(parameters, (before + temperature) / 2),
        np.diff(cooled, prepend=cooled[0]) / np.where(level, 1.0, fall),
    )
    total = np.cumsum(mean * elapsed)
    return total - np.maximum.accumulate(np.where(temperature >= parameters["Tm"], total, 0.0))
