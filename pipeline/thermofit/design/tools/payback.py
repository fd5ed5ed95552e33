"""Fuel saved and payback of solar collectors with a heat pump, in place of a boiler."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.design.answer import Answer, NoAnswerError
from thermofit.design.estimates import EnergyPrice, Estimate, Money, estimate
from thermofit.design.fitted import use_formula
from thermofit.design.wording import in_words
from thermofit.errors import InputError
from thermofit.expressions import evaluate, parse_equation
from thermofit.models import geothermal, solar_house
from thermofit.models.catalogue.collectors import COLLECTORS
from thermofit.results import Model, Result
from thermofit.settings import Area, Block, Fraction, Temperature, quantity

_YEAR = 365.25 * 86400.0
_Hours = Annotated[Estimate, estimate("s")]
_Ratio = Annotated[Estimate, estimate("")]
_TOGETHER = (
    ("collector_area", "irradiance", "absorber", "ambient"),
    ("solar_flow", "solar_rise"),
    ("cop", "pump_power", "pump_hours"),
)


class Settings(Block):
    cost: Money = Field(description="The installed cost, in any one currency.")
    heat_price: EnergyPrice = Field(description="The price of the boiler's heat, as in 0.08/kWh.")
    boiler_efficiency: _Ratio = Field(description="The efficiency of the boiler, as in 85 %.")
    heating_value: Annotated[float, quantity("J/kg", positive=True)] = Field(
        solar_house.STANDARD_FUEL, description="The fuel's heating value (29.33 MJ/kg)."
    )
    solar_hours: _Hours | None = Field(None, description="The collectors' running time in a year.")
    collector_area: Area | None = Field(None, description="The collectors' area.")
    collector: Literal["flat", "evacuated", "hybrid"] | None = Field(
        None, description="flat, evacuated or hybrid: the published curve, where no fit is given."
    )
    irradiance: Annotated[Estimate, estimate("W/m^2")] | None = Field(
        None, description="The mean sunlight on the collectors while they run."
    )
    absorber: Temperature | None = Field(None, description="The absorber's mean temperature.")
    ambient: Temperature | None = Field(None, description="The air's mean temperature.")
    eta_pv: Fraction | None = Field(
        None, ge=0, lt=1, description="A hybrid collector's electrical efficiency."
    )
    solar_flow: Annotated[Estimate, estimate("m^3/s")] | None = Field(
        None, description="In place of collector_area: the flow of water that the sun heats."
    )
    solar_rise: Annotated[Estimate, estimate("K")] | None = Field(
        None, description="That water's rise in temperature."
    )
    cop: _Ratio | None = Field(None, description="The heat pump's seasonal heat over electricity.")
    pump_power: Annotated[Estimate, estimate("W")] | None = Field(
        None, description="The heat pump's electric power."
    )
    pump_hours: _Hours | None = Field(None, description="Its running time in a year.")
    electricity_price: EnergyPrice | None = Field(None, description="As in 0.2/kWh.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for group in _TOGETHER:
            missing = [name for name in group if getattr(self, name) is None]
            if 0 < len(missing) < len(group):
                raise ValueError(f"{', '.join(group)} go together. Add {', '.join(missing)}.")
        if self.collector_area and self.solar_flow:
            raise ValueError("give collector_area or solar_flow, but not both.")
        solar = self.collector_area or self.solar_flow
        if not solar and not self.cop:
            raise ValueError("nothing gives heat. Add collector_area, solar_flow or cop.")
        if bool(solar) != bool(self.solar_hours):
            raise ValueError("solar_hours goes together with collector_area or solar_flow.")
        if any(
            hours and hours.value > _YEAR * 1.003 for hours in (self.solar_hours, self.pump_hours)
        ):
            raise ValueError("a running time is longer than a year. Give the hours in one year.")
        if self.boiler_efficiency.value > 1.11:  # a condensing boiler, on the lower heating value
            raise ValueError("boiler_efficiency is above 1. Write it as 0.85 or 85 %.")
        return self


def design(settings: Settings, results: Sequence[Result], answer: Answer) -> None:
    solar = _solar_power(settings, results, answer) * _drawn(settings, "solar_hours")
    electricity = _drawn(settings, "pump_power") * _drawn(settings, "pump_hours")
    pumped = _drawn(settings, "cop") * electricity
    heat = solar + pumped
    fuel = solar_house.fuel_saved(
        heat, _drawn(settings, "boiler_efficiency"), settings.heating_value
    )
    answer.add("solar_heat", solar, "J", "solar heat in a year", "MWh")
    answer.add("pump_heat", pumped, "J", "heat from the heat pump in a year", "MWh")
    answer.add("heat", heat, "J", "all heat in a year", "MWh")
    answer.add("fuel_saved", fuel, "kg", "fuel that the boiler no longer burns in a year")
    _add_payback(settings, heat, electricity, answer)
    answer.method.append(
        "After Selikhov et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2: fuel "
        "saved is heat/(heating value × boiler efficiency), and payback is cost/(heat × price). "
        "All the heat is taken to be used. Interest and maintenance are not counted."
    )


def _add_payback(settings: Settings, heat: Array, electricity: Array, answer: Answer) -> None:
    cost, worth = _drawn(settings, "cost"), heat * _drawn(settings, "heat_price")
    answer.add("saving", worth, "", "worth of that heat")
    payback = answer.add("payback", _YEAR * cost / worth, "s", "payback on the heat alone", "year")
    ending = f"It pays back in {in_words(payback)}."
    if settings.cop and settings.electricity_price:
        net = worth - electricity * _drawn(settings, "electricity_price")
        answer.add("net_saving", net, "", "saving in a year, after electricity")
        time = np.where(net > 0, _YEAR * cost / net, np.inf)
        payback = answer.add("net_payback", time, "s", "payback after electricity", "year")
        ending = f"After its electricity, it pays back in {in_words(payback)}."
        if payback.value is None:
            ending = "It never pays back: the electricity costs more than the heat is worth."
            answer.warn("no-payback", ending)
    elif settings.cop:
        answer.warn(
            "electricity-not-counted",
            "The published payback leaves out the heat pump's electricity, so it is too short. "
            "Add electricity_price.",
        )
    heat_words, fuel_words = (in_words(answer.values[name]) for name in ("heat", "fuel_saved"))
    answer.summary.append(
        f"In a year the system gives {heat_words} and saves {fuel_words} of fuel. {ending}"
    )


def _drawn(settings: Settings, name: str) -> Array:
    return (getattr(settings, name) or Estimate(0.0)).draws(name)


def _solar_power(settings: Settings, results: Sequence[Result], answer: Answer) -> Array:
    if settings.collector_area is None:
        capacity = geothermal.WATER_DENSITY * geothermal.WATER_HEAT_CAPACITY
        return capacity * _drawn(settings, "solar_flow") * _drawn(settings, "solar_rise")
    assert settings.absorber and settings.ambient
    irradiance = _drawn(settings, "irradiance")
    point = {"irradiance": irradiance, "X": (settings.absorber - settings.ambient) / irradiance}
    if settings.eta_pv is not None:
        point["eta_pv"] = np.full(draws.DRAWS + 1, settings.eta_pv)
    efficiency = _efficiency(settings, point, results, answer)
    if not 0 < efficiency[0] <= 1:
        raise NoAnswerError(
            "no-solar-heat",
            f"The collectors' curve gives an efficiency of {efficiency[0]:.2f} at this irradiance "
            "and these temperatures. Check them: they are means over the running time.",
        )
    answer.add("efficiency", efficiency, "", "the collectors' efficiency", "%")
    answer.method.append("The collectors are rated at one mean operating point.")
    return np.maximum(efficiency, 0) * irradiance * settings.collector_area


def _efficiency(
    settings: Settings, point: dict[str, Array], results: Sequence[Result], answer: Answer
) -> Array:
    fitted = use_formula(answer, results, _is_collector)
    if fitted is not None:
        fitted.check_range({name: values[0] for name, values in point.items()}, answer)
        return fitted.response(point)
    if settings.collector is None:
        raise InputError(
            "design payback: there is no efficiency curve. Add collector (flat, evacuated or "
            "hybrid), or give a study with a collector model that is not rejected."
        )
    model = COLLECTORS[settings.collector]
    if "eta_pv" in model.roles and "eta_pv" not in point:
        raise InputError("design payback: a hybrid collector needs eta_pv, as in 15 %.")
    answer.note(
        "published-constants",
        f"The curve is the published one ({model.citation}), which states no uncertainty or "
        "range. The intervals leave its error out.",
    )
    return evaluate(parse_equation(model.formula)[1], model.published | point)


def _is_collector(model: Model) -> bool:
    return model.response == "efficiency" and {"X", "irradiance"} <= set(model.inputs)
