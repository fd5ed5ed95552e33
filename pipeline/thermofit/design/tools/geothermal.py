"""A three-circuit unit, in which geothermal water heats a house and its hot water.

Each hot-water tube lies inside a heating tube, and those lie in a shell of geothermal water.
"""

import math
from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from thermofit.arrays import Array
from thermofit.design.answer import Answer, NoAnswerError
from thermofit.design.estimates import Coefficient, Estimate, estimate
from thermofit.design.fitted import use_formula
from thermofit.design.wording import in_words
from thermofit.models import geothermal
from thermofit.models.exchanger import log_mean
from thermofit.results import Model, Result
from thermofit.settings import Area, Block, Length, Temperature
from thermofit.units import compatible, convert

_PUBLISHED_AREAS = (40.0, 200.0)  # m^2
_PUBLISHED_RESIDENTS = (3, 11)


class Settings(Block):
    floor_area: Area = Field(description="The house's floor area, as in 100 m^2.")
    residents: int = Field(ge=1, le=100_000, description="The number of residents.")
    height: Length = Field(3.2, description="Outer volume over floor area (3.2 m).")
    outdoor: Temperature = Field(250.15, description="The design outdoor air (-23 degC).")
    indoor: Temperature = Field(293.15, description="The indoor air (20 degC).")
    specific_loss: Annotated[Estimate, estimate("W/m^3/K")] = Field(
        Estimate(0.6), description="Heat lost by each unit of volume (0.6 W/m^3/K)."
    )
    daily_water: Annotated[Estimate, estimate("m^3")] = Field(
        Estimate(0.1), description="Hot water for one resident in a day (100 L)."
    )
    hot_water: Temperature = Field(328.15, description="Hot water at the tap (55 degC).")
    cold_water: Temperature = Field(278.15, description="Mains water (5 degC).")
    source_in: Temperature = Field(408.15, description="Geothermal water in (135 degC).")
    source_out: Temperature = Field(348.15, description="Geothermal water out (75 degC).")
    heating_supply: Temperature = Field(363.15, description="Water to the radiators (90 degC).")
    heating_return: Temperature = Field(343.15, description="Water from them (70 degC).")
    k_heating: Coefficient = Field(
        Estimate(1600.0), description="Overall coefficient of the heating tubes (1600 W/m^2/K)."
    )
    k_hot_water: Coefficient = Field(
        Estimate(1000.0), description="That of the hot-water tubes (1000 W/m^2/K)."
    )
    length: Length = Field(0.8, description="The tubes' length (0.8 m).")
    heating_tube: Length = Field(0.04, description="A heating tube's outer diameter (40 mm).")
    heating_wall: Length = Field(0.0004, description="Its wall (0.4 mm).")
    hot_water_tube: Length = Field(0.005, description="A hot-water tube's outer diameter (5 mm).")
    hot_water_wall: Length = Field(0.0003, description="Its wall (0.3 mm).")
    shell: Length | None = Field(None, description="The shell's bore, for the velocity in it.")
    tubes: int | None = Field(None, ge=1, description="Check this many pairs of tubes.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for higher, lower in (
            ("indoor", "outdoor"),
            ("hot_water", "cold_water"),
            ("source_in", "source_out"),
            ("heating_supply", "heating_return"),
            ("source_in", "heating_supply"),
            ("source_out", "heating_return"),
            ("heating_supply", "hot_water"),
            ("heating_return", "cold_water"),
        ):
            if not getattr(self, higher) > getattr(self, lower):
                raise ValueError(f"'{higher}' must be warmer than '{lower}'. Change one of them.")
        if not 2 * self.hot_water_wall < self.hot_water_tube:
            raise ValueError("'hot_water_wall' leaves no bore in 'hot_water_tube'.")
        if not self.hot_water_tube < self.heating_tube - 2 * self.heating_wall:
            raise ValueError("'hot_water_tube' must fit inside the bore of 'heating_tube'.")
        return self


def design(settings: Settings, results: Sequence[Result], answer: Answer) -> None:
    space = _space_heating(settings, results, answer)
    water = _hot_water(settings, answer)
    total = answer.add("total", space + water, "W", "load of the whole unit", "kW")
    count = _size_tubes(settings, space, water, answer)
    _add_velocities(settings, space, water, count, answer)
    answer.summary.append(
        f"The unit carries {in_words(total)}. It needs {in_words(answer.values['tubes'])} pairs "
        f"of tubes {settings.length:.3g} m long, and a tank of {in_words(answer.values['tank'])}."
    )
    answer.method.append(
        "Loads and surfaces follow 'Optimisation of energy-saving units for geothermal heat "
        "supply' (title translated). Each surface is load/(k·LMTD) in counterflow. The source "
        "states no uncertainty, so the intervals carry only that of the settings and of a fit."
    )


def _space_heating(settings: Settings, results: Sequence[Result], answer: Answer) -> Array:
    measured = _measured_load(settings, results, answer)
    if measured is not None:
        answer.add("heating", measured, "W", "heating with ventilation, from the fit", "kW")
        return measured
    basis = "the published designs"
    answer.check_range("The floor area in m²", settings.floor_area, _PUBLISHED_AREAS, basis)
    answer.check_range("The number of residents", settings.residents, _PUBLISHED_RESIDENTS, basis)
    heating = geothermal.heating_load(
        settings.specific_loss.draws("specific_loss"),
        settings.floor_area * settings.height,
        settings.indoor - settings.outdoor,
    )
    ventilation = geothermal.VENTILATION_SHARE * heating
    answer.add("heating", heating, "W", "heating", "kW")
    answer.add("ventilation", ventilation, "W", "ventilation", "kW")
    return np.asarray(heating + ventilation)


def _measured_load(settings: Settings, results: Sequence[Result], answer: Answer) -> Array | None:
    """The house's own load, from a fit of its heating power against the outdoor temperature."""
    load = use_formula(answer, results, _is_load)
    if load is None:
        return None
    ((name, unit),) = load.model.inputs.items()
    point = {name: convert(settings.outdoor, "K", unit)}
    load.check_range(point, answer)
    power = convert(load.response(point), load.model.unit, "W")
    if not power[0] > 0:
        raise NoAnswerError("no-load", f"At this outdoor temperature {load.label} gives no load.")
    return np.maximum(power, 0)


def _is_load(model: Model) -> bool:
    temperatures = [compatible(unit, "K") for unit in model.inputs.values()]
    return compatible(model.unit, "W") and temperatures == [True]


def _hot_water(settings: Settings, answer: Answer) -> Array:
    daily = settings.residents * settings.daily_water.draws("daily_water")
    load = geothermal.hot_water_load(daily, settings.hot_water - settings.cold_water)
    loss = geothermal.PIPE_LOSS_SHARE * load
    answer.add("hot_water", load, "W", "hot water", "kW")
    answer.add("pipe_loss", loss, "W", "loss from the hot-water pipes", "kW")
    answer.add("tank", geothermal.tank_volume(daily), "m^3", "hot-water tank", "L")
    return np.asarray(load + loss)


def _size_tubes(settings: Settings, space: Array, water: Array, answer: Answer) -> int:
    supply, back = settings.heating_supply, settings.heating_return
    conductances = {
        "heating": space / log_mean(settings.source_in - supply, settings.source_out - back),
        "hot_water": water / log_mean(supply - settings.hot_water, back - settings.cold_water),
    }
    surfaces, needs = {}, []
    for name, conductance in conductances.items():
        tube, wall = getattr(settings, f"{name}_tube"), getattr(settings, f"{name}_wall")
        surfaces[name] = geothermal.tube_surface(tube, wall, settings.length)
        area = conductance / getattr(settings, f"k_{name}").draws(f"k_{name}")
        needs.append(np.ceil(area / surfaces[name]))
        answer.add(f"area_{name}", area, "m^2", f"{_spaced(name)} surface needed")
    needed = np.maximum(*needs)
    answer.add("tubes", needed, "", "pairs of tubes needed", whole=True)
    count = settings.tubes or int(needed[0])
    for name, conductance in conductances.items():
        meaning = f"{_spaced(name)} coefficient that {count} tubes must reach"
        answer.add(f"k_{name}", conductance / (count * surfaces[name]), "W/m^2/K", meaning)
    if count < needed[0]:
        answer.warn(
            "too-small",
            f"{count} pairs of tubes carry the load only with higher coefficients than those "
            f"assumed. Use {needed[0]:.0f}, or longer tubes.",
        )
    return count


def _add_velocities(
    settings: Settings, space: Array, water: Array, count: int, answer: Answer
) -> None:
    bore = settings.heating_tube - 2 * settings.heating_wall
    shell = None if settings.shell is None else settings.shell**2 - count * settings.heating_tube**2
    if shell is not None and shell <= 0:
        raise NoAnswerError("shell-too-small", f"{count} tubes do not fit in the shell. Widen it.")
    circuits = {  # load, change of temperature, and the section over pi/4
        "source": (space + water, settings.source_in - settings.source_out, shell),
        "heating": (
            space,
            settings.heating_supply - settings.heating_return,
            count * (bore**2 - settings.hot_water_tube**2),
        ),
        "hot_water": (
            water,
            settings.hot_water - settings.cold_water,
            count * (settings.hot_water_tube - 2 * settings.hot_water_wall) ** 2,
        ),
    }
    for name, (load, change, section) in circuits.items():
        flow = geothermal.water_flow(load, change)
        answer.add(f"flow_{name}", flow, "kg/s", f"{_spaced(name)} flow", "kg/h")
        if section is not None:
            velocity = flow / (geothermal.WATER_DENSITY * math.pi / 4 * section)
            answer.add(f"velocity_{name}", velocity, "m/s", f"{_spaced(name)} velocity")


def _spaced(name: str) -> str:
    return name.replace("_", "-")
