"""The outlet temperature or the duty of a boiling bundle at a new operating point.

The constants are the ``area``, the ``output`` wanted, the ``variable`` of the resistance's
polynomial, and ``films``: each a ``factor`` and the ``powers`` of the inputs or the heat flux.
"""

from collections.abc import Mapping
from math import prod
from typing import Any

from thermofit.arrays import Array
from thermofit.models.evaporator_bundle import cooling


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    def resistance(heat_flux: Array) -> Array:
        known = {**inputs, "heat_flux": heat_flux}
        x = known.get(constants["variable"], 0.0)
        total = sum(parameters.get(f"r{power}", 0.0) * x**power for power in range(4))
        for film in constants["films"]:
            scale = prod(known[name] ** power for name, power in film["powers"].items())
            total = total + 1 / (film["factor"] * scale)
        return total + 0 * heat_flux

    rate = parameters["capacity"] * inputs.get("gas_flow", 1.0)
    approach = inputs["gas_in"] - inputs["boiling_temperature"]
    drop = cooling(approach, rate, constants["area"], resistance)
    return rate * drop if constants["output"] == "duty" else inputs["gas_in"] - drop
