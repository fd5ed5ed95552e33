"""Each stream's passage: its flow and properties, and with geometry its Re, Nu and ζ."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.properties import Fluid, State
from thermofit.studies.exchanger.settings import Settings, Tubes
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.reduction import Points
from thermofit.studies.shared.exchange.settings import SIDES, Side


@dataclass(frozen=True)
class Duct:
    diameter: float
    section: float  # open to the whole flow
    length: float
    area: float  # that the film covers


@dataclass(frozen=True)
class Passage:
    side: Side
    fluid: Fluid
    flow: Array
    temperature: Array
    state: State
    duct: Duct | None

    def reynolds(self, duct: Duct) -> Array:
        return self.flow * duct.diameter / (duct.section * self.state.viscosity)

    def friction(self, duct: Duct, pressure_drop: Array) -> Array:
        dynamic = (self.flow / duct.section) ** 2 / (2 * self.state.density)
        return pressure_drop / dynamic * duct.diameter / duct.length


def tube_area(tubes: Tubes) -> float:
    return np.pi * tubes.diameter * tubes.length * tubes.count * tubes.passes


def passages_of(points: Points, apparatus: Apparatus, settings: Settings) -> list[Passage]:
    """The streams that stay in one phase, the one inside the tubes first."""
    found = []
    for side in SIDES:
        if (flow := points.flow(side, apparatus)) is not None:
            fluid, mean = apparatus.fluid(side), points.readings.stream(side).mean
            duct = _duct(side, apparatus, settings.tubes)
            found.append(Passage(side, fluid, flow, mean, fluid.at(mean), duct))
    return sorted(found, key=lambda passage: passage.duct is None)


def _duct(side: Side, apparatus: Apparatus, tubes: Tubes | None) -> Duct | None:
    if plate := apparatus.plate:
        channels = plate.hot_channels if side == "hot" else plate.cold_channels
        passes = (
            2 if apparatus.arrangement == {"hot": "plate_2_1", "cold": "plate_1_2"}[side] else 1
        )
        section = channels / passes * plate.gap * plate.width
        return Duct(plate.diameter, section, passes * plate.length, plate.area)
    if tubes and tubes.side == side:
        section = tubes.count * np.pi * tubes.diameter**2 / 4
        return Duct(tubes.diameter, section, tubes.length * tubes.passes, tube_area(tubes))
    return None
