"""The exchanger that the settings describe: its fluids, its size and its arrangement."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.models import exchanger
from thermofit.models.plate import Plate
from thermofit.properties import Fluid, coolprop_fluid, user_fluid
from thermofit.studies.shared.exchange.settings import (
    PROPERTIES,
    ExchangeSettings,
    FluidSettings,
    Side,
)

AREA_MISMATCH = 0.05
_ANY_TEMPERATURE = np.r_[np.arange(50.0, 700.0, 5.0), 1000.0, 2000.0]


@dataclass(frozen=True)
class Apparatus:
    hot: Fluid
    cold: Fluid
    arrangement: str
    shells: int
    area: float | None
    plate: Plate | None

    def fluid(self, side: Side) -> Fluid:
        return self.hot if side == "hot" else self.cold

    def relation(self, hot_is_least: Array) -> exchanger.Effectiveness:
        if self.arrangement in ("plate_1_2", "plate_2_1"):
            return partial(_uneven_passes, hot_is_least == (self.arrangement == "plate_1_2"))
        relations: dict[str, exchanger.Effectiveness] = {
            "parallel": exchanger.parallel_flow,
            "shell_and_tube": partial(exchanger.shell_and_tube, shells=self.shells),
            "crossflow": exchanger.crossflow,
        }
        return relations.get(self.arrangement, exchanger.counterflow)


def _uneven_passes(single_is_least: Array, ntu: Array, ratio: Array) -> Array:
    share = np.where(single_is_least, 1.0, ratio)  # C_min over the one-pass side's rate
    with np.errstate(all="ignore"):
        return exchanger.one_pass_against_two(ntu * share, ratio / share**2) / share


def apparatus_of(settings: ExchangeSettings) -> Apparatus:
    plate = _plate(settings)
    return Apparatus(
        _fluid(settings.hot_fluid),
        _fluid(settings.cold_fluid),
        settings.arrangement,
        settings.shells,
        settings.area or (plate.area if plate else None),
        plate,
    )


def _fluid(chosen: FluidSettings) -> Fluid:
    """The named fluid, with any property that the user gives in place of its own."""
    if not chosen.given:
        return coolprop_fluid(chosen.name, chosen.pressure, chosen.phase)
    values = {name: list(column) for name, column in chosen.given.items()}
    if len(values) == len(PROPERTIES):
        return user_fluid(values, list(chosen.temperature))
    named = coolprop_fluid(chosen.name, chosen.pressure, chosen.phase)
    nodes = np.array(chosen.temperature or _ANY_TEMPERATURE)
    state = named.at(np.clip(nodes, *named.limits))
    borrowed = {name: getattr(state, name).tolist() for name in PROPERTIES}
    return user_fluid(borrowed | values, nodes.tolist())


def _plate(settings: ExchangeSettings) -> Plate | None:
    given = settings.plate
    if given is None:
        return None
    plate = Plate(
        length=given.length or 1.0,
        wall_resistance=given.thickness / given.conductivity,
        **given.model_dump(exclude={"length", "thickness", "conductivity"}),
    )
    if settings.area is None:
        return plate
    if given.length and abs(plate.area / settings.area - 1) > AREA_MISMATCH:
        raise InputError(
            f"The setting 'area' is {settings.area:.4g} m², but 'plate' gives {plate.area:.4g} m². "
            "Correct one, or leave out 'area' or the plate's 'length'."
        )
    return replace(plate, length=plate.length * settings.area / plate.area)
