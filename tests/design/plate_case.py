"""A rating task for the simulated plate pack, and the studies that it can rest on."""

from functools import cache

import numpy as np
import pandas as pd

import thermofit
from simulations import district_heating, exchanger_test
from simulations.two_streams import DAY, rate_exchanger, water, with_noise, write

POINT = {"hot_flow": 3.4, "cold_flow": 2.6, "hot_in": 88.0, "cold_in": 9.0}
STREAMS = {name: f"{x} {'kg/s' if 'flow' in name else 'degC'}" for name, x in POINT.items()}
SHAPE = {name: exchanger_test.PLATE[name] for name in ("length", "width", "gap")}


def clean_test(folder, seed):
    random = np.random.default_rng(seed)
    write(exchanger_test.measure(exchanger_test.grid(random), random), folder / "test.csv")
    settings = {"kind": "exchanger", "plate": exchanger_test.PLATE}
    return thermofit.analyse([folder / "test.csv"], settings)


def plant_log(folder, seed):
    random = np.random.default_rng(seed)
    inlets = district_heating.inlets(random, 60, 2 * 3600.0)
    log = district_heating.operate(inlets, cleanings=(30.4,))[0]
    write(with_noise(log, random), folder / "log.csv")
    settings = {"kind": "fouling", "plate": exchanger_test.PLATE}
    return thermofit.analyse([folder / "log.csv"], settings)


def _duty(frame):
    mean = (frame["cold_in"] + frame["cold_out"]) / 2
    return (frame["cold_flow"] * water(mean)[1] * (frame["cold_out"] - frame["cold_in"])).to_numpy()


def true_duty(point, allowance):
    """Of the tested surface under a fixed fouling resistance."""
    surface = exchanger_test.Surface()

    def ua_at(hot, cold):
        films = 1 / surface.film(point["hot_flow"], hot) + 1 / surface.film(
            point["cold_flow"], cold
        )
        return exchanger_test.AREA / (films + exchanger_test.WALL + allowance)

    return float(_duty(rate_exchanger(pd.DataFrame([point]), ua_at))[0])


@cache
def true_history(days):
    """Hourly duties of the logged pack at ``POINT``, from clean."""
    steady = pd.DataFrame({"time": np.arange(0, days * DAY + 1, 3600.0), **POINT})
    return _duty(district_heating.operate(steady)[0])
