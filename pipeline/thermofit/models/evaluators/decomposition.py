"""Conversion of parallel reactions under a temperature programme.

Rows whose ``time`` rises are the points of one programme, joined by straight lines. Other rows
are separate holds. The first temperature is held from time 0, after a ramp from cold at
``heating_rate`` unless that is 0.

Conversion is 1 at the end of the fitted window, by when the share ``seen`` of the loss is over.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.models.decomposition import reactions_from


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    time, temperature, rate = (inputs[name] for name in ("time", "temperature", "heating_rate"))
    possible = (time >= 0) & (temperature > 0) & (rate >= 0)
    temperature = np.where(possible, temperature, np.nan)
    known = time[np.isfinite(time)]
    is_programme = known.size > 1 and np.all(np.diff(known) >= 0) and known[-1] > known[0]
    total = np.zeros(time.size)
    for reaction in reactions_from(parameters, constants["forms"]):
        ramp = reaction.ramp_integral(temperature) / np.where(rate > 0, rate, np.inf)
        reduced = ramp + time * np.exp(reaction.log_rate(temperature))
        if is_programme:
            reduced = reduced[0] + reaction.reduced_time(time, temperature)
        total += reaction.share * reaction.conversion(reduced)
    return total / constants["seen"]
