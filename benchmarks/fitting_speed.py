"""How long a ``formula`` study takes once its libraries are loaded, with no starting values."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import thermofit
from benchmarks.figures import Figure, duration, seconds
from benchmarks.formula_study import write_columns
from simulations.noisy_curves import first_order_noise

SETTINGS = {"kind": "formula", "formula": "y = c + a*exp(-x/tau)"}
LIMITS = {600: 0.5, 200_000: 5.0}  # rows: seconds


def _timed(folder: Path, rows: int) -> Figure:
    x = np.linspace(0, 100, rows)
    noise = 0.05 * first_order_noise(np.random.default_rng(0), rows, 0.85)
    path = write_columns(folder / "decay.csv", {"x": x, "y": 1 + 5 * np.exp(-x / 30) + noise})
    taken = seconds(lambda: thermofit.analyse([path], SETTINGS), repeats=3)
    return duration(
        f"Formula study, {rows:,} correlated rows, read and fitted", taken, LIMITS[rows]
    )


def measure() -> list[Figure]:
    with TemporaryDirectory() as folder:
        return [_timed(Path(folder), rows) for rows in LIMITS]
