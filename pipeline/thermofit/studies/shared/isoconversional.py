"""Activation energy against conversion, from runs under different temperature programmes.

Each interval comes from the scatter between runs, with Student's t on two degrees of freedom
fewer than there are runs. So it holds a temperature offset between runs as well as noise.
The methods are those of the ICTAC recommendations (Vyazovkin et al., Thermochim. Acta 520, 2011).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import gas_constant
from scipy.special import expn, stdtrit

from thermofit.arrays import Array
from thermofit.studies.shared.smoothing import smooth

METHODS = ("friedman", "kas", "ofw", "starink", "vyazovkin", "advanced_vyazovkin")
COOLING_METHODS = ("friedman", "advanced_vyazovkin")
RAMP_METHODS = ("kas", "ofw", "starink")
FEWEST_RUNS = 3
WIDEST_USABLE = 0.5  # half-width of an interval, as a share of the energy

_SLICE = 0.02  # of conversion, over which advanced Vyazovkin holds the energy constant
_NUMERICAL_ERROR = 0.002  # of smoothing and interpolation, as a share of the energy


@dataclass(frozen=True)
class Progress:
    """One run: conversion rising from 0 to 1, as measured, against time (s) and temperature (K)."""

    time: Array
    temperature: Array
    conversion: Array
    heating_rate: float | None = None  # K/s; None for a run that is not one steady ramp
    rate: Array | None = None  # of conversion, 1/s; given, the run is not smoothed


@dataclass(frozen=True)
class Energies:
    """One method's activation energy (J/mol) at each conversion; NaN where it has none."""

    method: str
    conversion: Array
    energy: Array
    half_width: Array  # of the 95 % interval
    runs: int

    @property
    def usable(self) -> Array:
        """Where the interval is narrow enough; nowhere, if it is too wide at most conversions."""
        narrow = self.half_width <= WIDEST_USABLE * np.abs(self.energy)
        return narrow & (2 * narrow.sum() > np.isfinite(self.energy).sum())


def conversion_levels(step: float = 0.05) -> Array:
    """Multiples of ``step`` from 0.05 to 0.95.

    >>> conversion_levels(0.25).tolist()
    [0.25, 0.5, 0.75]
    """
    levels = np.round(step * np.arange(1, round(1 / step) + 1), 10)
    return levels[(levels >= 0.05) & (levels <= 0.95)]


def isoconversional(
    runs: Sequence[Progress], levels: Array, methods: Sequence[str] = METHODS
) -> list[Energies]:
    """The methods that have three runs to work on. KAS, OFW and Starink use heating ramps only."""
    if len(runs) < FEWEST_RUNS:
        return []
    runs = [smoothed(run) for run in runs]
    ramps = [run for run in runs if (run.heating_rate or 0) > 0]
    found = []
    for method in methods:
        used = ramps if method in RAMP_METHODS else runs
        if len(used) >= FEWEST_RUNS:
            with np.errstate(all="ignore"):
                energy, half_width = _ESTIMATORS[method](used, levels)
            half_width = np.maximum(half_width, _NUMERICAL_ERROR * np.abs(energy))
            found.append(Energies(method, levels, energy, half_width, len(used)))
    return found


def smoothed(run: Progress) -> Progress:
    """The run free of noise, with its rate, on times fine enough to interpolate in."""
    if run.rate is None:
        curve = smooth(run.time, run.conversion)
        temperature = smooth(run.time, run.temperature, curve.width).value
        run = replace(run, temperature=temperature, conversion=curve.value, rate=curve.derivative)
    if np.max(np.diff(run.conversion)) < 0.02 or run.time.size > 2000:
        return run
    from scipy.interpolate import CubicSpline

    time = np.interp(np.arange(8 * run.time.size - 7) / 8, np.arange(run.time.size), run.time)
    fine = CubicSpline(run.time, np.array([run.conversion, run.rate]), axis=1)(time)
    return Progress(
        time, np.interp(time, run.time, run.temperature), fine[0], run.heating_rate, fine[1]
    )


def time_at(run: Progress, levels: Array) -> Array:
    """When each conversion is passed for good; NaN if never. A wobble counts for half."""
    first = np.maximum.accumulate(run.conversion)
    last = np.minimum.accumulate(run.conversion[::-1])[::-1]
    return np.interp(levels, (first + last) / 2, run.time, left=np.nan, right=np.nan)


def temperature_at(run: Progress, levels: Array) -> Array:
    return np.interp(time_at(run, levels), run.time, run.temperature)


def _temperatures(runs: Sequence[Progress], levels: Array) -> Array:
    return np.array([temperature_at(run, levels) for run in runs])


def _log_heating_rates(runs: Sequence[Progress]) -> Array:
    return np.log(np.array([[run.heating_rate] for run in runs], dtype=float))


def _arrhenius_slope(temperature: Array, logarithm: Array) -> tuple[Array, Array]:
    """E and its half-width in ``logarithm = c - E/RT``; runs lie along the first axis."""
    known = np.isfinite(temperature) & np.isfinite(logarithm)
    count = known.sum(axis=0)

    def centred(values: Array) -> Array:
        return np.where(known, values - np.where(known, values, 0).sum(axis=0) / count, 0)

    x, y = centred(-1 / (gas_constant * temperature)), centred(logarithm)
    spread = np.sum(x**2, axis=0)
    energy = np.where(count >= FEWEST_RUNS, np.sum(x * y, axis=0) / spread, np.nan)
    variance = np.sum((y - energy * x) ** 2, axis=0) / (count - 2) / spread
    return energy, stdtrit(count - 2, 0.975) * np.sqrt(variance)


def _friedman(runs: Sequence[Progress], levels: Array) -> tuple[Array, Array]:
    rates = [np.interp(time_at(run, levels), run.time, np.asarray(run.rate)) for run in runs]
    return _arrhenius_slope(_temperatures(runs, levels), np.log(rates))


def _linear_integral(
    runs: Sequence[Progress], levels: Array, power: float, factor: float
) -> tuple[Array, Array]:
    """``ln(rate / T^power) = c - factor E/RT``; the interval holds that approximation's error."""
    temperature = _temperatures(runs, levels)
    logarithm = _log_heating_rates(runs) - power * np.log(temperature)
    energy, half_width = np.array(_arrhenius_slope(temperature, logarithm)) / factor
    error = np.abs(energy - _ofw(runs, levels)[0])
    return energy, np.fmax(half_width, error + _NUMERICAL_ERROR * np.abs(energy))


def _ofw(runs: Sequence[Progress], levels: Array) -> tuple[Array, Array]:
    """Ozawa, Flynn and Wall, with Doyle's 1.052 refined by iteration (Flynn 1983)."""
    temperature = _temperatures(runs, levels)
    slope, half_width = _arrhenius_slope(temperature, _log_heating_rates(runs))
    known = np.isfinite(temperature)
    inverse = np.where(known, 1 / temperature, 0).sum(axis=0) / known.sum(axis=0)
    factor = np.full(levels.size, 1.052)
    for _ in range(6):
        x = np.clip(slope / factor * inverse / gas_constant, 5, 500)
        factor = np.exp(-x) / (x * expn(2, x))
    return slope / factor, half_width


def _vyazovkin(runs: Sequence[Progress], levels: Array) -> tuple[Array, Array]:
    starts = [np.full(levels.size, run.time[0]) for run in runs]
    return _equal_integrals(runs, starts, [time_at(run, levels) for run in runs], 64, guess=1.5e5)


def _advanced_vyazovkin(runs: Sequence[Progress], levels: Array) -> tuple[Array, Array]:
    starts = [time_at(run, levels - _SLICE / 2) for run in runs]
    ends = [time_at(run, levels + _SLICE / 2) for run in runs]
    return _equal_integrals(runs, starts, ends, 8, guess=0.0)


def _equal_integrals(
    runs: Sequence[Progress], starts: list[Array], ends: list[Array], nodes: int, guess: float
) -> tuple[Array, Array]:
    """The E that best equates each run's J, the integral of exp(-E/RT) over measured time.

    Vyazovkin's sum of all ratios of the J is ``sum(J) * sum(1/J)``; Newton's method minimises
    its logarithm.
    """
    place, weight = np.polynomial.legendre.leggauss(nodes)
    place = (place + 1) / 2
    end = np.array(ends)[..., None]
    span = end - np.array(starts)[..., None]
    times = end - span * place**2  # crowded towards the end, which holds most of the integral
    temperature = [
        np.interp(at, run.time, run.temperature) for at, run in zip(times, runs, strict=True)
    ]
    coldness = 1 / (gas_constant * np.array(temperature))
    known = np.isfinite(coldness).all(axis=-1) & (span[..., 0] > 0)
    coldness -= (offset := np.where(known, coldness[..., 0], 0).sum(0) / known.sum(0))[:, None]
    energy = np.full(end.shape[1], guess)
    for _ in range(60):
        terms = span * weight * place * np.exp(-energy[:, None] * coldness)
        integral = np.where(known, terms.sum(axis=-1), np.nan)
        mean_coldness = (terms * coldness).sum(axis=-1) / integral
        step = np.clip(_newton_step(integral, mean_coldness), -5e4, 5e4)
        energy = energy + step
        if not np.any(np.abs(step) > 1e-3):
            break
    effective = 1 / (gas_constant * (mean_coldness + offset))
    half_width = _arrhenius_slope(effective, np.log(integral))[1]
    settled = (np.abs(step) < 1) & np.isfinite(half_width)
    return np.where(settled, energy, np.nan), np.where(settled, half_width, np.nan)


def _newton_step(integral: Array, coldness: Array) -> Array:
    """``coldness`` is minus the slope of ln J against E."""
    direct, inverse = (part / np.nansum(part, axis=0) for part in (integral, 1 / integral))
    slope = np.nansum((direct - inverse) * coldness, axis=0)
    centred = coldness - np.nansum((direct + inverse) / 2 * coldness, axis=0)
    return slope / np.nansum((direct + inverse) * centred**2, axis=0)


_ESTIMATORS = {
    "friedman": _friedman,
    "kas": lambda runs, levels: _linear_integral(runs, levels, 2, 1),
    "ofw": _ofw,
    "starink": lambda runs, levels: _linear_integral(runs, levels, 1.92, 1.0008),
    "vyazovkin": _vyazovkin,
    "advanced_vyazovkin": _advanced_vyazovkin,
}
