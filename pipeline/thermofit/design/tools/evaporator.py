"""Area, length and residence time of a rotary film evaporator."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from thermofit.arrays import Array
from thermofit.design.answer import Answer, NoAnswerError
from thermofit.design.estimates import Coefficient
from thermofit.design.fitted import Fitted, result_of, use_fit
from thermofit.design.wording import in_words
from thermofit.errors import InputError
from thermofit.models.evaporator_film import Film
from thermofit.properties.saturation import saturated
from thermofit.results import Result
from thermofit.settings import Block, Fraction, Length, Temperature, quantity

_Flow = Annotated[float, quantity("kg/s", positive=True)]
_Density = Annotated[float, quantity("kg/m^3", positive=True)]
_BLADES = ("blades", "blade_length", "immersion")
_FOR_A_GIVEN_COEFFICIENT = ("diameter", "density", "viscosity", "latent_heat")


class Settings(Block):
    feed: _Flow = Field(description="The feed, as in 100 kg/h.")
    diameter: Length = Field(description="The shell's bore.")
    temperature_difference: Annotated[float, quantity("K", difference=True, positive=True)] = Field(
        description="From the wall to the boiling film, or from the heater with wall_resistance."
    )
    evaporation: _Flow | None = Field(None, description="The vapour to be driven off.")
    feed_solids: Fraction | None = Field(
        None, gt=0, lt=1, description="In place of evaporation: the feed's solids, as in 15 %."
    )
    product_solids: Fraction | None = Field(None, gt=0, le=1, description="The product's solids.")
    feed_temperature: Temperature | None = Field(None, description="The feed (at its boil).")
    wall_resistance: Annotated[float, quantity("m^2*K/W")] = Field(
        0.0, ge=0, description="Of the heater's film and the wall (none)."
    )
    coefficient: Coefficient | None = Field(
        None, description="The film's coefficient, in place of a fitted criterion equation."
    )
    speed: Annotated[float, quantity("1/s", positive=True)] | None = Field(
        None, description="The rotor's turns, as in 70 rpm (the trials' speed of the blade's edge)."
    )
    boiling_temperature: Temperature | None = Field(None, description="Of the film (the trials').")
    density: _Density | None = Field(None, description="Of the product (the trials').")
    viscosity: Annotated[float, quantity("Pa*s", positive=True)] | None = Field(
        None, description="Of the product (the trials')."
    )
    conductivity: Annotated[float, quantity("W/m/K", positive=True)] | None = Field(
        None, description="Of the product (the trials')."
    )
    heat_capacity: Annotated[float, quantity("J/kg/K", positive=True)] | None = Field(
        None, description="Of the product (the trials')."
    )
    latent_heat: Annotated[float, quantity("J/kg", positive=True)] | None = Field(
        None, description="Of the vapour (steam's, or the trials')."
    )
    vapour_density: _Density | None = Field(
        None, description="Of the vapour (steam's, or the trials')."
    )
    blades: int | None = Field(None, ge=1, description="The number of blades (the trials').")
    blade_length: Length | None = Field(None, description="A blade's edge (the trials').")
    immersion: Length | None = Field(None, description="Its depth in the film (the trials').")

    @property
    def vapour(self) -> float:
        if self.feed_solids and self.product_solids:
            return self.feed * (1 - self.feed_solids / self.product_solids)
        return self.evaporation or 0.0

    @model_validator(mode="after")
    def _one_task(self) -> Self:
        given = [each is not None for each in (self.feed_solids, self.product_solids)]
        if given != [self.evaporation is None] * 2:
            raise ValueError("give either evaporation, or feed_solids with product_solids.")
        if not 0 < self.vapour < self.feed:
            raise ValueError(
                "the vapour must be more than nothing and less than the feed. "
                "Check evaporation, or that product_solids is above feed_solids."
            )
        return self


def design(settings: Settings, results: Sequence[Result], answer: Answer) -> None:
    result = result_of(results, "evaporator")
    criterion = None if settings.coefficient else use_fit(answer, result, "criterion", logs=("C",))
    if criterion is None and settings.coefficient is None:
        raise NoAnswerError(
            "no-equation",
            "Two exponents of the published criterion equation are illegible, so it cannot size "
            "an evaporator. Give a rotary_film study whose fit is not rejected, or a coefficient.",
        )
    known = _complete(settings, criterion, answer)
    known = dict.fromkeys(field.name for field in fields(Film)) | known
    film = Film(**{field.name: known[field.name] for field in fields(Film)})
    if criterion is not None:
        coefficient = _solve_coefficient(settings, film, criterion, answer)
    else:
        assert settings.coefficient
        coefficient = settings.coefficient.draws("coefficient")
    answer.add("coefficient", coefficient, "W/m^2/K", "the film's heat transfer coefficient")
    _add_sizes(settings, film, _duty(settings, known), _flux(settings, coefficient), answer)
    answer.method.append(
        "The film is laminar and taken at the feed's flow and properties, as in the trials. The "
        "area is the duty over the heat flux, which is solved together with the coefficient, "
        "since boiling stirs the film. A product that thickens as it dries needs more of both "
        "area and time."
    )


def _complete(settings: Settings, criterion: Fitted | None, answer: Answer) -> dict[str, Any]:
    """The settings, with the trials' medians for those left out."""
    given = {name: value for name, value in settings if value is not None}
    given = _steam(settings, answer) | given
    needed = [*_FOR_A_GIVEN_COEFFICIENT]
    needed += ["boiling_temperature", "heat_capacity"] if settings.feed_temperature else []
    typical = {}
    if criterion is not None:
        needed += ["speed", "conductivity", "heat_capacity", "vapour_density"]
        needed += _BLADES if "P" in criterion.model.inputs else ()
        for name in dict.fromkeys([*needed, *_BLADES]):
            if (values := _column(criterion, name)).size:
                typical[name] = float(np.median(values))
        if "speed" in typical and "diameter" in typical:
            typical["speed"] *= typical["diameter"] / settings.diameter
    missing = [name for name in dict.fromkeys(needed) if name not in given | typical]
    if missing:
        raise InputError(f"design evaporator: add {', '.join(missing)}, which no study gives.")
    if borrowed := [f"{name} {value:.4g}" for name, value in typical.items() if name not in given]:
        answer.note("from-trials", f"Taken from the trials, in SI: {', '.join(borrowed)}.")
    return typical | given


def _steam(settings: Settings, answer: Answer) -> dict[str, float]:
    """Water's vapour at the given boiling temperature, which that of the trials need not be."""
    names = [name for name in ("latent_heat", "vapour_density") if not getattr(settings, name)]
    if settings.boiling_temperature is None or not names:
        return {}
    water = saturated("water", np.asarray(settings.boiling_temperature))
    if np.isnan(water.latent_heat):
        raise InputError(
            "design evaporator: water cannot boil at this boiling_temperature. "
            "Change it, or add latent_heat and vapour_density."
        )
    answer.note("steam", f"Taken as that of saturated steam: {', '.join(names)}.")
    return {name: float(getattr(water, name)) for name in names}


def _column(criterion: Fitted, name: str) -> Array:
    rows = criterion.result.tables.get("points", [])
    return np.array([row[name] for row in rows if row.get(name) is not None], dtype=float)


def _flux(settings: Settings, coefficient: Array) -> Array:
    return settings.temperature_difference / (1 / coefficient + settings.wall_resistance)


def _solve_coefficient(settings: Settings, film: Film, criterion: Fitted, answer: Answer) -> Array:
    flux = np.asarray(1e4)
    for _ in range(500):
        film = replace(film, heat_flux=flux)
        coefficient = np.asarray(film.coefficient(criterion.response(film.groups())))
        last, flux = flux, _flux(settings, coefficient)
        settled = np.abs(flux / last - 1) < 1e-10
        if settled.all():
            break
    if not settled[0]:
        raise NoAnswerError(
            "no-steady-flux",
            f"By {criterion.label} the coefficient grows about as fast as the heat flux, or "
            "faster, so no flux follows from a temperature difference. Fit more varied trials.",
        )
    groups = {name: float(np.ravel(value)[0]) for name, value in film.groups().items()}
    for name, value in groups.items():
        answer.add(name, value, "", f"the group {name}")
    _check_groups(groups, criterion, answer)
    return np.where(settled, coefficient, np.nan)


def _check_groups(groups: dict[str, float], criterion: Fitted, answer: Answer) -> None:
    criterion.check_range(groups, answer)
    for name, value in groups.items():
        tried = _column(criterion, name)
        # A group that the equation leaves out was found not to matter only where it was tried.
        if tried.size and name not in criterion.fit.validity:
            answer.check_range(name, value, (tried.min(), tried.max()), "the trials")


def _duty(settings: Settings, known: dict[str, Any]) -> float:
    duty = settings.vapour * known["latent_heat"]
    if settings.feed_temperature is not None:
        rise = known["boiling_temperature"] - settings.feed_temperature
        duty += settings.feed * known["heat_capacity"] * rise
    if duty <= 0:
        raise NoAnswerError(
            "no-duty", "The feed is so hot that it flashes off the vapour unheated."
        )
    return duty


def _add_sizes(settings: Settings, film: Film, duty: float, flux: Array, answer: Answer) -> None:
    length = duty / flux / (np.pi * settings.diameter)
    time = length / film.film_velocity
    # The film's velocity goes as its flow^(2/3), and the flow falls evenly down the wall.
    left = 1 - settings.vapour / settings.feed
    slowing = 3 * (1 - left ** (1 / 3)) / (1 - left)
    answer.add("duty", duty, "W", "duty", "kW")
    answer.add("evaporation", settings.vapour, "kg/s", "vapour driven off", "kg/h")
    answer.add("heat_flux", flux, "W/m^2", "heat flux", "kW/m^2")
    answer.add("thickness", film.thickness, "m", "the film's thickness at the feed", "mm")
    area = answer.add("area", duty / flux, "m^2", "heated area")
    heated = answer.add("length", length, "m", "heated length")
    stay = answer.add("residence_time", time, "s", "residence time at the feed's velocity")
    answer.add("residence_time_slowing", time * slowing, "s", "residence time as the film thins")
    answer.summary.append(
        f"The evaporator needs {in_words(area)}, which is a length of {in_words(heated)}. "
        f"At the feed's velocity the product stays {in_words(stay)}."
    )
