"""How a deposit's thermal resistance grows with time, in SI."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array

GAS_CONSTANT = 8.314462618
HOUR = 3600.0
MONTH = 30 * 86400.0
REYNOLDS_EXPONENT = -0.66  # of Ebert and Panchal's deposition term
SHEAR_EXPONENT = 1.75  # of the flow, by Blasius's friction law


def kern_seaton(time: Array, rf_inf: float, tau: float, delay: float = 0.0) -> Array:
    """The asymptotic law (Kern and Seaton 1959), after an induction time ``delay``.

    >>> round(float(kern_seaton(np.array(2e6), 2e-4, 2e6)), 8)
    0.00012642
    """
    return -rf_inf * np.expm1(-np.maximum(time - delay, 0.0) / tau)


def falling_rate(time: Array, rf_30: float, n: float) -> Array:
    """A power of time that passes through ``rf_30`` after 30 days.

    >>> float(falling_rate(np.array(4 * MONTH), 1e-4, 0.5))
    0.0002
    """
    return rf_30 * (time / MONTH) ** n


def ebert_panchal(
    flow: Array, film: Array, reference: float, deposition: float, removal: float, energy: float
) -> Array:
    """The threshold law's dR_f/dt (Ebert and Panchal 1995): deposition less removal by shear.

    ``flow`` is relative to the flow, and ``reference`` is the film temperature in K, at which
    ``deposition`` and ``removal`` are the two rates. Below the threshold the rate is negative.

    >>> float(ebert_panchal(1.0, 330.0, 330.0, 3.0, 1.0, 48e3))
    2.0
    """
    arrhenius = np.exp(energy / GAS_CONSTANT * (1 / reference - 1 / film))
    return deposition * flow**REYNOLDS_EXPONENT * arrhenius - removal * flow**SHEAR_EXPONENT


@dataclass(frozen=True)
class Deposition:
    """The constants of ``yeap``, per second. The defaults are Matsegora's for district heating.

    He prints A_m per hour, and b as 1/(Pa·s), which can only be meant per hour as well.
    """

    A_m: float | Array = 6.29e-12 / HOUR
    b: float | Array = 0.5e-3 / HOUR  # 1/(Pa*s)
    B_m: float | Array = 1.8e-5
    E: float | Array = 52100.0  # J/mol


def yeap(
    constants: Deposition,
    surface: Array,
    shear: Array,
    density: Array,
    viscosity: Array,
    diameter: Array,
) -> Array:
    """The deposition term of dR_f/dt in m²·K/W/s; the removal term is b·shear·R_f.

    Yeap's model of transport and reaction in its shear-stress form, rebuilt from Matsegora
    (Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2). ``surface`` is in K.

    >>> f"{yeap(Deposition(), 340.0, 20.0, 985.0, 5e-4, 5.86e-3) * HOUR:.1e}"
    '1.7e-07'
    """
    blasius = 2 * diameter**0.25 / (0.0791 * viscosity**0.25 * density**0.75)
    p = 2 * shear ** (3 / 7) / density * blasius ** (-4 / 7)
    common = p * surface ** (2 / 3)
    transport = constants.A_m * common * density ** (2 / 3) * viscosity ** (-4 / 3)
    hindrance = constants.B_m * common * 2 * shear * density ** (-4 / 3) * viscosity ** (-1 / 3)
    return transport / (1 + hindrance * np.exp(constants.E / (GAS_CONSTANT * surface)))
