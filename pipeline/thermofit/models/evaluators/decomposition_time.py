"""The time that parallel reactions take to reach a conversion at a constant temperature."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.models.decomposition import reactions_from

_LOG_TIME_LIMIT = 200.0


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    wanted, temperature = inputs["conversion"] * constants["seen"], inputs["temperature"]
    reactions = reactions_from(parameters, constants["forms"])
    log_time, step = np.zeros(wanted.size), _LOG_TIME_LIMIT
    for _ in range(60):  # bisection, down to the last digit
        reached = sum(
            reaction.share * reaction.conversion(np.exp(log_time + reaction.log_rate(temperature)))
            for reaction in reactions
        )
        step /= 2
        log_time += np.where(reached < wanted, step, -step)
    possible = (wanted >= 0) & (wanted < 1) & (temperature > 0) & (log_time < _LOG_TIME_LIMIT - 1)
    return np.where(possible, np.exp(log_time) * (wanted > 0), np.nan)
