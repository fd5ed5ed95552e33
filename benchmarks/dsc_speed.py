"""Four samples at six cooling rates, from files to result."""

import tempfile
from pathlib import Path

import numpy as np

import thermofit
from benchmarks.figures import Figure, duration, seconds
from simulations.dsc import Instrument, Polymer, nakamura_cooling


def write_series(folder: Path) -> list[Path]:
    """Nakamura curves are the dear case: one Avrami mechanism misfits, so a second is tried."""
    rng = np.random.default_rng(0)
    return [
        nakamura_cooling(rate, Polymer(ln_k0=18 + index / 3), Instrument(), rng, points=5000).write(
            folder / f"{sample}_{rate}Kmin.csv"
        )
        for index, sample in enumerate("ABCD")
        for rate in (1, 2, 5, 10, 15, 20)
    ]


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = write_series(Path(folder))
        taken = seconds(lambda: thermofit.analyse(files, {"kind": "dsc"}))
    return [duration("DSC: 24 curves of 5,000 points, from files to result", taken, 30)]
