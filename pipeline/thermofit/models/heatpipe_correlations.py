"""The correlations of ``heatpipe`` with their constants set free, their standing and their range.

Each is an expression in a few groups, so that it can be refitted, stored and exported.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import degrees, nan, radians, sin
from typing import Literal

from thermofit.models import heatpipe as hp
from thermofit.models.heatpipe_duty import Duty
from thermofit.models.heatpipe_profiles import circle_area

Standing = Literal["printed", "inferred", "illegible"]


@dataclass(frozen=True)
class Constant:
    published: float | None
    meaning: str
    standing: Standing = "printed"
    is_factor: bool = False  # multiplies the whole; any other constant is an exponent


@dataclass(frozen=True)
class Group:
    unit: str
    meaning: str
    of: Callable[[Duty], hp.Value]


@dataclass(frozen=True)
class Correlation:
    title: str
    response: str
    unit: str
    expression: str
    constants: Mapping[str, Constant]
    inputs: tuple[str, ...]  # keys of GROUPS
    standing: str
    ranges: Mapping[str, tuple[float, float]]  # by keys of CONDITIONS
    spread: float = 0.20  # the published scatter
    omega_only: bool = False

    @property
    def published(self) -> dict[str, float]:
        """The constants that can be read in the source."""
        values = {name: constant.published for name, constant in self.constants.items()}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def illegible(self) -> list[str]:
        return [name for name, constant in self.constants.items() if constant.published is None]

    def groups(self, duty: Duty) -> dict[str, float]:
        return {name: float(GROUPS[name].of(duty)) for name in self.inputs}

    def outside(self, duty: Duty) -> dict[str, str]:
        """Each way in which ``duty`` lies outside the published range, in words."""
        faults = {}
        for name, (low, high) in self.ranges.items():
            value = round(CONDITIONS[name](duty), 9)
            if not low <= value <= high:
                faults[name] = f"{name} is {value:.4g}, not {low:g} to {high:g}"
        if self.omega_only and duty.profile.groove != "omega":
            faults["groove"] = "the grooves are not Ω-shaped"
        if duty.fluid.name not in hp.REGIME_BORDERS:
            faults["fluid"] = f"the fluid is {duty.fluid.name}, not ammonia, acetone or pentane"
        return faults

    def applies(self, duty: Duty) -> bool:
        """Whether the form can be refitted here: to another size or fluid, but no other regime."""
        return set(self.outside(duty)) <= {DIAMETER, "fluid"}


TILT, DIAMETER, POWER = "the tilt in degrees", "the outer diameter in mm", "the power in W"
CONDENSER_FLUX = "the condenser's heat flux in kW/m²"
CONDITIONS: dict[str, Callable[[Duty], float]] = {
    TILT: lambda d: degrees(d.tilt),
    DIAMETER: lambda d: 1000 * d.profile.outer_diameter,
    POWER: lambda d: d.power,
    CONDENSER_FLUX: lambda d: d.condenser_flux / 1000,
}


GROUPS = {
    "h_film": Group(
        "W/m^2/K", "λ_l/d_artery", lambda d: d.fluid.liquid_conductivity / d.profile.artery_diameter
    ),
    "neck": Group("", "s/h₁", lambda d: d.profile.neck / d.profile.neck_height),
    "shape": Group(
        "", "S_vapour/S_groove", lambda d: d.profile.vapour_area / d.profile.groove_area
    ),
    "B": Group("", "(λ_l²/(σ·ν_l·T_sat))^(1/3), in SI", lambda d: hp.boiling_group(d.fluid)),
    "D": Group("", "ρ_v/(ρ_l − ρ_v)", lambda d: hp.vapour_share(d.fluid)),
    "q": Group("W/m^2", "the evaporator's heat flux", lambda d: d.evaporator_flux),
    "q_border": Group(
        "W/m^2",
        "the published start of the transition regime",
        lambda d: hp.REGIME_BORDERS.get(d.fluid.name, (nan, nan))[1],
    ),
    "G": Group(
        "",
        "λ_l³·r·(ρ_l − ρ_v)·g/(ν_l·d_vapour), in SI",
        lambda d: hp.film_group(d.profile, d.fluid),
    ),
    "q_c": Group("W/m^2", "the condenser's heat flux", lambda d: d.condenser_flux),
    "h_groove": Group(
        "W/m^2/K",
        "λ_l·N/h",
        lambda d: d.fluid.liquid_conductivity * d.profile.grooves / d.profile.groove_depth,
    ),
    "Po": Group("", "the Poiseuille number", lambda d: hp.poiseuille(d.power, d.profile, d.fluid)),
    "We": Group("", "the vapour's Weber number", lambda d: hp.weber(d.power, d.profile, d.fluid)),
    "phi": Group("rad", "the tilt", lambda d: d.tilt),
    "Q": Group("W", "the power carried", lambda d: d.power),
    "S": Group(
        "m^2", "the section out to the groove roots", lambda d: circle_area(d.profile.root_diameter)
    ),
    "ammonia": Group("", "1 for ammonia, else 0", lambda d: d.fluid.name == "ammonia"),
    "tilted": Group("", "1 above 5°, else 0", lambda d: not d.is_level),
    "wave": Group("", "1 + sin 3φ from 5° to 60°, else 1", lambda d: hp.drainage_wave(d.tilt)),
    "QL_viscous": Group(
        "W*m", "QL*, the viscous limit", lambda d: hp.viscous_capacity(d.profile, d.fluid)
    ),
    "We_1": Group(
        "",
        "the Weber number at Q·L_eff = 1 W·m",
        lambda d: hp.weber(1 / d.effective_length, d.profile, d.fluid),
    ),
    "q_K": Group(
        "W/m^2", "r·ρ_v^0.5·[g·σ·(ρ_l − ρ_v)]^0.25", lambda d: hp.kutateladze_flux(d.fluid)
    ),
    "depth": Group("", "(d_root − d_vapour)/(a_top/N)", lambda d: hp.groove_ratio(d.profile)),
    "densities": Group("", "ρ_l/ρ_v", lambda d: d.fluid.liquid_density / d.fluid.vapour_density),
    "lift": Group("", "sin(20° + φ)", lambda d: sin(radians(20) + d.tilt)),
}


def _factor(published: float, standing: Standing = "printed", meaning: str = "") -> Constant:
    return Constant(published, meaning or "coefficient", standing, is_factor=True)


def _illegible(meaning: str) -> Constant:
    return Constant(None, meaning, "illegible")


_ALPHA = "W/m^2/K"
_LEVEL = {TILT: (0.0, 5.0), DIAMETER: (7.5, 17.0)}
_ANY_TILT = {**_LEVEL, TILT: (0.0, 90.0)}
_BOILING = {
    "C": _factor(0.025),
    "a": Constant(0.95, "exponent of the profile's shape"),
    "b": Constant(0.05, "exponent of the density ratio"),
}
# Nusselt's form with ΔT = q/α put in, so that the measured drop is not on both sides.
_NUSSELT = "C^(4/3)*(G/q_c)^(1/3)"
_RESISTANCE = "(C_ammonia*ammonia + C_other*(1 - ammonia))*cos(1 - 0.006*Q)^m*S^n"
_RESISTANCE_CONSTANTS = {
    "C_ammonia": _factor(0.58e-3, "inferred", "coefficient for ammonia"),
    "C_other": _factor(1.4e-3, "inferred", "coefficient for other fluids"),
    "m": Constant(-4.1, "exponent of the power's term"),
    "n": Constant(-0.43, "exponent of the section"),
}

CORRELATIONS = {
    "evaporation": Correlation(
        "Evaporation",
        "alpha",
        _ALPHA,
        "C*h_film*neck^n",
        {"C": _factor(4.7), "n": Constant(0.12, "exponent of the neck's shape")},
        ("h_film", "neck"),
        "Printed.",
        _LEVEL,
        omega_only=True,
    ),
    "boiling": Correlation(
        "Nucleate boiling",
        "alpha",
        _ALPHA,
        "C*shape^a*B*D^b*q^m",
        {**_BOILING, "m": Constant(2 / 3, "exponent of the heat flux")},
        ("shape", "B", "D", "q"),
        "Printed, but for one illegible factor, which is left out.",
        _LEVEL,
        omega_only=True,
    ),
    "transition": Correlation(
        "Transition boiling",
        "alpha",
        _ALPHA,
        "C*shape^a*B*D^b*q^(2/3)*(q_border/q)^k",
        {**_BOILING, "k": _illegible("exponent of the decline")},
        ("shape", "B", "D", "q", "q_border"),
        "The boiling form, times a factor whose exponent is illegible.",
        _LEVEL,
        omega_only=True,
    ),
    "condensation": Correlation(
        "Condensation",
        "alpha",
        _ALPHA,
        _NUSSELT,
        {"C": _factor(0.385)},
        ("G", "q_c"),
        "The coefficient is printed; the root is rebuilt from Nusselt's film theory.",
        {**_LEVEL, CONDENSER_FLUX: (3.0, 20.0)},
    ),
    "condensation_omega": Correlation(
        "Condensation in Ω grooves",
        "alpha",
        _ALPHA,
        "C*h_groove*Po^a*We^b",
        {"C": _factor(3.4), "a": _illegible("exponent of Po"), "b": _illegible("exponent of We")},
        ("h_groove", "Po", "We"),
        "Both exponents are illegible, and Po is rebuilt from its description.",
        {**_LEVEL, CONDENSER_FLUX: (5.0, 50.0)},
        omega_only=True,
    ),
    "tilt": Correlation(
        "Condensation in a tilted pipe",
        "alpha",
        _ALPHA,
        f"{_NUSSELT}*(1 + sin(phi))^k",
        {"C": _factor(0.385), "k": _illegible("exponent of the tilt's gain")},
        ("G", "q_c", "phi"),
        "The exponent is illegible. The source reports a gain of up to 60 to 100 %.",
        {**_ANY_TILT, CONDENSER_FLUX: (3.0, 20.0)},
    ),
    "resistance": Correlation(
        "Resistance of a level pipe",
        "R",
        "K/W",
        _RESISTANCE,
        _RESISTANCE_CONSTANTS,
        ("ammonia", "Q", "S"),
        "Printed; the coefficients' power of ten is inferred from the reported resistances.",
        {**_LEVEL, POWER: (0.0, 230.0)},
        spread=0.25,
    ),
    "resistance_tilted": Correlation(
        "Resistance of a tilted pipe",
        "R",
        "K/W",
        f"{_RESISTANCE}*f^tilted*wave^k",
        {
            **_RESISTANCE_CONSTANTS,
            "f": _factor(0.82, meaning="factor above 5°"),
            "k": _illegible("exponent from 5° to 60°"),
        },
        ("ammonia", "Q", "S", "tilted", "wave"),
        "Printed from 60° to 90°; from 5° to 60° the exponent is illegible.",
        {**_ANY_TILT, POWER: (0.0, 230.0)},
        spread=0.25,
    ),
    "capacity": Correlation(
        "Capacity of a level pipe",
        "QL",
        "W*m",
        "(C*QL_viscous*We_1^n)^(1/(1 - 2*n))",
        {"C": _factor(0.3), "n": Constant(-0.17, "exponent of We")},
        ("QL_viscous", "We_1"),
        "Printed, as QL = C·QL*·We^n; here it is solved for the power inside We.",
        {TILT: (0.0, 0.0), DIAMETER: (8.0, 17.0)},
        omega_only=True,
    ),
    "flux_limit": Correlation(
        "Heat flux limit of a tilted pipe",
        "q_max",
        "W/m^2",
        "C*q_K*depth^a*densities^b*lift",
        {
            "C": _factor(5.5e-5, "inferred"),
            "a": Constant(0.9, "exponent of the grooves' depth"),
            "b": Constant(0.3, "exponent of the density ratio"),
        },
        ("q_K", "depth", "densities", "lift"),
        "Printed; the coefficient's power of ten is illegible, and inferred from a figure's scale.",
        {TILT: (10.0, 90.0), DIAMETER: (8.0, 12.5)},
    ),
}

# The resistance correlations hold between these shares of the pipe's largest power.
RESISTANCE_LOADS = (0.1, 0.7)
