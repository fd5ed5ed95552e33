"""Simulated tables with known constants, under each kind of error that a fit must survive."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Scenario:
    formula: str
    truth: dict[str, float]
    draw: Callable[[np.random.Generator], Columns]


def first_order_noise(random: np.random.Generator, size: int, memory: float) -> np.ndarray:
    """Stationary AR(1) noise of unit variance."""
    noise = random.normal(size=size)
    for row in range(1, size):
        noise[row] = memory * noise[row - 1] + np.sqrt(1 - memory**2) * noise[row]
    return noise


def _rise(rows: int, noise: Callable[[np.random.Generator, np.ndarray], np.ndarray]) -> Scenario:
    """A first-order approach to a limit; ``noise`` is given the true curve."""
    x = np.linspace(100 / rows, 100, rows)
    curve = 5 * (1 - np.exp(-x / 30))
    return Scenario(
        "y = a*(1 - exp(-x/tau))",
        {"a": 5.0, "tau": 30.0},
        lambda random: {"x": x, "y": curve + noise(random, curve)},
    )


def _widening_line(random: np.random.Generator) -> Columns:
    x = random.lognormal(0, 0.7, 80)
    return {"x": x, "y": 1 + 2 * x + random.normal(0, 0.2 * x)}


def _runs(count: int) -> Scenario:
    """Each run has its own offset and slope, and correlated noise."""
    x = np.linspace(0, 10, 100)

    def draw(random: np.random.Generator) -> Columns:
        curves = [
            random.normal(1, 0.3)
            + random.normal(2, 0.06) * x
            + 0.1 * first_order_noise(random, 100, 0.7)
            for _ in range(count)
        ]
        return {"run": np.repeat(range(count), 100), "x": np.tile(x, count), "y": np.hstack(curves)}

    return Scenario("y = a + b*x", {"a": 1.0, "b": 2.0}, draw)


SCENARIOS = {
    "independent, 60 points": _rise(60, lambda r, y: r.normal(0, 0.1, y.size)),
    "AR(1) 0.85, 600 points": _rise(600, lambda r, y: 0.1 * first_order_noise(r, y.size, 0.85)),
    "AR(1) 0.6, 100 points": _rise(100, lambda r, y: 0.1 * first_order_noise(r, y.size, 0.6)),
    "noise proportional to y, 100 points": _rise(100, lambda r, y: r.normal(0, 0.04 * y)),
    "noise proportional to a skewed x, 80 points": Scenario(
        "y = a + b*x", {"a": 1.0, "b": 2.0}, _widening_line
    ),
    "6 points": _rise(6, lambda r, y: r.normal(0, 0.2, y.size)),
    "3 runs that differ": _runs(3),
    "6 runs that differ": _runs(6),
}
