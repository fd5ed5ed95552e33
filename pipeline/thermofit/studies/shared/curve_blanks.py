"""Subtract an empty-pan run: buoyancy from the mass, and the cell's own signal from heat flow."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.shared.curves import Curve, Signal
from thermofit.studies.shared.segments import Segment
from thermofit.studies.study import Analysis

_SAME_PROGRAMME = 3.0  # K, on average
_SAME_RATE = 0.15


def subtract_blank(
    curve: Curve, blanks: Sequence[Curve], signal: Signal, analysis: Analysis
) -> Curve:
    """Less the blank with the nearest programme; unchanged, with a warning, if none suits."""
    matches = [(blank, _matching_times(curve, blank)) for blank in blanks]
    suited = [(blank, times) for blank, times in matches if times is not None]
    if not suited:
        analysis.warn(
            "blank-mismatch",
            f"No blank covers the temperatures of {curve.name}, so none is subtracted from it. "
            "Record a blank with the same programme.",
        )
        return curve
    blank, times = min(suited, key=lambda pair: _rate_gap(curve.ramp, pair[0].ramp))
    if _rate_gap(curve.ramp, blank.ramp) > _SAME_RATE:
        report = analysis.note if signal == "mass" else analysis.warn
        report(
            "blank-mismatch",
            f"The blank {blank.name} ran at another rate than {curve.name}, so it corrects that "
            "run only in part. Record a blank at each rate.",
        )
    mass, heat_flow = curve.mass, curve.heat_flow
    if mass is not None and blank.mass is not None:
        drift = np.interp(times, blank.time, blank.mass)
        mass = mass - (drift - drift[0]) * _scale(curve, curve.mass_unit, blank, blank.mass_unit)
    if heat_flow is not None and blank.heat_flow is not None:
        sign = -1 if curve.exo and blank.exo and curve.exo != blank.exo else 1
        scale = sign * _scale(curve, curve.heat_unit, blank, blank.heat_unit)
        heat_flow = heat_flow - scale * np.interp(times, blank.time, blank.heat_flow)
    return replace(curve, mass=mass, heat_flow=heat_flow, blank=blank.name)


def _rate_gap(one: Segment | None, other: Segment | None) -> float:
    return abs(np.log(abs(one.rate / other.rate))) if one and other else 0.0


def _matching_times(curve: Curve, blank: Curve) -> Array | None:
    """For each row, when the blank was in the same state: by the clock, else by temperature."""
    apart = np.abs(np.interp(curve.time, blank.time, blank.temperature) - curve.temperature)
    if apart.mean() < _SAME_PROGRAMME:
        return curve.time
    times = np.empty(curve.time.size)
    for segment in curve.segments:
        wanted = curve.temperature[segment.rows]
        ramps = [s for s in blank.segments if s.rate and s.rate * segment.rate >= 0]
        if not ramps:
            return None
        ramp = min(ramps, key=lambda s: _uncovered(wanted, blank.temperature[s.rows]))
        if _uncovered(wanted, blank.temperature[ramp.rows]) > 0.1 * np.ptp(curve.temperature):
            return None
        way = np.sign(ramp.rate)
        passed = np.maximum.accumulate(way * blank.temperature[ramp.rows])
        times[segment.rows] = np.interp(way * wanted, passed, blank.time[ramp.rows])
    return times


def _uncovered(wanted: Array, covered: Array) -> float:
    return float(max(covered.min() - wanted.min(), 0) + max(wanted.max() - covered.max(), 0))


def _scale(curve: Curve, unit: str, blank: Curve, blank_unit: str) -> float:
    """From the blank's unit to the run's. Signals per mass go through each one's own mass."""

    def whole(given: str) -> str:
        return given.removesuffix("/kg") or "kg"

    masses = [
        1.0 if given == whole(given) else run.sample_mass
        for run, given in ((blank, blank_unit), (curve, unit))
    ]
    if whole(unit) == whole(blank_unit) and masses[0] and masses[1]:
        return masses[0] / masses[1]
    if unit == blank_unit:
        return 1.0
    raise InputError(
        f"{blank.file}: this blank and {curve.file} are in units that do not convert. "
        "Export both in the same unit, or give the sample's 'mass'."
    )
