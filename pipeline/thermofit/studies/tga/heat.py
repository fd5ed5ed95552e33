"""Heat effects: the area between a DSC or DTA signal and a straight baseline."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.shared.baselines import straight_baseline
from thermofit.studies.tga.thermogram import Thermogram

_AREA_UNITS = {"W": "J/kg", "V": "V*s/kg", "K": "K*s/kg"}


@dataclass(frozen=True, eq=False)
class Heat:
    """A signal over one stretch of a run, per initial mass, with its baseline."""

    start: int
    signal: Array
    baseline: Array
    time: Array

    def area(self, start: int, end: int) -> float:
        rows = slice(start - self.start, end - self.start + 1)
        return float(np.trapezoid((self.signal - self.baseline)[rows], self.time[rows]))

    def holds(self, start: int, end: int) -> bool:
        return self.start <= start and end < self.start + self.time.size


def area_unit(run: Thermogram) -> str | None:
    """J/kg for a calibrated signal; None where the signal or the mass has no known unit."""
    unit = run.curve.heat_unit
    if run.curve.heat_flow is None or not run.curve.timed:
        return None
    return _AREA_UNITS.get(unit[0]) if unit.endswith("/kg") or run.initial_mass else None


def heat_between(run: Thermogram, start: int, end: int, sign: float) -> Heat:
    assert run.curve.heat_flow is not None
    per_mass = 1.0 if run.curve.heat_unit.endswith("/kg") else 1 / (run.initial_mass or 1.0)
    rows = slice(start, end + 1)
    time, signal = run.time[rows], sign * per_mass * run.curve.heat_flow[rows]
    flank = max(1, time.size // 100)
    ends = slice(0, flank), slice(time.size - flank, time.size)
    return Heat(start, signal, straight_baseline(time, signal, *ends), time)
