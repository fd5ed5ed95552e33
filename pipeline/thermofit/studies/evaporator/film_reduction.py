"""From the raw trials of a rotary film evaporator to its groups and its Nusselt number."""

from dataclasses import fields

import numpy as np

from thermofit.arrays import Array
from thermofit.models.evaporator_film import Film
from thermofit.properties.saturation import saturated
from thermofit.studies.evaporator.trials import Trials
from thermofit.units import compatible

BLADE = ("blades", "blade_length", "immersion")


def reduce_film(trials: Trials) -> dict[str, Array]:
    """Every quantity of the trials by name, in SI. α and Nu are NaN where nothing gives them."""
    known = {name: trials.get(name) for name in ("diameter", "density")}
    known |= {"feed": _feed(trials, known["density"]), "speed": _speed(trials)}
    known |= _product(trials, known["density"]) | _vapour(trials) | _blade(trials)
    known["area"] = trials.optional("area", np.pi * known["diameter"] * trials.optional("length"))
    known |= _heat(trials, known)
    known |= _coefficient(trials, known["heat_flux"])
    film = as_film(known)
    derived = {
        "wetting_rate": film.wetting_rate,
        "film_thickness": film.thickness,
        "film_velocity": film.film_velocity,
        "blade_velocity": film.blade_velocity,
        "boiling_velocity": film.boiling_velocity,
        **film.groups(),
        "Pr": known.pop("prandtl"),
        "Nu": known["alpha"] / film.coefficient(1.0),
    }
    return known | {name: np.asarray(values) for name, values in derived.items()}


def as_film(known: dict[str, Array]) -> Film:
    return Film(**{item.name: known[item.name] for item in fields(Film) if item.name in known})


def _is_in(trials: Trials, name: str, unit: str) -> bool:
    column = trials.column(name)
    given = getattr(trials.settings, name, None)
    return given is None and column is not None and compatible(column.unit, unit)


def _feed(trials: Trials, density: Array) -> Array:
    if _is_in(trials, "feed", "m^3/s"):
        return trials.get("feed", "m^3/s") * density
    return trials.get("feed")


def _speed(trials: Trials) -> Array:
    if _is_in(trials, "speed", "rad/s"):
        return trials.get("speed", "rad/s") / (2 * np.pi)
    return trials.get("speed")


def _product(trials: Trials, density: Array) -> dict[str, Array]:
    """Any two of the conductivity, the heat capacity and Pr give the third."""
    kinematic = _is_in(trials, "viscosity", "m^2/s")
    viscosity = trials.get("viscosity", "m^2/s") * density if kinematic else trials.get("viscosity")
    conductivity, capacity = trials.optional("conductivity"), trials.optional("heat_capacity")
    if trials.has("conductivity", "heat_capacity"):
        prandtl = viscosity * capacity / conductivity
    elif trials.has("prandtl"):
        prandtl = trials.get("prandtl")
        if trials.has("conductivity"):
            capacity = prandtl * conductivity / viscosity
        else:
            conductivity = viscosity * capacity / prandtl
    else:
        raise trials.missing(
            "conductivity" if trials.has("heat_capacity") else "heat_capacity", "prandtl"
        )
    return {
        "viscosity": viscosity,
        "conductivity": conductivity,
        "heat_capacity": capacity,
        "prandtl": prandtl,
    }


def _vapour(trials: Trials) -> dict[str, Array]:
    names = ("latent_heat", "vapour_density")
    if trials.has(*names):
        known = {name: trials.get(name) for name in names}
        return known | {"boiling_temperature": trials.optional("boiling_temperature")}
    boiling = trials.get("boiling_temperature")
    water = saturated("water", boiling)
    trials.exclude(np.isnan(water.latent_heat), "water cannot boil at this boiling_temperature")
    taken = " and ".join(name.replace("_", " ") for name in names if not trials.has(name))
    trials.analysis.method.append(f"The {taken}: saturated water at the boiling temperature.")
    known = {name: trials.optional(name, getattr(water, name)) for name in names}
    return known | {"boiling_temperature": boiling}


def _blade(trials: Trials) -> dict[str, Array]:
    if trials.has(*BLADE):
        return {name: trials.get(name) for name in BLADE}
    lacking = ", ".join(name for name in BLADE if not trials.has(name))
    trials.analysis.note(
        "no-blade-geometry",
        f"Without {lacking} there is no blade group P, so the equation holds for this rotor alone.",
    )
    return {}


def _heat(trials: Trials, known: dict[str, Array]) -> dict[str, Array]:
    """The heat flux as given, else from the heat input, else from the vapour that was raised."""
    sources = [name for name in ("heat_flux", "heat_input", "evaporation_rate") if trials.has(name)]
    if not sources:
        raise trials.missing("heat_input", "heat_flux", "evaporation_rate")
    area = known["area"]
    if sources[0] == "heat_flux":
        flux = trials.get("heat_flux")
    elif not (trials.has("area") or trials.has("length")):
        raise trials.missing("area", "length")
    elif sources[0] == "heat_input":
        flux = (trials.get("heat_input") - trials.optional("heat_loss", 0.0)) / area
    else:
        flux = _taken_up(trials, known, needed=True) / area
    trials.exclude(~(flux > 0), "no heat reaches the film")
    flux = np.where(flux > 0, flux, np.nan)
    if sources[0] == "evaporation_rate" or "evaporation_rate" not in sources:
        return {"heat_flux": flux}
    imbalance = _taken_up(trials, known, needed=False) / (flux * area) - 1
    unbalanced = trials.good & (np.abs(imbalance) > trials.settings.balance_tolerance)
    if unbalanced.any():
        usual = 100 * np.median(imbalance[unbalanced])
        trials.analysis.warn(
            "heat-balance",
            f"In {unbalanced.sum()} of {trials.good.sum()} trials the product takes up a heat that "
            f"differs from the heat input, typically by {usual:+.0f}"
            f" % ({trials.names(unbalanced)}). α rests on the heat input. Give 'heat_loss' and "
            "'feed_temperature' if they are missing, or check the meters.",
        )
    return {"heat_flux": flux, "imbalance": imbalance}


def _taken_up(trials: Trials, known: dict[str, Array], needed: bool) -> Array:
    """The heat in W that warms the feed to its boiling point and raises the vapour."""
    vapour = trials.get("evaporation_rate", needed=needed)
    trials.exclude(vapour > known["feed"], "more evaporates than is fed")
    heat = vapour * known["latent_heat"]
    if not trials.has("feed_temperature", "boiling_temperature"):
        trials.analysis.method.append("The feed is taken to enter at its boiling temperature.")
        return heat
    rise = known["boiling_temperature"] - trials.get("feed_temperature", needed=needed)
    return heat + known["feed"] * known["heat_capacity"] * rise


def _coefficient(trials: Trials, flux: Array) -> dict[str, Array]:
    if trials.has("wall_temperature"):
        difference = trials.get("wall_temperature") - trials.get("boiling_temperature")
    elif trials.has("temperature_difference"):
        difference = trials.get("temperature_difference")
    else:
        alpha = trials.optional("alpha")
        return {"temperature_difference": flux / alpha, "alpha": alpha}
    difference = difference - flux * trials.optional("wall_resistance", 0.0)
    trials.exclude(~(difference > 0), "the wall is no hotter than the boiling film")
    difference = np.where(difference > 0, difference, np.nan)
    return {"temperature_difference": difference, "alpha": flux / difference}
