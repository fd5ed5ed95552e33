"""Oxygen transfer to a liquid, ``dC/dt = kLa (C* - C) - OUR``, and the growth that it feeds."""

from thermofit.models.catalogue.model import NamedModel, Symbol

CRITICAL_OXYGEN = 0.5  # mg/L at 30 °C, printed; growth slows below it

_CITATION = "Obodovich et al., Promyshlennaya Teplotekhnika 37(3), 2015"
_TIME = Symbol("s", "time since the first reading fitted", ("t",))
_OXYGEN = Symbol("mg/L", "dissolved oxygen", ("do", "dissolved oxygen", "o2", "concentration", "c"))
_GROWTH_RATE = Symbol("1/s", "specific growth or dilution rate", ("mu", "μ", "dilution"))
_KLA = Symbol("1/s", "volumetric mass transfer coefficient")
_SATURATION = Symbol("mg/L", "oxygen at saturation, C*")
_INITIAL = Symbol("mg/L", "oxygen at the first reading fitted")

KLA = NamedModel(
    "kla",
    "Oxygen transfer from a reaeration curve",
    "oxygen = saturation - (saturation - initial)*exp(-kLa*time)",
    _CITATION,
    "printed",
    roles={"time": _TIME, "oxygen": _OXYGEN},
    parameters={"kLa": _KLA, "saturation": _SATURATION, "initial": _INITIAL},
)

KLA_UPTAKE = NamedModel(
    "kla_uptake",
    "Oxygen transfer into a respiring culture",
    "oxygen = saturation - uptake/kLa - (saturation - uptake/kLa - initial)*exp(-kLa*time)",
    _CITATION,
    "printed",
    roles=KLA.roles,
    parameters={**KLA.parameters, "uptake": Symbol("mg/L/s", "oxygen uptake rate, OUR")},
)

KLA_STEADY = NamedModel(
    "kla_steady",
    "Oxygen transfer from the steady balance of a culture",
    "oxygen = saturation - growth_rate*biomass*demand/kLa",
    _CITATION,
    "printed",
    roles={
        "oxygen": _OXYGEN,
        "growth_rate": _GROWTH_RATE,
        "biomass": Symbol("mg/L", "concentration of cells", ("x",)),
        "demand": Symbol("", "mass of oxygen for each mass of cells grown", ("q",)),
    },
    parameters={"kLa": _KLA, "saturation": _SATURATION},
)

MONOD = NamedModel(
    "monod",
    "Monod growth",
    "growth_rate = mu_max*substrate/(K_s + substrate)",
    _CITATION,
    "printed",
    roles={
        "growth_rate": _GROWTH_RATE,
        "substrate": Symbol("mg/L", "concentration of the limiting substrate", ("s",)),
    },
    parameters={
        "mu_max": Symbol("1/s", "greatest growth rate"),
        "K_s": Symbol("mg/L", "substrate that gives half of it"),
    },
)


def critical_biomass(kla: float, saturation: float, growth_rate: float, demand: float) -> float:
    """The most cells [mg/L] that the transfer keeps above the critical oxygen.

    >>> round(critical_biomass(250 / 3600, 7.63, 0.12 / 3600, 1.5))
    9903
    """
    return kla * (saturation - CRITICAL_OXYGEN) / (growth_rate * demand)
