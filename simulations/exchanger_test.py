"""Steady tests of a clean plate pack whose films follow a known power law.

``python -m simulations.exchanger_test`` writes the example study ``plate-test``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulations.two_streams import RAW, rate_exchanger, water, with_noise, write

GAP, WIDTH, LENGTH, ENLARGEMENT, CHANNELS = 2.93e-3, 0.33, 0.72, 1.15, 10
WALL = 0.5e-3 / 16
AREA = (2 * CHANNELS - 1) * WIDTH * LENGTH * ENLARGEMENT
PLATE = {
    "gap": "2.93 mm",
    "width": "0.33 m",
    "length": "0.72 m",
    "angle": "60 deg",
    "hot_channels": CHANNELS,
    "cold_channels": CHANNELS,
}


@dataclass(frozen=True)
class Surface:
    """Nu = C·Re^m·Pr^n and ζ = B·Re^k. The defaults follow the published plate correlation."""

    C: float = 0.170
    m: float = 0.73
    n: float = 0.4
    B: float = 3.7
    k: float = -0.11

    def film(self, flow, celsius):
        _, capacity, viscosity, conductivity = water(celsius)
        nusselt = self.C * _reynolds(flow, viscosity) ** self.m
        return nusselt * (capacity * viscosity / conductivity) ** self.n * conductivity / (2 * GAP)

    def pressure_drop(self, flow, celsius):
        density, _, viscosity, _ = water(celsius)
        velocity = flow / (CHANNELS * GAP * WIDTH * density)
        friction = self.B * _reynolds(flow, viscosity) ** self.k
        return friction * LENGTH / (2 * GAP) * density * velocity**2 / 2


def _reynolds(flow, viscosity):
    return flow / (CHANNELS * GAP * WIDTH) * 2 * GAP / viscosity


def grid(random, levels=6):
    """Every pair of flows, with inlets that change from point to point."""
    flows = np.geomspace(1.2, 6.0, levels)
    hot, cold = (axis.ravel() for axis in np.meshgrid(flows, flows))
    inlets = {
        "hot_in": random.choice([55.0, 75.0, 95.0], len(hot)),
        "cold_in": random.choice([10.0, 25.0], len(hot)),
    }
    return pd.DataFrame({"hot_flow": hot, "cold_flow": cold, **inlets})


def measure(inlets, random, surface=None, temperature=0.1, flow=0.01):
    surface = surface or Surface()
    hot_flow, cold_flow = inlets["hot_flow"].to_numpy(), inlets["cold_flow"].to_numpy()

    def ua_at(hot, cold):
        return AREA / (1 / surface.film(hot_flow, hot) + 1 / surface.film(cold_flow, cold) + WALL)

    frame = rate_exchanger(inlets, ua_at)
    for side in ("hot", "cold"):
        mean = (frame[f"{side}_in"] + frame[f"{side}_out"]) / 2
        drop = surface.pressure_drop(frame[f"{side}_flow"], mean) / 1e3
        frame[f"{side}_pressure_drop"] = drop * (1 + random.normal(0, flow, len(frame)))
    return with_noise(frame, random, temperature, flow)


if __name__ == "__main__":
    seeded = np.random.default_rng(1)
    points = measure(grid(seeded), seeded, temperature=0.05, flow=0.005).round(3)
    write(points, RAW / "plate-test" / "simulated-plate-test.csv")
