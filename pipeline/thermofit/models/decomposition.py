"""Solid-state reactions, ``da/dt = A exp(-E/RT) f(a)`` (Vyazovkin et al. 2011).

Under any temperature programme, conversion depends on the reduced time alone, which is the
integral of ``A exp(-E/RT)`` over time (Ozawa 1986). Each form maps reduced time to conversion.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.constants import gas_constant
from scipy.special import expit, expn

from thermofit.arrays import Array

CALCITE_PER_CO2 = 100.09 / 44.01

_LOGIT, _LOGIT_STEP = np.linspace(-20, 20, 1601, retstep=True)
_LOG_DONE, _LOG_LEFT = -np.logaddexp(0, -_LOGIT), -np.logaddexp(0, _LOGIT)


def nth_order(reduced: Array, n: float) -> Array:
    """Conversion for ``f = (1 - a)^n``.

    >>> float(nth_order(np.array(3.0), n=2))
    0.75
    """
    if abs(n - 1) < 1e-9:
        return -np.expm1(-reduced)
    return -np.expm1(np.log1p(np.maximum((n - 1) * reduced, 1e-16 - 1)) / (1 - n))


def avrami_erofeev(reduced: Array, n: float) -> Array:
    """Conversion for ``f = n (1 - a) (-ln(1 - a))^(1 - 1/n)``.

    >>> round(float(avrami_erofeev(np.array(1.0), n=3)), 4)
    0.6321
    """
    return -np.expm1(-(np.minimum(reduced, 1e12) ** n))


def sestak_berggren(reduced: Array, n: float, m: float) -> Array:
    """Conversion for ``f = a^m (1 - a)^n`` with ``m < 1`` (Šesták and Berggren 1971).

    The integral of 1/f has no closed inverse, so it is tabulated against logit(a).

    >>> round(float(sestak_berggren(np.array(np.pi / 2), n=0.5, m=0.5)), 3)
    0.5
    """
    log_slope = (1 - m) * _LOG_DONE + (1 - n) * _LOG_LEFT
    pieces = _LOGIT_STEP * logarithmic_mean(log_slope)
    integral = np.cumsum(np.r_[np.exp(log_slope[0]) / (1 - m), pieces])
    below = np.minimum(reduced / integral[0], 1.0) ** (1 / (1 - m))
    return below * expit(np.interp(_log(reduced), np.log(integral), _LOGIT))


def jander(reduced: Array) -> Array:
    """Conversion by diffusion into a sphere, ``(1 - (1 - a)^(1/3))^2 = reduced``.

    >>> float(jander(np.array(0.25)))
    0.875
    """
    return 1 - (1 - np.sqrt(np.minimum(reduced, 1.0))) ** 3


def valensi(reduced: Array) -> Array:
    """Conversion by diffusion into a cylinder, ``(1 - a) ln(1 - a) + a = reduced``.

    >>> round(float(valensi(np.array(0.5 + 0.5 * np.log(0.5)))), 3)
    0.5
    """
    integral = np.exp(_LOG_LEFT) * _LOG_LEFT + np.exp(_LOG_DONE)
    return expit(np.interp(_log(reduced), np.log(integral), _LOGIT))


def ginstling_brounshtein(reduced: Array) -> Array:
    """Conversion by diffusion into a sphere, ``1 - 2a/3 - (1 - a)^(2/3) = reduced``.

    >>> round(float(ginstling_brounshtein(np.array(1 / 6))), 3)
    0.875
    """
    radius = 0.5 + np.sin(np.arcsin(1 - 6 * np.minimum(reduced, 1 / 3)) / 3)
    return 1 - radius**3


@dataclass(frozen=True)
class Form:
    title: str
    function: str  # f(α), with {n} and {m} standing for the exponents
    conversion: Callable[..., Array]  # of the reduced time and the exponents
    exponents: tuple[str, ...] = ()


FORMS = {
    "first_order": Form("first order", "1 − α", lambda x: nth_order(x, 1)),
    "nth_order": Form("nth order", "(1 − α)^{n}", nth_order, ("n",)),
    "avrami_erofeev": Form(
        "Avrami–Erofeev", "{n}·(1 − α)·(−ln(1 − α))^(1 − 1/{n})", avrami_erofeev, ("n",)
    ),
    "sestak_berggren": Form("Šesták–Berggren", "α^{m}·(1 − α)^{n}", sestak_berggren, ("n", "m")),
    "contracting_area": Form(
        "contracting area", "2·(1 − α)^(1/2)", lambda x: nth_order(2 * x, 1 / 2)
    ),
    "contracting_volume": Form(
        "contracting volume", "3·(1 − α)^(2/3)", lambda x: nth_order(3 * x, 2 / 3)
    ),
    "power_law": Form(
        "power law", "{n}·α^(1 − 1/{n})", lambda x, n: np.minimum(x, 1.0) ** n, ("n",)
    ),
    "random_scission": Form("random scission", "2·(α^(1/2) − α)", lambda x: np.expm1(-x) ** 2),
    "diffusion_1d": Form("diffusion in a slab", "1/(2·α)", lambda x: np.sqrt(np.minimum(x, 1.0))),
    "diffusion_2d": Form("diffusion in a cylinder", "−1/ln(1 − α)", valensi),
    "jander": Form("Jander diffusion", "1.5·(1 − α)^(2/3)/(1 − (1 − α)^(1/3))", jander),
    "ginstling_brounshtein": Form(
        "Ginstling–Brounshtein diffusion", "1.5/((1 − α)^(−1/3) − 1)", ginstling_brounshtein
    ),
}


@dataclass(frozen=True)
class Reaction:
    form: str
    energy: float  # J/mol
    log_factor: float  # ln of A in 1/s
    share: float = 1.0  # of the whole loss of mass
    exponents: tuple[float, ...] = ()

    def conversion(self, reduced: Array) -> Array:
        return FORMS[self.form].conversion(reduced, *self.exponents)

    def log_rate(self, temperature: Array) -> Array:
        """ln of the rate constant in 1/s (Arrhenius)."""
        return self.log_factor - self.energy / (gas_constant * temperature)

    def ramp_integral(self, temperature: Array) -> Array:
        """The rate constant integrated over temperature from 0 K, in K/s."""
        x = self.energy / (gas_constant * temperature)
        return np.exp(self.log_factor) * temperature * expn(2, x)

    def reduced_time(self, time: Array, temperature: Array) -> Array:
        """Since the first point of a programme that runs straight from point to point."""
        rise = np.diff(temperature)
        ramping = np.abs(rise) > 0.1
        mean_rate = np.where(
            ramping,
            np.diff(self.ramp_integral(temperature)) / np.where(ramping, rise, 1.0),
            logarithmic_mean(self.log_rate(temperature)),
        )
        return np.r_[0.0, np.cumsum(mean_rate * np.diff(time))]


def reactions_from(parameters: Mapping[str, float], forms: Sequence[str]) -> list[Reaction]:
    """Reactions from ``E1``, ``lnA1``, ``w1``, ``n1``, ...; the last takes the share left over."""
    shares = [parameters[f"w{number}"] for number in range(1, len(forms))]
    return [
        Reaction(
            form,
            parameters[f"E{number}"],
            parameters[f"lnA{number}"],
            share,
            tuple(parameters[f"{name}{number}"] for name in FORMS[form].exponents),
        )
        for number, (form, share) in enumerate(
            zip(forms, [*shares, 1 - sum(shares)], strict=True), start=1
        )
    ]


def fraser_suzuki(
    temperature: Array, height: float, position: float, width: float, asymmetry: float
) -> Array:
    """A skewed peak (Fraser and Suzuki 1966); a negative asymmetry lengthens its cold side.

    >>> fraser_suzuki(np.array([590.0, 600.0]), 2, 600, width=20, asymmetry=0).round(6).tolist()
    [1.0, 2.0]
    """
    skew = asymmetry or 1e-12
    stretched = np.log1p(np.maximum(2 * skew * (temperature - position) / width, 1e-15 - 1)) / skew
    return height * np.exp(-np.log(2) * stretched**2)


def fraser_suzuki_area(height: float, width: float, asymmetry: float) -> float:
    """The area under the whole peak.

    >>> round(fraser_suzuki_area(1, 1, 0), 4)
    1.0645
    """
    gaussian = height * width / 2 * np.sqrt(np.pi / np.log(2))
    return float(gaussian * np.exp(asymmetry**2 / (4 * np.log(2))))


def logarithmic_mean(logarithm: Array) -> Array:
    """The mean of ``exp`` over each step along the last axis, where the logarithm runs straight."""
    half_rise = np.diff(logarithm) / 2 + 1e-30
    return np.exp(logarithm[..., :-1] + half_rise) * np.sinh(half_rise) / half_rise


def _log(reduced: Array) -> Array:
    return np.log(np.maximum(reduced, 1e-300))
