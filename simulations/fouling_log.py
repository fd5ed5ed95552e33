"""Plant logs of an exchanger whose deposit follows a known lumped law."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulations.two_streams import DAY, rate_exchanger, wander, water

AREA = 12.0


@dataclass(frozen=True)
class Plant:
    days: float = 120.0
    step: float = 1800.0
    rf_inf: float = 2e-4
    tau: float = 15 * DAY
    law: Callable | None = None  # R_f against the age of a cycle, in place of the asymptotic law
    cleanings: tuple[float, ...] = (41.3, 83.6)  # days
    left: float = 0.0  # the share of the deposit that a cleaning leaves
    regrows: bool = True  # else what is left stays for good
    outage: float = 0.0  # days without flow before each cleaning
    flow_wander: float = 0.25
    inlet_wander: float = 4.0  # K
    hot_film: float = 9000.0  # W/m^2/K at the usual flow
    cold_film: float = 6000.0
    exponent: float = 0.68
    real_water: bool = True  # else no property depends on temperature
    capacity_error: float = 0.0  # of the water, against its table


def deposit(plant, time):
    rf, left = np.zeros_like(time), 0.0
    starts = [0.0, *(day * DAY for day in plant.cleanings)]
    for start, stop in zip(starts, [*starts[1:], np.inf], strict=True):
        rows = (time >= start) & (time < stop)
        age = time[rows] - start
        if plant.law:
            rf[rows] = left + plant.law(age)
        else:
            fading = np.exp(-age / plant.tau)
            rf[rows] = plant.rf_inf * (1 - fading) + left * (fading if plant.regrows else 1)
        left = plant.left * rf[rows][-1]
    return rf


def inlets(plant, random):
    time = np.arange(0, plant.days * DAY, plant.step)
    return pd.DataFrame(
        {
            "time": time,
            "hot_flow": 6.0 * (1 + plant.flow_wander * wander(random, time)),
            "cold_flow": 7.5 * (1 + plant.flow_wander * wander(random, time)),
            "hot_in": 85 + plant.inlet_wander * wander(random, time, (1.0, 9.0, 200.0)),
            "cold_in": 20 + plant.inlet_wander / 2 * wander(random, time, (5.0, 300.0)),
        }
    )


def operate(plant, frame, rf=None):
    """The true outlets for a frame of ``inlets``."""
    time = frame["time"].to_numpy()
    rf = deposit(plant, time) if rf is None else rf

    def film(usual, flow, celsius, usual_celsius):
        def by_properties(at):
            _, capacity, viscosity, conductivity = water(at)
            prandtl = capacity * viscosity / conductivity
            return conductivity * viscosity**-plant.exponent * prandtl ** (1 / 3)

        warmth = by_properties(celsius) / by_properties(usual_celsius) if plant.real_water else 1
        return usual * flow.to_numpy() ** plant.exponent * warmth

    def ua_at(hot, cold):
        hot_film = film(plant.hot_film, frame["hot_flow"] / 6.0, hot, 65.0)
        cold_film = film(plant.cold_film, frame["cold_flow"] / 7.5, cold, 35.0)
        return AREA / (1 / hot_film + 1 / cold_film + 3e-5 + rf)

    def heat_capacity(celsius):
        return (water(celsius)[1] if plant.real_water else 4184.0) * (1 + plant.capacity_error)

    rated = rate_exchanger(frame, ua_at, heat_capacity)
    for day in plant.cleanings:
        stopped = (time >= (day - plant.outage) * DAY) & (time < day * DAY)
        rated.loc[stopped, ["hot_flow", "cold_flow"]] = 0.0
    return rated
