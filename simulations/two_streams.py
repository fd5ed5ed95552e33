"""What the exchanger simulations share: water, a counterflow rating, sensors and a CSV writer."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

DAY = 86400.0
TEMPERATURES = ("hot_in", "hot_out", "cold_in", "cold_out")
FLOWS = ("hot_flow", "cold_flow")
RAW = Path(__file__).parents[1] / "data" / "raw"


@cache
def _water_table():
    from CoolProp.CoolProp import PropsSI

    celsius = np.linspace(0.5, 140, 560)
    return celsius, PropsSI(["D", "C", "V", "L"], "T", celsius + 273.15, "P", 4e5, "Water").T


def water(celsius):
    """Density, heat capacity, viscosity and conductivity at 4 bar."""
    grid, columns = _water_table()
    return [np.interp(celsius, grid, column) for column in columns]


def counterflow_outlets(ua, hot_rate, cold_rate, hot_in, cold_in):
    growth = np.exp(ua * (1 / cold_rate - 1 / (hot_rate * (1 + 1e-9))))
    duty = (hot_in - cold_in) * (growth - 1) / (growth / cold_rate - 1 / (hot_rate * (1 + 1e-9)))
    return hot_in - duty / hot_rate, cold_in + duty / cold_rate


def rate_exchanger(frame, ua_at, heat_capacity=lambda celsius: water(celsius)[1]):
    """Add the outlets to a frame of inlets. ``ua_at`` takes the two mean temperatures in °C."""
    hot_in, cold_in = frame["hot_in"].to_numpy(), frame["cold_in"].to_numpy()
    hot_out, cold_out = hot_in, cold_in
    for _ in range(7):
        hot, cold = (hot_in + hot_out) / 2, (cold_in + cold_out) / 2
        hot_rate = frame["hot_flow"].to_numpy() * heat_capacity(hot)
        cold_rate = frame["cold_flow"].to_numpy() * heat_capacity(cold)
        hot_out, cold_out = counterflow_outlets(
            ua_at(hot, cold), hot_rate, cold_rate, hot_in, cold_in
        )
    return frame.assign(hot_out=hot_out, cold_out=cold_out)


def wander(random, time, periods=(1.0, 3.7, 11.0, 29.0)):
    """A smooth course between -1 and 1, from waves of about these periods in days."""
    course = sum(
        np.sin(2 * np.pi * (time / (period * DAY * random.uniform(0.8, 1.25)) + random.random()))
        for period in periods
    )
    return course / np.abs(course).max()


def with_noise(frame, random, temperature=0.1, flow=0.01):
    noisy = frame.copy()
    for name in TEMPERATURES:
        noisy[name] += random.normal(0, temperature, len(frame))
    for name in FLOWS:
        noisy[name] *= 1 + random.normal(0, flow, len(frame))
    return noisy


def with_faults(frame, random):
    """Two gaps, a frozen thermometer and a few bad cells, as a plant's historian leaves them."""
    rows, faulty = len(frame), frame.reset_index(drop=True)
    stuck = random.integers(rows - rows // 100)
    faulty.loc[stuck : stuck + rows // 100, "cold_out"] = faulty["cold_out"][stuck]
    faulty = faulty.round(dict.fromkeys(TEMPERATURES, 2) | dict.fromkeys(FLOWS, 3))
    for name, cell in (("hot_out", "Bad"), ("cold_flow", "I/O Timeout"), ("hot_in", -9999)):
        faulty[name] = faulty[name].astype(object)
        faulty.loc[random.choice(rows, max(rows // 400, 1), replace=False), name] = cell
    kept = np.ones(rows, dtype=bool)
    for start in random.integers(rows // 10, rows - rows // 10, 2):
        kept[start : start + rows // 70] = False
    return faulty[kept]


def write(frame, path, flow_unit="kg/s"):
    """A CSV whose headers are the roles, with their units. Seconds become dates of 2024."""
    units = dict.fromkeys(TEMPERATURES, "degC") | dict.fromkeys(FLOWS, flow_unit)
    units |= dict.fromkeys(("hot_pressure_drop", "cold_pressure_drop"), "kPa")
    table = frame.round(4)
    if "time" in table:
        table["time"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(table["time"].round(), "s")
    table = table.rename(columns={name: f"{name} [{unit}]" for name, unit in units.items()})
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False, lineterminator="\n", encoding="utf-8")
    return path
