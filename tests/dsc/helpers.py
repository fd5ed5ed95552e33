"""Curves from plain shapes, and short ways to read a result."""

import numpy as np

import thermofit
from simulations.dsc import Run


def rng(seed=0):
    return np.random.default_rng(seed)


def analyse(folder, runs, /, **settings):
    """``runs`` is one run, which is called "run", or a mapping from names to runs."""
    named = runs if isinstance(runs, dict) else {"run": runs}
    files = [run.write(folder / f"{name}.csv") for name, run in named.items()]
    return thermofit.analyse(files, {"kind": "dsc", **settings})


def codes(result, level=None):
    return {finding.code for finding in result.findings if level in (None, finding.level)}


def heating(shape, noise=2.0, seed=0):
    """300 to 500 K at 10 K/min; ``shape`` gives W/kg from the temperature, exotherms up."""
    time = np.linspace(0, 1200, 3000)
    temperature = 300 + time / 6
    return Run(time, temperature, shape(temperature) + rng(seed).normal(0, noise, time.size))


def bell(temperature, centre, sigma, enthalpy):
    """A Gaussian peak of ``enthalpy`` J/kg at 10 K/min. Its tangents meet zero 2 sigma out."""
    density = np.exp(-0.5 * ((temperature - centre) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
    return enthalpy / 6 * density


def step(temperature, centre, height):
    return height / (1 + np.exp(-(temperature - centre) / 1.2))
