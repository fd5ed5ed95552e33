"""Efficiency curves of solar collectors on aluminium heat pipes."""

from thermofit.models.catalogue.model import NamedModel, Symbol

_CITATION = "Khairnasov, D.Sc. thesis abstract on aluminium grooved heat pipes, Kyiv, 2017"
_LOSSES = "a1*X - a2*irradiance*X^2"
_ROLES = {
    "efficiency": Symbol(
        "", "useful heat over the sunlight on the collector", ("eta", "η"), fraction=True
    ),
    "irradiance": Symbol("W/m^2", "sunlight on the collector's plane", ("e", "g")),
    "absorber": Symbol("K", "the absorber's temperature", ("t_absorber",)),
    "ambient": Symbol("K", "the air's temperature", ("t_ambient",)),
    "X": Symbol("m^2*K/W", "(absorber - ambient)/irradiance, in place of the two temperatures"),
}
_PARAMETERS = {
    "eta0": Symbol("", "optical efficiency"),
    "a1": Symbol("W/m^2/K", "linear loss coefficient"),
    "a2": Symbol("W/m^2/K^2", "quadratic loss coefficient"),
}

COLLECTORS = {
    "flat": NamedModel(
        "collector_flat",
        "Efficiency of a flat solar collector",
        f"efficiency = eta0 - {_LOSSES}",
        _CITATION,
        "printed",
        _ROLES,
        _PARAMETERS,
        published={"eta0": 0.75, "a1": 2.94, "a2": 0.024},
    ),
    "evacuated": NamedModel(
        "collector_evacuated",
        "Efficiency of an evacuated solar collector",
        f"efficiency = eta0 - {_LOSSES}",
        _CITATION,
        "printed",
        _ROLES,
        _PARAMETERS,
        published={"eta0": 0.735, "a1": 1.6, "a2": 0.015},
    ),
    "hybrid": NamedModel(
        "collector_hybrid",
        "Thermal efficiency of a hybrid photovoltaic collector",
        f"efficiency = eta0*(1 - eta_pv) - {_LOSSES}",
        _CITATION,
        "printed",
        {**_ROLES, "eta_pv": Symbol("", "the cells' electrical efficiency", fraction=True)},
        _PARAMETERS,
        published={"eta0": 0.72, "a1": 3.03, "a2": 0.029},
    ),
}
