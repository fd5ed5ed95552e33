"""How often the 95 % intervals of a ``formula`` study hold the truth, with default settings."""

from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.figures import Figure, coverage
from benchmarks.formula_study import analyse_columns
from simulations.noisy_curves import SCENARIOS, Scenario

TRIALS = 500
CORRELATED = "AR(1) 0.85, 600 points"


def times_held(scenario: Scenario, trials: int, folder: Path, **settings: object) -> dict[str, int]:
    held = Counter(dict.fromkeys(scenario.truth, 0))
    for seed in range(trials):
        columns = scenario.draw(np.random.default_rng([3, seed]))
        found = analyse_columns(
            folder, columns, formula=scenario.formula, next_runs={"runs": 0}, **settings
        ).fits["formula"]
        for name, value in scenario.truth.items():
            low, high = found.parameters[name].ci95 or (np.inf, -np.inf)
            held[name] += (low is None or low <= value) and (high is None or value <= high)
    return held


def measure() -> list[Figure]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        figures = [
            coverage(f"Formula, {title}: {parameter}", held, TRIALS)
            for title, scenario in SCENARIOS.items()
            for parameter, held in times_held(scenario, TRIALS, folder).items()
        ]
        plain = times_held(SCENARIOS[CORRELATED], TRIALS, folder, errors="independent")["tau"]
    what = f"For contrast, {CORRELATED}, as plain least squares: tau"
    return [*figures, Figure(what, f"{100 * plain / TRIALS:.1f} % of {TRIALS}")]
