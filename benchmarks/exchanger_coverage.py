"""The Wilson fit's intervals on simulated tests of 36 points, with and without geometry."""

import tempfile
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, coverage
from simulations import exchanger_test as rig
from simulations.two_streams import write

TRIALS = 200


def _trial(seed: int, folder: Path) -> dict[str, bool]:
    random = np.random.default_rng(seed)
    surface = rig.Surface(m=random.uniform(0.62, 0.78), n=random.uniform(1 / 3, 0.43))
    path = write(rig.measure(rig.grid(random), random, surface), folder / "test.csv")
    bare = thermofit.analyse([path], {"kind": "exchanger"}).fits["wilson"]
    shaped = thermofit.analyse([path], {"kind": "exchanger", "plate": rig.PLATE}).fits["nusselt"]
    found = {"m, with no geometry": (bare.parameters["m"], surface.m)}
    found |= {name: (shaped.parameters[name], getattr(surface, name)) for name in "Cmn"}
    return {what: p.ci95[0] <= truth <= p.ci95[1] for what, (p, truth) in found.items()}


def measure(trials: int = TRIALS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        held = [_trial(seed, Path(folder)) for seed in range(trials)]
    return [coverage(f"Wilson fit: {what}", sum(h[what] for h in held), trials) for what in held[0]]
