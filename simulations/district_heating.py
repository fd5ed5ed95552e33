"""A plate pack that heats tap water and scales on its cold side, resolved along the channel.

It is solved otherwise than the fitted model: at nodes, by the trapezoid rule, marching in time.
``python -m simulations.district_heating`` writes the example study ``district-heating``.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from simulations.exchanger_test import AREA, CHANNELS, ENLARGEMENT, GAP, WALL, WIDTH
from simulations.two_streams import DAY, FLOWS, RAW, wander, water, with_faults, with_noise, write

NODES = 81
HOUR = 3600.0
ANGLE, ASPECT = 60.0, 0.56
FLOW_AT_1_M_S = 990 * GAP * WIDTH * CHANNELS


@dataclass(frozen=True)
class Scale:
    """Per hour, as the paper prints them."""

    A_m: float = 2.5e-11
    b: float = 0.3e-3
    B_m: float = 1.8e-5
    E: float = 52100.0
    conductivity: float = 1.0


def _wall_friction(re):
    tangent = np.tan(np.radians(ANGLE))
    p3 = np.exp(-np.radians(ANGLE) / ASPECT**2)
    p4 = (0.061 + (0.69 + tangent) ** -2.63) * (1 + 0.9 * (1 - ASPECT) * ANGLE**0.01)
    turbulent = (p4 * np.log((1 + ANGLE / 10) / ((7 * p3 / re) ** 0.9 + 2.7e-6))) ** 16
    transitional = (37530 * np.exp(-0.157 * ANGLE) / re) ** 16
    laminar = ((12 + np.pi * ANGLE * ASPECT**2 / 3) / re) ** 12
    zeta = 8 * (laminar + 1 / (turbulent + transitional) ** 1.5) ** (1 / 12)
    return zeta * np.minimum(1, (re * tangent**1.75 / 380) ** (-0.15 * np.sin(np.radians(ANGLE))))


def _side(flow, gap, bulk, wall):
    """The film coefficient, shear, density, viscosity and capacity rate at each node."""
    rho, cp, mu, k = water(bulk)
    velocity = flow / CHANNELS / (rho * gap * WIDTH)
    re = rho * velocity * 2 * gap / mu
    friction = _wall_friction(re)
    nu = 0.065 * re ** (6 / 7) * (friction / ENLARGEMENT) ** (3 / 7) * (cp * mu / k) ** 0.4
    film = nu * (mu / water(wall)[2]) ** 0.14 * k / (2 * gap)
    return film, friction * rho * velocity**2 / 8, rho, mu, flow * cp


def _integral(values):
    """Over the area, from the cold inlet to each node."""
    means = (values[1:] + values[:-1]) / 2
    return np.concatenate([[0.0], np.cumsum(means)]) * AREA / (NODES - 1)


def _relax(scale, inlet, rf, temperatures, sweeps):
    """The temperatures at the nodes, and the deposition and removal per hour that they give."""
    hot_flow, cold_flow, hot_in, cold_in = inlet
    hot, cold, wall, surface = temperatures
    gap = GAP - 2 * rf * scale.conductivity
    for _ in range(sweeps):
        hot_film, *_, hot_rate = _side(hot_flow, GAP, hot, wall)
        cold_film, shear, rho, mu, cold_rate = _side(cold_flow, gap, cold, surface)
        u = 1 / (1 / hot_film + 1 / cold_film + WALL + rf)
        flux = u * np.exp(_integral(u / hot_rate - u / cold_rate))
        flux *= (hot_in - cold_in) / (1 + _integral(flux / hot_rate)[-1])
        cold = cold_in + _integral(flux / cold_rate)
        hot = cold + flux / u
        wall, surface = hot - flux / hot_film, cold + flux / cold_film
    kelvin = surface + 273.15
    p = 2 * shear ** (3 / 7) / rho * (2 * (2 * gap / mu / rho**3) ** 0.25 / 0.0791) ** (-4 / 7)
    reaction = 2 * shear * (kelvin**2 / rho**4 / mu) ** (1 / 3) * np.exp(scale.E / 8.31446 / kelvin)
    laid = scale.A_m * p * (kelvin * rho / mu**2) ** (2 / 3) / (1 + scale.B_m * p * reaction)
    return (hot, cold, wall, surface), laid, scale.b * shear


def inlets(random, days, step, velocity=0.3, flow_wander=0.25):
    time = np.arange(0, days * DAY, step)
    flow = velocity * FLOW_AT_1_M_S
    periods = (2.3, 5.0, 11.0, 29.0)
    return pd.DataFrame(
        {
            "time": time,
            "hot_flow": 1.1 * flow * (1 + flow_wander * wander(random, time, periods)),
            "cold_flow": flow * (1 + flow_wander * wander(random, time, periods)),
            "hot_in": 88 + 3 * wander(random, time, (3.0, 40.0)),
            "cold_in": 9 + 0.7 * wander(random, time, (20.0,)),
        }
    )


def operate(frame, scale=None, cleanings=(), left=0.0):
    """The true outlets for a frame of ``inlets``, and the last R_f at each node."""
    scale, time = scale or Scale(), frame["time"].to_numpy()
    rows = frame[["hot_flow", "cold_flow", "hot_in", "cold_in"]].to_numpy()
    cleaned = set(np.searchsorted(time, np.array(cleanings) * DAY).tolist())
    hours = (time[1] - time[0]) / HOUR
    rf, outlets, last_rate = np.zeros(NODES), [], None
    temperatures = _relax(scale, rows[0], rf, [np.full(NODES, 50.0)] * 4, 8)[0]
    for row, inlet in enumerate(rows):
        if row in cleaned:
            rf, last_rate = rf * left, None
        temperatures, laid, removal = _relax(scale, inlet, rf, temperatures, 2 if row else 4)
        outlets.append((temperatures[0][0], temperatures[1][-1]))
        rate = laid - removal * rf
        rf = rf + hours * (rate if last_rate is None else 1.5 * rate - 0.5 * last_rate)
        last_rate = rate
    return frame.assign(
        **dict(zip(("hot_out", "cold_out"), np.transpose(outlets), strict=True))
    ), rf


if __name__ == "__main__":
    seeded = np.random.default_rng(2)
    log = operate(inlets(seeded, 84, HOUR), cleanings=(41.4, 81.5))[0]
    for name, place in zip(FLOWS, ("hot_in", "cold_in"), strict=True):
        log[name] *= 3600 / water(log[place])[0]
    log = with_faults(with_noise(log, seeded), seeded)
    write(log, RAW / "district-heating" / "simulated-district-heating.csv", "m^3/h")
