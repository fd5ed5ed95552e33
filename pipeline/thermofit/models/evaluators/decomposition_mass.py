"""Mass under a temperature programme, as a fraction of the initial mass."""

from collections.abc import Mapping
from typing import Any

from thermofit.arrays import Array
from thermofit.models.evaluators import decomposition


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    conversion = decomposition.evaluate(parameters, inputs, constants)
    return parameters["start_mass"] * (1 - conversion) + parameters["final_mass"] * conversion
