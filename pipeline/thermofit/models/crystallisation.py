"""Crystallisation kinetics: Avrami, Hoffman–Lauritzen, Nakamura, and nucleation on cooling."""

import numpy as np

from thermofit.arrays import Array

GAS_CONSTANT = 8.314462618  # J/mol/K
TRANSPORT_ENERGY = 6280.0  # J/mol: Hoffman's universal 1,500 cal/mol
VOGEL_OFFSET = 30.0  # K below the glass transition, where transport ceases


def avrami(time: Array, k: float, n: float) -> Array:
    """Crystallised fraction, ``1 - exp(-k t^n)``, and zero before the start (Avrami 1939).

    On cooling, ``time`` is the reduced time: the fall in temperature since the start, in K.

    >>> round(float(avrami(np.array(2.0), k=0.125, n=3)), 4)
    0.6321
    """
    return -np.expm1(-k * np.maximum(time, 0.0) ** n)


def avrami_half_time(k: float, n: float) -> float:
    """Time from the start to half conversion, ``(ln 2 / k)^(1/n)``.

    >>> round(avrami_half_time(k=np.log(2) / 8, n=3), 6)
    2.0
    """
    return float((np.log(2) / k) ** (1 / n))


def hoffman_lauritzen(
    temperature: Array, ln_k0: float, kg: float, melting: float, vogel: float, transport: float
) -> Array:
    """Rate constant in 1/s, ``K0 exp(-U/(R (T - T_inf))) exp(-Kg/(T dT f))``.

    ``dT`` is the supercooling below ``melting`` (K), ``f = 2T/(T + Tm)``, ``kg`` is in K² and
    ``transport`` in J/mol. The rate is zero above ``melting`` and below ``vogel`` (K).
    Hoffman, Davis and Lauritzen, Treatise on Solid State Chemistry 3, 1976.

    >>> hoffman_lauritzen(np.array([400.0, 510.0]), 20.0, 4e5, 500.0, 240.0, 6280.0).round(2)
    array([56.22,  0.  ])
    """
    mobile = (temperature > vogel) & (temperature < melting)
    t = np.where(mobile, temperature, (vogel + melting) / 2)
    barrier = kg * (t + melting) / (2 * t**2 * (melting - t))
    return np.where(mobile, np.exp(ln_k0 - transport / (GAS_CONSTANT * (t - vogel)) - barrier), 0.0)


def nakamura(exposure: Array, n: float) -> Array:
    """Crystallised fraction, ``1 - exp(-x^n)``, with ``x`` the time integral of the rate constant.

    Nakamura, Watanabe, Katayama and Amano, J. Appl. Polym. Sci. 16, 1077, 1972.

    >>> round(float(nakamura(np.array(1.0), n=3)), 4)
    0.6321
    """
    return avrami(exposure, 1.0, n)


def nucleation_coordinates(
    rate: Array, onset: Array, reference: Array, interval: Array, m: int
) -> tuple[Array, Array]:
    """``x`` and ``y`` of the line ``y = ln(K/a) - a x`` that onsets follow across cooling rates.

    ``rate`` is in K/s and the rest in K. ``reference`` is the melting point and ``interval`` the
    supercooling at the onset, or else they are the peak's temperature and its width.
    Dolinskiy, Fialko, Dinzhos and Navrodskaya, Promyshlennaya Teplotekhnika 37(3), 2015.

    >>> x, y = nucleation_coordinates(np.array(0.1), np.array(450.0), 500.0, 50.0, m=1)
    >>> round(float(x), 5), round(float(y), 3)
    (0.02222, -10.139)
    """
    x = reference**m / (onset * interval**m)
    y = np.log(rate * ((m + 1) * onset - reference) * reference**m / onset**2 / interval ** (m + 1))
    return x, y


def degree_of_crystallinity(enthalpy: float, reference: float, filler_fraction: float) -> float:
    """The crystalline share of the polymer, from enthalpies in J/kg and the filler's mass share.

    >>> degree_of_crystallinity(80e3, reference=200e3, filler_fraction=0.2)
    0.5
    """
    return enthalpy / (reference * (1 - filler_fraction))
