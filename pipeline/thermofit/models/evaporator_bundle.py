"""A tube bundle in a boiling refrigerant, which cools the stream in the tubes.

After Babichenko et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2.
"""

from collections.abc import Callable

import numpy as np

from thermofit.arrays import Array

Value = Array | float

FLUX_EXPONENT = 0.7
PRESSURE_EXPONENT = 0.21
FLOW_EXPONENT = 0.8
BISECTIONS = 60


def kupriyanova(heat_flux: Value, pressure: Value) -> Value:
    """α in W/(m²·K) of ammonia boiling on a bundle, from W/m² and Pa: ``2.2 q^0.7 p^0.21``.

    Printed, with p in bar. The paper uses it at 6–11 kW/m² and 1.7–2.5 bar.

    >>> round(kupriyanova(1e4, 1e5))
    1388
    """
    return 2.2 * heat_flux**FLUX_EXPONENT * (pressure / 1e5) ** PRESSURE_EXPONENT


def kraussold(
    mass_velocity: Value, diameter: Value, conductivity: Value, viscosity: Value, prandtl: Value
) -> Value:
    """α in W/(m²·K) of a turbulent gas in a tube, from kg/(m²·s), m, W/(m·K) and Pa·s.

    Printed as ``16.28 (λ/μ^0.8) (Pr/0.73)^0.4 W^0.8 d^-0.2``. In SI that is 800 times the
    Dittus–Boelter value, so the unit of λ is rebuilt as kW/(m·K): ``Nu = 0.0185 Re^0.8 Pr^0.4``.

    >>> round(kraussold(500.0, 0.015, 0.1, 1.8e-5, 0.73))
    3399
    """
    properties = 16.28e-3 * conductivity / viscosity**FLOW_EXPONENT * (prandtl / 0.73) ** 0.4
    return properties * mass_velocity**FLOW_EXPONENT * diameter**-0.2


def remaining_resistance(overall: Value, shell: Value, tube: Value) -> Value:
    """What the two films leave of 1/U, in m²·K/W: the wall, deposits and condensate.

    >>> round(1e4 * remaining_resistance(660.4, 1581.6, 3889.6), 2)
    6.25
    """
    return 1 / overall - 1 / shell - 1 / tube


def refrigerant_duty(
    feed: Value, purge: Value, latent_heat: Value, heat_capacity: Value, superheat: Value
) -> Value:
    """Heat in W taken up by liquid fed ``superheat`` K above its boiling point; flows in kg/s.

    >>> refrigerant_duty(2.0, 0.5, 1.2e6, 4500.0, 20.0)
    1620000.0
    """
    return (feed - purge) * latent_heat - feed * heat_capacity * superheat


def cooling(
    approach: Array, capacity_rate: Value, area: float, resistance: Callable[[Array], Value]
) -> Array:
    """How far a stream cools, in K, that enters ``approach`` K above the boiling temperature.

    ``capacity_rate`` is in W/K, and ``resistance`` gives 1/U in m²·K/W at a heat flux in W/m².

    >>> round(float(cooling(np.array(10.0), 500.0, 1.0, lambda flux: 2e-3)), 4)
    6.3212
    """
    approach = np.where(approach > 0, approach, np.nan)
    low, high = 0 * approach, approach
    for _ in range(BISECTIONS):
        drop = (low + high) / 2
        ntu = area / (capacity_rate * resistance(capacity_rate * drop / area))
        short = drop < -approach * np.expm1(-ntu)
        low, high = np.where(short, drop, low), np.where(short, high, drop)
    return np.where(ntu > 0, drop, np.nan)
