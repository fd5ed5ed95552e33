"""The channel model's A_m and b on simulated logs, and its profile beside the paper's."""

import tempfile
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, coverage
from simulations import district_heating as plant
from simulations.exchanger_test import CHANNELS, GAP, LENGTH, PLATE, WIDTH
from simulations.two_streams import DAY, with_faults, with_noise, write
from thermofit.models.fouling import HOUR, Deposition
from thermofit.models.plate import Plate
from thermofit.models.plate_channel import Channel, Inlets, foul_along, rate
from thermofit.properties import coolprop_fluid

TRIALS = 80
NAMES = ("A_m", "b")


def _trial(seed: int, folder: Path) -> list[tuple[bool, float]]:
    random = np.random.default_rng(seed)
    inlets = plant.inlets(random, 40, HOUR, velocity=random.uniform(0.24, 0.36))
    frame, _ = plant.operate(inlets, cleanings=(random.uniform(17, 23),))
    path = write(with_faults(with_noise(frame, random), random), folder / "log.csv")
    fit = thermofit.analyse([path], {"kind": "fouling", "plate": PLATE}).fits["local"]
    found = [(fit.parameters[name], getattr(plant.Scale(), name) / HOUR) for name in NAMES]
    return [(p.ci95[0] <= truth <= p.ci95[1], 100 * abs(p.value / truth - 1)) for p, truth in found]


def _beside_the_paper() -> list[Figure]:
    """The printed constants for 28 days, on a plate of guessed size, with equal flows."""
    pack = Plate(LENGTH, WIDTH, GAP, hot_channels=CHANNELS, cold_channels=CHANNELS)
    channel, ones = Channel(pack, coolprop_fluid(), coolprop_fluid(), cells=100), np.ones(112)
    runs = []
    for velocity in (0.26, 0.40, 0.57):
        flow = velocity * plant.FLOW_AT_1_M_S * ones
        inlets = Inlets(flow, flow, 273.15 + np.linspace(74, 98, len(ones)), 282.0 * ones)
        fouled = foul_along(channel, Deposition(), inlets, ones * 28 * DAY / len(ones), ones)
        runs.append((1e6 * fouled.rf[-1], 1e6 * fouled.apparent_rf(rate(channel, inlets))[-1]))
    (rf, apparent), means = runs[0], ", ".join(f"{rf.mean():.1f}" for rf, _ in runs)
    return [
        Figure("Channel: mean R_f at 0.26, 0.40, 0.57 m/s, 1e-6 m²K/W", means, "paper: falls"),
        Figure("Channel: R_f at inlet and outlet", f"{rf[0]:.1f}, {rf[-1]:.0f}", "paper: 7, 460"),
        Figure(
            "Channel: mean R_f, and from U", f"{rf.mean():.1f}, {apparent:.1f}", "paper: 171, 138.6"
        ),
    ]


def measure(trials: int = TRIALS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        scores = np.array([_trial(seed, Path(folder)) for seed in range(trials)])
    figures = _beside_the_paper()
    for name, (held, errors) in zip(NAMES, scores.transpose(1, 2, 0), strict=True):
        measured = f"median {np.median(errors):.2f} %, largest {errors.max():.1f} %"
        figures += [
            coverage(f"Channel: {name}", int(held.sum()), trials),
            Figure(f"Channel: error of {name}", measured, "within 10 %", errors.max() < 10),
        ]
    return figures
