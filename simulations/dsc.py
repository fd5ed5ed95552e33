"""Simulated DSC runs with known constants. ``python -m simulations.dsc`` writes the example.

Conversion is integrated from the rate equations, and shares no code with the fitted models.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.integrate import cumulative_trapezoid, solve_ivp
from scipy.signal import lfilter

EXAMPLE = Path(__file__).parents[1] / "data" / "raw" / "cooling-series"


@dataclass(frozen=True)
class Polymer:
    """Nakamura kinetics with a Hoffman–Lauritzen rate; the defaults resemble polypropylene."""

    n: float = 3.0
    ln_k0: float = 17.5
    kg: float = 5.0e5  # K²
    melting: float = 465.0  # K
    glass: float = 263.0  # K

    def rate(self, temperature):
        t = np.minimum(temperature, self.melting - 1e-3)
        transport = 6280 / 8.314462618 / (t - self.glass + 30)
        nucleation = self.kg / (t * (self.melting - t)) / (2 * t / (t + self.melting))
        return np.exp(self.ln_k0 - transport - nucleation)

    def crystallise(self, time, temperature):
        """The conversion and its rate along a history."""
        exposure = solve_ivp(
            lambda t, _: [self.rate(np.interp(t, time, temperature))],
            time[[0, -1]],
            [0.0],
            t_eval=time,
            rtol=1e-8,
            atol=1e-11,
            max_step=np.ptp(time) / 100,
        ).y[0]
        exposure = np.maximum(exposure, 0)
        left = np.exp(-(exposure**self.n))
        return 1 - left, self.n * exposure ** (self.n - 1) * left * self.rate(temperature)


@dataclass(frozen=True)
class Instrument:
    """All but the lag are shares of the peak's height."""

    noise: float = 0.005
    memory: float = 0.0  # the correlation of neighbouring readings
    drift: float = 0.2  # from the run's start to its end
    bow: float = 0.0  # in the run's middle
    step: float = 0.0  # as the sample crystallises
    transient: float = 0.0  # at the start, dying within a tenth of the run
    lag: float = 0.0  # s
    exo_up: bool = True

    def record(self, time, released, rng):
        """The heat flow as read, from the heat that the sample releases."""
        height, place = released.max(), (time - time[0]) / np.ptp(time)
        share = cumulative_trapezoid(released, time, initial=0)
        if self.lag:
            kept = np.exp(-(time[1] - time[0]) / self.lag)
            released = lfilter([(1 - kept) / 2] * 2, [1, -kept], released)
        shocks = rng.normal(0, self.noise * np.sqrt(1 - self.memory**2), time.size + 500)
        baseline = (
            0.3
            + self.drift * place
            + self.bow * 4 * place * (1 - place)
            + self.step * share / share[-1]
            + self.transient * np.exp(-place / 0.02)
            + lfilter([1], [1, -self.memory], shocks)[500:]
        )
        return (released + height * baseline) * (1 if self.exo_up else -1)


@dataclass(frozen=True)
class Run:
    time: np.ndarray  # s
    temperature: np.ndarray  # K
    heat_flow: np.ndarray  # W/kg

    def write(self, path: Path, mass: float | None = None) -> Path:
        """As CSV: in mW for a sample of ``mass`` (kg), or else in W/g."""
        unit, factor = ("W/g", 1e-3) if mass is None else ("mW", 1e3 * mass)
        table = np.c_[self.time, self.temperature - 273.15, self.heat_flow * factor]
        header = f"time [s],temperature [degC],heat_flow [{unit}]"
        with path.open("w", encoding="utf-8", newline="\n") as file:
            np.savetxt(file, table, ("%.7g", "%.3f", "%.6g"), ",", header=header, comments="")
        return path


def weibull_rate(elapsed, n: float, scale: float):
    """The derivative of ``1 - exp(-(elapsed/scale)^n)``, so that K is ``scale^-n``."""
    x = np.maximum(elapsed, 0) / scale
    return n / scale * x ** (n - 1) * np.exp(-(x**n))


def cooling(
    rate: float,
    speed: Callable,
    instrument: Instrument,
    rng,
    *,
    ends: tuple[float, float] = (500.0, 410.0),
    points: int = 2000,
    enthalpy: float = 60e3,
) -> Run:
    """Cooling at ``rate`` K/min; ``speed(time, temperature)`` is the rate of conversion."""
    time = np.linspace(0, (ends[0] - ends[1]) / rate * 60, points)
    temperature = ends[0] - rate / 60 * time
    signal = instrument.record(time, enthalpy * speed(time, temperature), rng)
    return Run(time, temperature + rng.normal(0, 0.005, points), signal)


def avrami_cooling(
    rate: float, instrument: Instrument, rng, parts=((1.0, 3.0, 8.0),), start=465.0, **options
) -> Run:
    """``parts`` holds each mechanism's share, exponent and scale in K."""

    def speed(_, temperature):
        return sum(f * weibull_rate(start - temperature, n, s) for f, n, s in parts) * rate / 60

    return cooling(rate, speed, instrument, rng, **options)


def nakamura_cooling(rate: float, polymer: Polymer, instrument: Instrument, rng, **options) -> Run:
    options = {"ends": (450.0, 340.0)} | options
    return cooling(rate, lambda *run: polymer.crystallise(*run)[1], instrument, rng, **options)


def hold(
    temperature: float,
    instrument: Instrument,
    rng,
    *,
    n: float = 3.0,
    scale: float = 200.0,
    induction: float = 40.0,
    length: float = 5.0,
    points: int = 2000,
    enthalpy: float = 60e3,
) -> Run:
    """An isothermal run that lasts ``length`` times ``scale`` (s)."""
    time = np.linspace(0, length * scale, points)
    released = enthalpy * weibull_rate(time - induction, n, scale)
    noise = rng.normal(0, 0.005, points)
    return Run(time, temperature + noise, instrument.record(time, released, rng))


def write_example(folder: Path = EXAMPLE) -> None:
    """Two samples at four rates. The filled one crystallises by two mechanisms."""
    folder.mkdir(parents=True, exist_ok=True)
    instrument = Instrument(noise=0.004, drift=0.15, bow=0.04, step=-0.02)
    samples = {"neat": (17.5, 0.0), "talc": (18.0, 0.05)}
    for number, (sample, (ln_k0, filler)) in enumerate(samples.items()):
        matrix, surface = Polymer(ln_k0=ln_k0), Polymer(ln_k0=ln_k0 + 1.0)
        share = 0.25 if sample == "talc" else 0.0

        def speed(*run, matrix=matrix, surface=surface, share=share):
            return (1 - share) * matrix.crystallise(*run)[1] + share * surface.crystallise(*run)[1]

        for rate in (2.5, 5, 10, 20):
            rng = np.random.default_rng([number, int(10 * rate)])
            enthalpy = 95e3 * (1 - filler)
            run = cooling(
                rate, speed, instrument, rng, ends=(425, 325), points=1200, enthalpy=enthalpy
            )
            run.write(folder / f"simulated_{sample}_{rate}Kmin.csv", mass=5e-6)


if __name__ == "__main__":
    write_example()
