"""Simulated thermogravimetry: parallel reactions, integrated as differential equations.

``python -m simulations.decomposition`` writes the example study ``decomposition-series``.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

GAS_CONSTANT = 8.314462618
RAW = Path(__file__).parents[1] / "data" / "raw"


@dataclass(frozen=True)
class Reaction:
    energy: float  # J/mol
    log_factor: float  # ln of A in 1/s
    loss: float  # of the initial mass
    function: Callable[[float], float] = lambda a: 1 - a


@dataclass(frozen=True)
class Run:
    time: np.ndarray  # s
    temperature: np.ndarray  # K
    mass: np.ndarray  # of the initial mass


SERIES = (
    Reaction(125e3, 22.0, 0.25),
    Reaction(190e3, 32.0, 0.42),
    Reaction(230e3, 33.5, 0.15, lambda a: (1 - a) ** 2),
)
SERIES_RATES = (2, 3, 5, 10, 20, 30)  # K/min


def programme(reactions: Sequence[Reaction], time: np.ndarray, temperature: np.ndarray) -> Run:
    """The exact mass along a temperature history."""

    def rates(now: float, done: np.ndarray) -> list[float]:
        warmth = GAS_CONSTANT * np.interp(now, time, temperature)
        return [
            np.exp(r.log_factor - r.energy / warmth) * r.function(max(a, 1e-12))
            if a < 1 - 1e-9
            else 0.0
            for r, a in zip(reactions, done, strict=True)
        ]

    span, start = (time[0], time[-1]), np.full(len(reactions), 1e-12)
    done = solve_ivp(rates, span, start, t_eval=time, rtol=1e-8, atol=1e-13, max_step=span[1] / 100)
    return Run(time, temperature, 1 - np.array([r.loss for r in reactions]) @ done.y.clip(0, 1))


def ramp(
    reactions: Sequence[Reaction],
    rate: float,
    span: tuple[float, float] = (350.0, 900.0),
    points: int = 1101,
    lag: float = 0.0,
) -> Run:
    """A ramp at ``rate`` K/min, which the sample follows with the time constant ``lag`` s."""
    time = np.linspace(0, 60 * (span[1] - span[0]) / rate, points)
    behind = -lag * np.expm1(-time / lag) if lag else 0.0
    return programme(reactions, time, span[0] + rate / 60 * (time - behind))


def measured(run: Run, rng: np.random.Generator, noise: float, offset: float = 0.0) -> Run:
    """With noise on the mass and the thermometer, which is off by a draw of ``offset`` K."""
    error = rng.normal(0, offset) + rng.normal(0, 0.02, run.time.size)
    mass = run.mass + rng.normal(0, noise, run.time.size)
    return replace(run, temperature=run.temperature + error, mass=mass)


def write(path: Path, run: Run, milligrams: float = 10.0, decimals: int = 6) -> Path:
    np.savetxt(
        path,
        np.c_[run.time, run.temperature - 273.15, milligrams * run.mass],
        fmt=("%.2f", "%.3f", f"%.{decimals}f"),
        delimiter=",",
        header="Time (s),Temperature (degC),Mass (mg)",
        comments="",
        encoding="utf-8",
    )
    return path


def write_series(folder: Path) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    rng = np.random.default_rng(6)
    return [
        write(
            folder / f"simulated_blend_N2_{rate}Kmin.csv",
            measured(ramp(SERIES, rate, (400.0, 950.0), lag=15), rng, noise=2e-4, offset=0.3),
            decimals=4,
        )
        for rate in SERIES_RATES
    ]


if __name__ == "__main__":
    write_series(RAW / "decomposition-series")
