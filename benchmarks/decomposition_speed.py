"""The speed of thermogravimetry, beside pICNIK where that is installed."""

import contextlib
import importlib.util
import io
import os
import tempfile
import warnings
from collections.abc import Sequence
from pathlib import Path

import thermofit
from benchmarks.figures import Figure, duration, real_folder, seconds
from simulations.decomposition import write_series

WINDOW = (473.15, 793.15)  # K
STEP = 0.01


def six_methods(files: Sequence[Path]) -> None:
    """The whole study but for the reaction fit, which pICNIK does not have."""
    window = [f"{end} K" for end in WINDOW]
    settings = {"kind": "tga", "window": window, "conversion_step": STEP, "reactions": 0}
    thermofit.analyse(files, settings)


def picnik_seconds(files: Sequence[Path]) -> float:
    """Its five methods alone: its reading and conversion steps also draw, and are not timed."""
    os.environ.setdefault("MPLBACKEND", "Agg")
    import picnik

    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        data = picnik.DataExtraction()
        rates, starts = data.read_files([str(file) for file in files], summary=False)
        data.Conversion(*([end] * len(files) for end in WINDOW))
        energy = picnik.ActivationEnergy(rates, starts, data.Isoconversion(d_a=STEP))
        bounds = (1, 300)  # kJ/mol
        return seconds(
            lambda: (energy.Fr(), energy.OFW(), energy.KAS(), energy.Vy(bounds), energy.aVy(bounds))
        )


def _beside_picnik(folder: Path) -> list[Figure]:
    files = sorted((folder / "tga_polypropylene").glob("*.csv"))
    ours = seconds(lambda: six_methods(files), repeats=5)
    figures = [duration("TGA, six methods on polypropylene, from the files", ours, 0.3)]
    if importlib.util.find_spec("picnik"):
        theirs = picnik_seconds(files)
        measured = f"{theirs / ours:.1f}× (pICNIK {theirs:.3g} s)"
        figures.append(Figure("TGA, beside pICNIK's five", measured, "10×", theirs >= 10 * ours))
    return figures


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = write_series(Path(folder))
        taken = seconds(lambda: thermofit.analyse(files, {"kind": "tga"}), repeats=2)
    figures = [duration("TGA, three reactions chosen and fitted on six runs", taken, 10)]
    real = real_folder()
    return figures + (_beside_picnik(real) if real else [])
