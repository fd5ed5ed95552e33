"""Simulated files, analysed through the public interface."""

import numpy as np

import thermofit
from simulations import fouling_log
from simulations.two_streams import with_faults, with_noise, write

PLANT = fouling_log.Plant(days=90, step=7200.0, tau=10 * 86400.0, cleanings=(30.2, 61.5))


def analyse(folder, frame, kind, **settings):
    return thermofit.analyse([write(frame, folder / "data.csv")], {"kind": kind, **settings})


def plant_log(plant=PLANT, seed=0, change=None, faults=False):
    random = np.random.default_rng(seed)
    inlets = fouling_log.inlets(plant, random)
    frame = with_noise(fouling_log.operate(plant, change(inlets) if change else inlets), random)
    return with_faults(frame, random) if faults else frame


def fouling(folder, frame, **settings):
    return analyse(folder, frame, "fouling", **{"area": "12 m^2", **settings})


def codes(result):
    return {finding.code for finding in result.findings}


def set_aside(result):
    return {row["cause"]: row["rows"] for row in result.tables["set_aside"]}


def column(result, table, name):
    return np.array([row[name] for row in result.tables[table]])


def holds(parameter, truth):
    """Whether the truth lies within three standard errors."""
    return abs(parameter.value - truth) < 3 * parameter.stderr
