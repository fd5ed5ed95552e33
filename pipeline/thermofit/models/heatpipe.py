"""Correlations for grooved aluminium heat pipes, in SI.

All are from S. M. Khairnasov, abstract of a D.Sc. thesis on aluminium grooved heat pipes, Kyiv,
2017, for ammonia, acetone and pentane. A constant that is illegible there has no default here.
A tilt is in radians, and positive when the condenser is above the evaporator.
"""

import numpy as np

from thermofit.arrays import Array
from thermofit.models.heatpipe_profiles import Profile, circle_area
from thermofit.properties.saturation import Saturated

Value = float | Array

GRAVITY = 9.80665
LEVEL = np.radians(5.0)  # up to this tilt a pipe behaves as a level one
STEEP = np.radians(60.0)

# The heat fluxes in W/m^2 at which nucleate boiling and the transition regime begin. Printed.
REGIME_BORDERS = {"ammonia": (3.5e3, 15e3), "acetone": (2.2e3, 11e3), "pentane": (2.2e3, 11e3)}


def effective_length(evaporator: float, adiabatic: float, condenser: float) -> float:
    """The length over which the heat is carried, from the lengths of the three sections.

    >>> effective_length(0.25, 0.5, 0.75)
    1.0
    """
    return adiabatic + (evaporator + condenser) / 2


def published_regime(fluid: str, flux: float) -> str | None:
    """The evaporator's regime short of dry-out; None for a fluid with no published borders.

    >>> published_regime("ammonia", 10e3), published_regime("pentane", 12e3)
    ('boiling', 'transition')
    """
    if fluid not in REGIME_BORDERS:
        return None
    return ("evaporation", "boiling", "transition")[sum(flux > q for q in REGIME_BORDERS[fluid])]


def best_fill(tilt: float) -> float:
    """The charge as a share of the grooves' volume. Printed.

    >>> best_fill(0.0), best_fill(np.radians(3)), best_fill(np.radians(45))
    (1.0, 0.7, 0.25)
    """
    return 1.0 if tilt <= 0 else 0.7 if tilt <= LEVEL else 0.25


def evaporation(profile: Profile, fluid: Saturated) -> Value:
    """``α = 4.7 (λ/d) (s/h₁)^0.12`` in W/m^2/K. Printed; ±20 %; Ω grooves, before boiling starts.

    >>> from thermofit.models.heatpipe_profiles import PROFILES
    >>> from thermofit.properties.saturation import saturated
    >>> round(float(evaporation(PROFILES["12.5 mm omega"], saturated("ammonia", 293.15))), -2)
    2000.0
    """
    neck_ratio = profile.neck / profile.neck_height
    return 4.7 * fluid.liquid_conductivity / profile.artery_diameter * neck_ratio**0.12


def boiling_group(fluid: Saturated) -> Value:
    """Labuntsov's ``(λ²/(σ ν T))^(1/3)``, with T in kelvin."""
    below = fluid.surface_tension * fluid.liquid_viscosity * fluid.temperature
    return np.cbrt(fluid.liquid_conductivity**2 / below)


def vapour_share(fluid: Saturated) -> Value:
    return fluid.vapour_density / (fluid.liquid_density - fluid.vapour_density)


def boiling(flux: Value, profile: Profile, fluid: Saturated) -> Value:
    """``α = 0.025 (S_v/S_g)^0.95 (λ²/(σνT))^(1/3) (ρ_v/(ρ_l − ρ_v))^0.05 q^(2/3)`` in W/m^2/K.

    Between the two ``REGIME_BORDERS``; ±20 %. One more factor is illegible, and is left out.
    Without it, only Ω grooves give the reported magnitudes.
    """
    shape = (profile.vapour_area / profile.groove_area) ** 0.95
    return 0.025 * shape * boiling_group(fluid) * vapour_share(fluid) ** 0.05 * flux ** (2 / 3)


def transition(flux: Value, profile: Profile, fluid: Saturated, border: float, k: Value) -> Value:
    """The boiling form times ``(q_border/q)^k``, from the second border up; k is illegible."""
    return boiling(flux, profile, fluid) * (border / flux) ** k


def film_group(profile: Profile, fluid: Saturated) -> Value:
    """Nusselt's ``λ³ r (ρ_l − ρ_v) g/(ν d_v)``, in W^4/m^8/K^3."""
    weight = GRAVITY * (fluid.liquid_density - fluid.vapour_density)
    drainage = weight / (fluid.liquid_viscosity * profile.vapour_diameter)
    return fluid.liquid_conductivity**3 * fluid.latent_heat * drainage


def condensation(drop: Value, profile: Profile, fluid: Saturated) -> Value:
    """``α = 0.385 [λ³ r (ρ_l − ρ_v) g/(ν ΔT d_v)]^(1/4)`` in W/m^2/K, for 3 to 20 kW/m^2; ±20 %.

    ``drop`` is from the vapour to the wall. The root is rebuilt from Nusselt's film theory.
    """
    return 0.385 * (film_group(profile, fluid) / drop) ** 0.25


def weber(power: Value, profile: Profile, fluid: Saturated) -> Value:
    """The vapour's Weber number on the groove's top width."""
    speed = power / (fluid.latent_heat * fluid.vapour_density * profile.vapour_area)
    return fluid.vapour_density * speed**2 * profile.top / fluid.surface_tension


def poiseuille(power: Value, profile: Profile, fluid: Saturated) -> Value:
    """Capillary head over viscous loss, ``(σ/r_m) d/(μ w)``. Rebuilt from the source's words."""
    mass_flux = power / (fluid.latent_heat * profile.grooves * profile.groove_area)
    head = fluid.surface_tension / (profile.neck / 2)
    return head * profile.artery_diameter / (fluid.liquid_viscosity * mass_flux)


def condensation_omega(
    power: Value, profile: Profile, fluid: Saturated, a: Value, b: Value
) -> Value:
    """α in W/m^2/K from ``Nu = 3.4 Po^a We^b``, with Nu on the groove's depth over their number.

    Ω grooves, 5 to 50 kW/m^2; ±20 %. a and b are illegible.
    """
    nusselt = 3.4 * poiseuille(power, profile, fluid) ** a * weber(power, profile, fluid) ** b
    return nusselt * fluid.liquid_conductivity * profile.grooves / profile.groove_depth


def tilt_gain(tilt: Value, k: Value) -> Value:
    """``(1 + sin φ)^k`` on the condenser's α, 0 to 90°: up to 1.6 (Ω) or 2. k is illegible.

    >>> float(tilt_gain(np.pi / 2, k=1.0))
    2.0
    """
    return (1 + np.sin(tilt)) ** k


def resistance(power: Value, profile: Profile, fluid: str) -> Value:
    """``R = C cos(1 − 0.006 Q)^−4.1 S^−0.43`` in K/W; S reaches to the groove roots.

    0 to 5°, up to 230 W and 0.1 to 0.7 of the capacity; ±25 %. C's power of ten is inferred.

    >>> from thermofit.models.heatpipe_profiles import PROFILES
    >>> round(float(resistance(100.0, PROFILES["12.5 mm omega"], "ammonia")), 3)
    0.049
    """
    coefficient = 0.58e-3 if fluid == "ammonia" else 1.4e-3
    section = circle_area(profile.root_diameter)
    return coefficient * np.cos(1 - 0.006 * power) ** -4.1 * section**-0.43


def drainage_wave(tilt: Value) -> Value:
    """``1 + sin 3φ`` from 5° to 60°, and 1 outside."""
    return np.where((tilt > LEVEL) & (tilt < STEEP), 1 + np.sin(3 * tilt), 1.0)


def resistance_tilted(level: Value, tilt: Value, k: Value) -> Value:
    """``0.82 R (1 + sin 3φ)^k`` from 5° to 60°, and ``0.82 R`` up to 90°. k is illegible.

    >>> float(resistance_tilted(1.0, np.radians(75), k=-0.2))
    0.82
    """
    return 0.82 * level * drainage_wave(tilt) ** k


def viscous_capacity(profile: Profile, fluid: Saturated) -> Value:
    """``QL* = (σ r/ν_l) / {32 r_m [1/(N S_g d²) + ν_v/(ν_l S_v d_v²)]}`` in W*m. Printed."""
    merit = fluid.surface_tension * fluid.latent_heat / fluid.liquid_viscosity
    liquid = 1 / (profile.grooves * profile.groove_area * profile.artery_diameter**2)
    vapour = 1 / (profile.vapour_area * profile.vapour_diameter**2)
    losses = liquid + vapour * fluid.vapour_viscosity / fluid.liquid_viscosity
    return merit / (32 * (profile.neck / 2) * losses)


def capacity(length: float, profile: Profile, fluid: Saturated) -> Value:
    """``QL = 0.3 QL* We^−0.17`` in W*m. Printed; ±20 %; level Ω pipes of 8 to 17 mm.

    We holds the square of the very power that is sought, so the equation is solved for it.
    """
    at_one_watt_metre = weber(1 / length, profile, fluid)
    return (0.3 * viscous_capacity(profile, fluid) * at_one_watt_metre**-0.17) ** (1 / 1.34)


def kutateladze_flux(fluid: Saturated) -> Value:
    """``r ρ_v^0.5 [g σ (ρ_l − ρ_v)]^0.25`` in W/m^2."""
    buoyancy = GRAVITY * fluid.surface_tension * (fluid.liquid_density - fluid.vapour_density)
    return fluid.latent_heat * np.sqrt(fluid.vapour_density) * buoyancy**0.25


def groove_ratio(profile: Profile) -> float:
    return 2 * profile.groove_depth / (profile.top / profile.grooves)


def flux_limit(tilt: Value, profile: Profile, fluid: Saturated) -> Value:
    """``q = K r ρ_v^0.5 [gσ(ρ_l − ρ_v)]^0.25 sin(20° + φ)`` in W/m^2; 10 to 90°, 8 to 12.5 mm.

    ``K = 5.5e-5 [(d_root − d_v)/(a/N)]^0.9 (ρ_l/ρ_v)^0.3``; ±20 %. The power of ten is illegible,
    and is inferred from the scale of a figure.
    """
    densities = fluid.liquid_density / fluid.vapour_density
    stability = 5.5e-5 * groove_ratio(profile) ** 0.9 * densities**0.3
    return stability * kutateladze_flux(fluid) * np.sin(np.radians(20) + tilt)
