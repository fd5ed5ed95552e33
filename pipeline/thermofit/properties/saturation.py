"""A working fluid on its saturation line: liquid and vapour together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.properties.tables import Table, cached_table, tabulate

HIGHEST = 0.97  # of the critical temperature, where surface tension and latent heat vanish
ALIASES = {
    "nh3": "ammonia",
    "r717": "ammonia",
    "n-pentane": "pentane",
    "npentane": "pentane",
    "r601": "pentane",
    "h2o": "water",
}


@dataclass(frozen=True)
class Saturated:
    name: str
    temperature: Array  # K
    pressure: Array  # Pa
    liquid_density: Array  # kg/m^3
    vapour_density: Array  # kg/m^3
    liquid_viscosity: Array  # m^2/s: kinematic
    vapour_viscosity: Array  # m^2/s: kinematic
    liquid_conductivity: Array  # W/m/K
    surface_tension: Array  # N/m
    latent_heat: Array  # J/kg


def fluid_name(given: str) -> str:
    """The one spelling that a fluid goes by here.

    >>> fluid_name(" NH3"), fluid_name("n-Pentane")
    ('ammonia', 'pentane')
    """
    folded = given.strip().casefold()
    return ALIASES.get(folded, folded)


def saturated(fluid: str, temperature: ArrayLike) -> Saturated:
    """The fluid at ``temperature`` in K; NaN outside ``saturation_limits``.

    >>> round(float(saturated("water", 373.15).latent_heat) / 1000)
    2256
    """
    table = _table(fluid_name(fluid))
    values = dict(zip(table.names, table.at(temperature, *table.names), strict=True))
    return Saturated(fluid_name(fluid), np.asarray(temperature, dtype=float), **values)


def saturation_limits(fluid: str) -> tuple[float, float]:
    return _table(fluid_name(fluid)).limits


def _table(name: str) -> Table:
    return cached_table(f"{name} saturated", lambda: _build(name))


def _build(name: str) -> Table:
    from CoolProp.CoolProp import PropsSI, get_global_param_string

    known = {fluid_name(each): each for each in get_global_param_string("FluidsList").split(",")}
    if name not in known:
        raise InputError(f"CoolProp does not know the fluid '{name}'. {suggest(name, known)}")
    fluid = known[name]
    try:
        low, high = PropsSI("Tmin", fluid), HIGHEST * PropsSI("Tcrit", fluid)
        return tabulate(lambda nodes: _exact(fluid, nodes), low, high)
    except ValueError:
        raise InputError(
            f"CoolProp lacks the viscosity, conductivity or surface tension of '{name}'. "
            "Leave the fluid out: resistances and film coefficients do not need it."
        ) from None


def _exact(fluid: str, nodes: Array) -> dict[str, Array]:
    from CoolProp.CoolProp import PropsSI

    def of(output: str, quality: int) -> Array:
        values = np.asarray(PropsSI(output, "T", nodes, "Q", quality, fluid))
        return np.where(np.isfinite(values), values, np.nan)

    liquid, vapour = of("D", 0), of("D", 1)
    transport = _acetone(nodes) if fluid == "Acetone" else (of("V", 0), of("V", 1), of("L", 0))
    return {
        "pressure": of("P", 0),
        "liquid_density": liquid,
        "vapour_density": vapour,
        "liquid_viscosity": transport[0] / liquid,
        "vapour_viscosity": transport[1] / vapour,
        "liquid_conductivity": transport[2],
        "surface_tension": of("I", 0),
        "latent_heat": of("H", 1) - of("H", 0),
    }


def _acetone(kelvin: Array) -> tuple[Array, Array, Array]:
    """Liquid and vapour viscosity and liquid conductivity, which CoolProp lacks for acetone.

    Perry's Chemical Engineers' Handbook, tables 2-312, 2-313 and 2-315. The liquid's fits end at
    329 K (viscosity) and 343 K (conductivity), and are extrapolated above.
    """
    return (
        np.exp(-14.918 + 1023.4 / kelvin + 0.5961 * np.log(kelvin)),
        3.1005e-8 * kelvin**0.9762 / (1 + 23.139 / kelvin),
        0.2878 - 4.27e-4 * kelvin,
    )
