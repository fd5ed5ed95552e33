"""How often the intervals of decomposition kinetics hold the truth, on simulated runs.

Each run has noise on its mass, and its own error of temperature.
"""

import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, coverage
from simulations import decomposition as simulation
from simulations.decomposition import GAS_CONSTANT, Reaction

RATES = (2, 5, 10, 20, 40)  # K/min
SINGLE = Reaction(150e3, 24.0, 0.8)
PAIR = (Reaction(130e3, 22.0, 0.3), Reaction(190e3, 30.5, 0.5))
HOLD = 560.0  # K


def _analyse(runs: Sequence[simulation.Run], folder: str, **settings: object):
    files = [simulation.write(Path(folder) / f"run{i}.csv", run) for i, run in enumerate(runs)]
    return thermofit.analyse(files, {"kind": "tga", "peaks": 0, **settings})


def _holds(interval: Sequence[float | None] | None, truth: float) -> bool:
    low, high = interval or (None, None)
    return low is not None and high is not None and bool(low <= truth <= high)


def _trials(truth: Sequence[Reaction], count: int, noise: float, offset: float, **settings):
    exact = [simulation.ramp(truth, rate, (400, 850), 900, lag=10) for rate in RATES]
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            rng = np.random.default_rng(seed)
            runs = [simulation.measured(run, rng, noise, offset) for run in exact]
            yield _analyse(runs, folder, **settings)


def model_free(count: int, noise: float = 1e-3, offset: float = 1.0) -> list[Figure]:
    held: Counter[str] = Counter()
    for result in _trials([SINGLE], count, noise, offset, reactions=0):
        for row in result.tables["isoconversional"]:
            if row["conversion"] == 0.5:
                held[row["method"]] += _holds((row["ci95_low"], row["ci95_high"]), SINGLE.energy)
        held["kissinger"] += _holds(result.fits["kissinger"].parameters["E"].ci95, SINGLE.energy)
    return [coverage(f"TGA, E by {method}", hits, count) for method, hits in held.items()]


def one_reaction(count: int, noise: float = 1e-3, offset: float = 1.0) -> list[Figure]:
    """The number and the form of the reactions are chosen anew in each trial."""
    held: Counter[str] = Counter()
    alone = 0
    half_life = np.log(2) / np.exp(SINGLE.log_factor - SINGLE.energy / GAS_CONSTANT / HOLD)
    for result in _trials([SINGLE], count, noise, offset):
        found = result.fits["reactions"].parameters
        alone += "E2" not in found
        held["E1"] += _holds(found["E1"].ci95, SINGLE.energy)
        held["lnA1"] += _holds(found["lnA1"].ci95, SINGLE.log_factor)
        time = result.predict("time_to_conversion", conversion=0.5, temperature=HOLD)
        held["time to half conversion"] += _holds(time.ci95, half_life)
        conversion = result.predict("reactions", time=half_life, temperature=HOLD)
        held["conversion in a hold"] += _holds(conversion.ci95, 0.5)
    figures = [coverage(f"TGA, one reaction, {name}", hits, count) for name, hits in held.items()]
    false = 100 * (count - alone) / count
    return [*figures, Figure("TGA, false second reaction", f"{false:.1f} % of {count}")]


def two_reactions(count: int, noise: float = 1e-3, offset: float = 1.0) -> list[Figure]:
    held: Counter[str] = Counter()
    for result in _trials(PAIR, count, noise, offset):
        found = result.fits["reactions"].parameters
        for name, truth in (("E1", PAIR[0].energy), ("E2", PAIR[1].energy), ("w1", 0.3 / 0.8)):
            held[name] += name in found and _holds(found[name].ci95, truth)
    return [coverage(f"TGA, two reactions, {name}", hits, count) for name, hits in held.items()]


def measure() -> list[Figure]:
    return [*model_free(500), *one_reaction(200), *two_reactions(100)]
