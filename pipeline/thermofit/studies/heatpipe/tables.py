"""The result's tables, in SI."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thermofit.models.heatpipe import REGIME_BORDERS
from thermofit.models.heatpipe_profiles import circle_area
from thermofit.results import Row
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.refits import Refit
from thermofit.studies.heatpipe.regimes import Regimes
from thermofit.studies.heatpipe.run import Run, Step
from thermofit.studies.heatpipe.samples import film_coefficient, regime_of
from thermofit.studies.heatpipe.settings import SECTIONS
from thermofit.studies.study import Analysis

_ENDS = ("", "_ci95_low", "_ci95_high")
_UNCERTAIN = {
    "resistance": "K/W",
    "evaporator_resistance": "K/W",
    "condenser_resistance": "K/W",
    "heat_flux": "W/m^2",
    "evaporator_coefficient": "W/m^2/K",
    "condenser_coefficient": "W/m^2/K",
    "effective_conductivity": "W/m/K",
}
_UNITS = {
    **{name + end: unit for name, unit in _UNCERTAIN.items() for end in _ENDS},
    **{f"{section}_temperature": "K" for section in SECTIONS},
    **dict.fromkeys(("temperature_drop", "drift", "offset"), "K"),
    **dict.fromkeys(("power", "heater_power", "highest_power", "max_power", "dryout_power"), "W"),
    **dict.fromkeys(("power_ci95_low", "power_ci95_high"), "W"),
    **dict.fromkeys(("max_heat_flux", "published_heat_flux"), "W/m^2"),
    **dict.fromkeys(("start", "end"), "s"),
    "resistance_stderr": "K/W",
    "tilt": "rad",
    "effective_length": "m",
    "capacity": "W*m",
}


def add_tables(
    analysis: Analysis,
    runs: Sequence[Run],
    regimes: Mapping[str, Regimes],
    refits: Mapping[str, Refit],
) -> None:
    tables = {
        "plateaus": [_plateau(r, s, regimes.get(r.name)) for r in runs for s in r.plateaus],
        "limits": [_limit(run) for run in runs],
        "unsettled": [
            _unsettled(r, s) for r in runs for s in r.steps if not (s.settled and s.works)
        ],
        "regimes": [row for run in runs for row in _borders(run, regimes.get(run.name))],
        "thermocouples": [row for run in runs for row in _thermocouples(run)],
        "correlations": [_correlation(name, found) for name, found in refits.items()],
        "constants": [row for name, found in refits.items() for row in _constants(name, found)],
    }
    for name, rows in tables.items():
        numeric = {key for row in rows for key, cell in row.items() if not isinstance(cell, str)}
        analysis.add_table(name, rows, {k: unit for k, unit in _UNITS.items() if k in numeric})


def _identity(run: Run) -> Row:
    pipe = run.recording.pipe
    profile = pipe.profile and pipe.profile.name
    return {"run": run.name, "profile": profile, "fluid": pipe.fluid, "tilt": pipe.tilt}


def _times(run: Run, step: Step) -> Row:
    time, stamps = run.recording.time, run.recording.stamps
    ends: list[Any] = (
        [None, None] if time is None or not stamps else stamps(time[step.rows][[0, -1]])
    )
    return {"start": ends[0], "end": ends[1]}


def _with_interval(name: str, estimate: Estimate | None) -> Row:
    values = (None,) * 3 if estimate is None else (estimate.value, *estimate.ci95)
    return {name + end: value for end, value in zip(_ENDS, values, strict=True)}


def _plateau(run: Run, step: Step, regimes: Regimes | None) -> Row:
    pipe = run.recording.pipe
    area, length, diameter = pipe.evaporator_area, pipe.effective_length, pipe.outer_diameter
    slenderness = length / circle_area(diameter) if length and diameter else None
    estimates = {
        "resistance": step.resistance,
        "evaporator_resistance": step.evaporator_drop and step.evaporator_drop.over(step.power),
        "condenser_resistance": step.condenser_drop and step.condenser_drop.over(step.power),
        "heat_flux": step.power.over(Estimate(area)) if area else None,
        "evaporator_coefficient": film_coefficient(step, step.evaporator_drop, area),
        "condenser_coefficient": film_coefficient(step, step.condenser_drop, pipe.condenser_area),
        "effective_conductivity": Estimate(slenderness).over(step.resistance)
        if slenderness
        else None,
    }
    row = {
        **_identity(run),
        **_times(run, step),
        "power": step.power.value,
        "heater_power": step.heater_power,
        **{f"{section}_temperature": step.temperatures.get(section) for section in SECTIONS},
        "temperature_drop": step.drop.value,
        "regime": regime_of(run, step, regimes),
        "oscillating": step.oscillates,
        "resistance_stderr": step.resistance.error,
    }
    for name, estimate in estimates.items():
        row |= _with_interval(name, estimate)
    return row


def _limit(run: Run) -> Row:
    pipe, dryout = run.recording.pipe, run.dryout
    most = dryout and dryout.carried.power.value
    length, area = pipe.effective_length, pipe.evaporator_area
    return {
        **_identity(run),
        "dried_out": dryout is not None,
        "highest_power": max((step.power.value for step in run.carried), default=None),
        "max_power": most,
        "dryout_power": dryout and dryout.power,
        "effective_length": length,
        "capacity": most * length if most and length else None,
        "max_heat_flux": most / area if most and area else None,
    }


def _unsettled(run: Run, step: Step) -> Row:
    cause = "dry-out" if step.dry else "not isothermal" if step.settled else "still changing"
    row = {"run": run.name, **_times(run, step), "heater_power": step.heater_power}
    return row | {"temperature_drop": step.drop.value, "drift": step.drift, "cause": cause}


def _borders(run: Run, regimes: Regimes | None) -> list[Row]:
    pipe = run.recording.pipe
    published = dict(
        zip(("boiling", "transition"), REGIME_BORDERS.get(pipe.fluid or "", ()), strict=False)
    )
    rows = []
    for border in regimes.borders if regimes else ():
        row: Row = {"run": run.name, "regime": border.regime}
        for end, power in zip(_ENDS, (border.power, *border.ci95), strict=True):
            row[f"power{end}"] = power
            row[f"heat_flux{end}"] = pipe.evaporator_area and power / pipe.evaporator_area
        rows.append(row | {"published_heat_flux": pipe.profile and published.get(border.regime)})
    return rows


def _thermocouples(run: Run) -> list[Row]:
    faults = {fault.sensor: fault for fault in run.faults}
    offsets = np.full(len(run.used), np.nan) if run.offsets is None else run.offsets
    return [
        {
            "run": run.name,
            "name": name,
            "section": run.recording.sections[index],
            "offset": offsets[index],
            "status": faults[index].kind
            if index in faults
            else "ok"
            if run.steps
            else "not judged",
        }
        for index, name in enumerate(run.recording.sensors)
    ]


def _correlation(name: str, found: Refit) -> Row:
    statistics = found.fit.statistics
    shared = ("pipes", "mean_absolute_deviation", "within_20_percent")
    compared = [key for key in statistics if key.startswith(("held_out", "published"))]
    row = {"correlation": name, "points": len(found.observed)}
    return row | {key: statistics[key] for key in (*shared, *compared)}


def _constants(name: str, found: Refit) -> list[Row]:
    rows = []
    for symbol, constant in found.correlation.constants.items():
        parameter = found.fit.parameters[symbol]
        low, high = parameter.ci95 or (None, None)
        rows.append(
            {
                "correlation": name,
                "constant": symbol,
                "published": constant.published,
                "standing": constant.standing,
                "value": parameter.value,
                "ci95_low": low,
                "ci95_high": high,
                "status": parameter.status,
            }
        )
    return rows
