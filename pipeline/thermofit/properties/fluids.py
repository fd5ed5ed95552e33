"""A fluid in one phase: from CoolProp, or from the user's constants or table."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.properties.tables import Table, cached_table, tabulate, through_points

Phase = Literal["liquid", "gas"]

ATMOSPHERE = 101325.0
MARGIN = 2.0  # K beyond a table's ends, so that water that reads -0.1 °C is still water
OUTPUTS = {"density": "D", "heat_capacity": "C", "viscosity": "V", "conductivity": "L"}
GASES = {"air", "nitrogen", "oxygen", "argon", "helium", "hydrogen", "methane", "co2", "steam"}
ALIASES = {"steam": "Water", "seawater": "INCOMP::MITSW-3.5%", "sea water": "INCOMP::MITSW-3.5%"}
SOLUTES = {"ethylene glycol": "MEG", "meg": "MEG", "propylene glycol": "MPG", "mpg": "MPG"}


@dataclass(frozen=True)
class State:
    density: Array  # kg/m^3
    heat_capacity: Array  # J/kg/K
    viscosity: Array  # Pa*s
    conductivity: Array  # W/m/K

    @property
    def prandtl(self) -> Array:
        return self.heat_capacity * self.viscosity / self.conductivity


@dataclass(frozen=True, eq=False)
class Fluid:
    """Properties against temperature in K. They are NaN where the fluid is not in its phase."""

    name: str
    table: Table
    recipe: dict[str, Any]  # JSON from which ``restore_fluid`` makes this fluid again

    @property
    def limits(self) -> tuple[float, float]:
        return self.table.limits

    def holds(self, temperature: Array) -> Array:
        low, high = self.limits
        return (temperature >= low - MARGIN) & (temperature <= high + MARGIN)

    def at(self, temperature: ArrayLike) -> State:
        return State(*self.table.at(temperature, *OUTPUTS, margin=MARGIN))

    def property_at(self, name: str, temperature: ArrayLike) -> Array:
        """One field of ``State``, for a quarter of the work."""
        return self.table.at(temperature, name, margin=MARGIN)[0]


def coolprop_fluid(
    name: str = "water", pressure: float | None = None, phase: Phase | None = None
) -> Fluid:
    """A fluid of CoolProp's, or a glycol written as ``"ethylene glycol 30 %"`` (by mass).

    With no pressure, a liquid is held one atmosphere above its vapour pressure, so it never
    boils, and a gas is at one atmosphere. The phase is liquid but for the common gases.

    >>> round(float(coolprop_fluid("water").at(378.15).density), 1)
    954.8
    """
    chosen: Phase = phase or ("gas" if name.strip().casefold() in GASES else "liquid")
    known = _coolprop_name(name)
    table = cached_table(f"{known} {chosen} {pressure!r}", lambda: _build(known, pressure, chosen))
    return Fluid(f"{name} ({chosen})", table, {"name": name, "pressure": pressure, "phase": chosen})


def user_fluid(
    values: Mapping[str, float | Sequence[float]], temperatures: Sequence[float] = ()
) -> Fluid:
    """A fluid from the four fields of ``State``, each a constant or a list over temperatures."""
    nodes = np.array(temperatures if len(temperatures) else [1.0, 5000.0], dtype=float)
    order = np.argsort(nodes)
    columns = {name: np.broadcast_to(values[name], nodes.shape)[order] for name in OUTPUTS}
    table = through_points(nodes[order], columns, monotone=True)
    return Fluid("the given fluid", table, {"values": dict(values), "temperatures": temperatures})


def restore_fluid(recipe: Mapping[str, Any]) -> Fluid:
    return user_fluid(**recipe) if "values" in recipe else coolprop_fluid(**recipe)


def _coolprop_name(name: str) -> str:
    folded = name.strip().casefold()
    solution = re.fullmatch(r"([a-z ]+?)[ -]*(\d+(?:\.\d+)?) *%", folded)
    if solution and solution[1] in SOLUTES:
        return f"INCOMP::{SOLUTES[solution[1]]}-{solution[2]}%"
    if folded in SOLUTES or folded == "glycol":
        raise InputError(
            f"The fluid '{name}' needs its kind and its share by mass, as in "
            "'ethylene glycol 30 %' or 'propylene glycol 40 %'."
        )
    return ALIASES.get(folded, name.strip())


def _build(name: str, pressure: float | None, phase: Phase) -> Table:
    from CoolProp.CoolProp import get_global_param_string

    pure = {known.casefold(): known for known in get_global_param_string("FluidsList").split(",")}
    try:
        if name.startswith("INCOMP::"):
            return _incompressible(name)
        if "::" not in name:  # other backends need libraries that may be absent
            return _pure(pure.get(name.casefold(), name), pressure, phase)
    except ValueError:
        pass
    if name.casefold() in pure or name.startswith("INCOMP::"):
        mend = "Check its phase, pressure and concentration, or give its properties."
    else:
        mend = suggest(name, [*pure.values(), "ethylene glycol 30 %", "propylene glycol 30 %"])
    raise InputError(f"CoolProp has no {phase} properties for the fluid '{name}'. {mend}")


def _incompressible(name: str) -> Table:
    from CoolProp.CoolProp import PropsSI

    low, high = PropsSI("Tmin", name), PropsSI("Tmax", name)
    if re.search(r"%|\[", name):  # a solution
        low = max(low, PropsSI("T_freeze", name))
    # The pressure only has to keep the liquid from boiling: these fits do not depend on it.
    return tabulate(lambda nodes: _exact(name, "T", nodes, 5e6), low + 1e-6, high - 1e-6)


def _pure(name: str, pressure: float | None, phase: Phase) -> Table:
    from CoolProp.CoolProp import PropsSI

    low, high = PropsSI("Tmin", name), min(PropsSI("Tmax", name), 1500.0)
    if pressure is None and phase == "liquid":

        def subcooled(nodes: Array) -> dict[str, Array]:
            boiling = PropsSI("P", "T", nodes, "Q", 0, name)
            return _exact(name, "T|liquid", nodes, boiling + ATMOSPHERE)

        return tabulate(subcooled, low, 0.95 * PropsSI("Tcrit", name))
    held = pressure or ATMOSPHERE
    given = "T"
    if PropsSI("ptriple", name) < held < PropsSI("pcrit", name):
        change = PropsSI("T", "P", held, "Q", int(phase == "gas"), name)
        low, high = (low, change) if phase == "liquid" else (change, high)
        given = f"T|{phase}"
    elif phase == "liquid" and held < PropsSI("pcrit", name):
        raise ValueError("there is no liquid below the triple point's pressure")
    return tabulate(lambda nodes: _exact(name, given, nodes, held), low, high)


def _exact(name: str, given: str, nodes: Array, pressure: float | Array) -> dict[str, Array]:
    from CoolProp.CoolProp import PropsSI

    values = PropsSI(list(OUTPUTS.values()), given, nodes, "P", pressure + 0 * nodes, name)
    return dict(zip(OUTPUTS, np.reshape(values, (nodes.size, len(OUTPUTS))).T, strict=True))
