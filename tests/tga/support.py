"""Simulated runs as files, and short ways to read a result."""

from functools import cache

import numpy as np

import thermofit
from simulations import decomposition as simulation
from simulations.decomposition import Reaction, Run

FIRST_ORDER = Reaction(150e3, 24.0, 0.8)
RATES = (2, 5, 10, 20)


@cache
def ramps(*reactions, span=(350.0, 850.0), lag=0.0):
    return [simulation.ramp(reactions or [FIRST_ORDER], r, span, 801, lag) for r in RATES]


def write(folder, runs, names=None):
    names = names or [f"run{number}" for number in range(len(runs))]
    return [simulation.write(folder / f"{n}.csv", run) for n, run in zip(names, runs, strict=True)]


def write_columns(path, columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(path, rows, "%.10g", ",", header=",".join(columns), comments="", encoding="utf-8")
    return path


def analyse(files, **settings):
    return thermofit.analyse(files, {"kind": "tga", **settings})


def codes(result):
    return {finding.code for finding in result.findings}


def energies(result, method, levels=None):
    """In kJ/mol."""
    return [
        row["activation_energy"] / 1e3
        for row in result.tables["isoconversional"]
        if row["method"] == method and (levels is None or row["conversion"] in levels)
    ]


def fall(x, middle, width):
    """A smooth step from 0 to 1."""
    return (1 + np.tanh((x - middle) / width)) / 2


def proximate_run():
    """8 % moisture; dry, 60 % volatiles, 25 % fixed carbon and 15 % ash. Air from 7200 s."""
    time = np.arange(0, 9000.0, 2)
    celsius = np.interp(time, [0, 480, 1680, 6420, 9000], [30, 110, 110, 900, 900])
    burnt = np.clip((time - 7200) / 600, 0, 1)
    dry = 1 - 0.6 * fall(celsius, 380, 45) - 0.25 * burnt
    return Run(time, celsius + 273.15, 0.92 * dry + 0.08 * (1 - fall(time, 450, 130)))
