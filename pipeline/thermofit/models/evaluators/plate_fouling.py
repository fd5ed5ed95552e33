"""The fouling resistance that a plate pack's U shows, after a time at steady inlets."""

from collections.abc import Mapping
from typing import Any

from thermofit.arrays import Array
from thermofit.models.fouling import Deposition
from thermofit.models.plate import Plate
from thermofit.models.plate_channel import Channel, Inlets, foul_steadily, rate
from thermofit.properties import restore_fluid


def evaluate(
    parameters: Mapping[str, float], inputs: Mapping[str, Array], constants: Mapping[str, Any]
) -> Array:
    channel = Channel(
        Plate(**constants["plate"]),
        restore_fluid(constants["hot_fluid"]),
        restore_fluid(constants["cold_fluid"]),
        constants["deposit_conductivity"],
        parameters["nu_factor"],
        constants["cells"],
    )
    deposition = Deposition(*(parameters[name] for name in ("A_m", "b", "B_m", "E")))
    inlets = Inlets(*(inputs[name] for name in ("hot_flow", "cold_flow", "hot_in", "cold_in")))
    fouled = foul_steadily(channel, deposition, inlets, inputs["time"])
    return fouled.apparent_rf(rate(channel, inlets))
