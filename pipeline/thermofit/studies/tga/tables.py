"""The result's tables of what each curve tells by itself."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from thermofit.fitting import student
from thermofit.results import Row
from thermofit.studies.study import Analysis
from thermofit.studies.tga.conversion import programme_names
from thermofit.studies.tga.heat import area_unit
from thermofit.studies.tga.reduction import Reduced
from thermofit.studies.tga.steps import Step

_RUN_TEMPERATURES = ("onset_temperature", "peak_temperature", "t5", "t50", "t5_dry", "t50_dry")
_RUN_UNITS = {
    "rate": "K/s",
    "initial_mass": "kg",
    "gas_change_time": "s",
    **dict.fromkeys((*_RUN_TEMPERATURES, "hold_temperature", "dry_temperature"), "K"),
}
_STEP_UNITS = {
    **{f"{point}_temperature": "K" for point in ("start", "onset", "peak", "end")},
    **{f"{point}_time": "s" for point in ("start", "peak", "end")},
    **dict.fromkeys(("mean_rate", "peak_rate"), "1/s"),
}
_REPLICATED = (
    *("peak_temperature", "t5", "t50", "residue", "moisture", "organics", "volatiles"),
    *("fixed_carbon", "carbonate", "ash", "char"),
)


def add_tables(analysis: Analysis, runs: Sequence[Reduced]) -> None:
    programmes = programme_names(runs)
    described = [_run_row(run, programmes[run]) for run in runs]
    composed = [_identity(run) | asdict(run.composition) for run in runs]
    analysis.add_table("runs", described, _RUN_UNITS)
    analysis.add_table("steps", [row for run in runs for row in _step_rows(run)], _STEP_UNITS)
    analysis.add_table("composition", composed, {})
    both = [row | parts for row, parts in zip(described, composed, strict=True)]
    if replicates := _replicate_rows(both):
        analysis.add_table("replicates", replicates, {})
    _add_heat_effects(analysis, [run for run in runs if run.heats])


def _identity(reduced: Reduced) -> Row:
    curve = reduced.run.curve
    return {"file": curve.file, "run": curve.name, "sample": curve.sample}


def _run_row(reduced: Reduced, programme: str) -> Row:
    run, segment, change = reduced.run, reduced.programme, reduced.gas.change
    step = reduced.fastest(reduced.main_steps) if segment.rate else None
    timed = run.curve.timed
    return _identity(reduced) | {
        "programme": programme if timed else None,
        "rate": segment.rate if timed else None,
        "hold_temperature": None if segment.rate else segment.temperature,
        "initial_mass": run.initial_mass,
        "onset_temperature": step.onset_temperature if step else None,
        "peak_temperature": step.peak_temperature if step else None,
        "t5": _temperature_at_mass(reduced, 0.95),
        "t50": _temperature_at_mass(reduced, 0.5),
        "t5_dry": _temperature_at_mass(reduced, 0.95 * run.mass[reduced.dry]),
        "t50_dry": _temperature_at_mass(reduced, 0.5 * run.mass[reduced.dry]),
        "residue": run.mass[-1],
        "dry_temperature": run.temperature[reduced.dry],
        "gas_change_time": run.time[change] if change and timed else None,
    }


def _temperature_at_mass(reduced: Reduced, mass: float) -> float:
    run = reduced.run
    return float(np.interp(-mass, np.maximum.accumulate(-run.mass), run.temperature, right=np.nan))


def _step_rows(reduced: Reduced) -> list[Row]:
    run, rows = reduced.run, []
    organic = ("decomposition", "burn-off")
    organics = sum(step.loss for step in reduced.steps if reduced.process(step) in organic)
    clock = 1.0 if run.curve.timed else np.nan
    for number, step in enumerate(reduced.steps, start=1):
        process, dry_mass = reduced.process(step), run.mass[reduced.dry]
        times = clock * run.time[[step.start, step.peak, step.end]]
        rows.append(
            _identity(reduced)
            | {
                "step": number,
                "process": process,
                "start_temperature": run.temperature[step.start],
                "onset_temperature": step.onset_temperature,
                "peak_temperature": step.peak_temperature,
                "end_temperature": run.temperature[step.end],
                **dict(zip(("start_time", "peak_time", "end_time"), times, strict=True)),
                "mass_loss": step.loss,
                "dry_mass_loss": None if process == "drying" else step.loss / dry_mass,
                "share_of_organics": step.loss / organics if process in organic else None,
                "mean_rate": step.loss / (times[2] - times[0]),
                "peak_rate": clock * run.loss_rate[step.peak],
            }
        )
    return rows


def _replicate_rows(runs: Sequence[Row]) -> list[Row]:
    rows = []
    for sample, programme in dict.fromkeys((run["sample"], run["programme"]) for run in runs):
        alike = [run for run in runs if (run["sample"], run["programme"]) == (sample, programme)]
        for quantity in _REPLICATED:
            values = np.array([run[quantity] for run in alike], dtype=float)
            values = values[np.isfinite(values)]
            if values.size > 1:
                mean, deviation = values.mean(), values.std(ddof=1)
                half = student(values.size - 1) * deviation / np.sqrt(values.size)
                rows.append(
                    {"sample": sample, "programme": programme, "quantity": quantity}
                    | {"unit": _RUN_UNITS.get(quantity, ""), "runs": values.size, "mean": mean}
                    | {"deviation": deviation, "ci95_low": mean - half, "ci95_high": mean + half}
                )
    return rows


def _add_heat_effects(analysis: Analysis, runs: Sequence[Reduced]) -> None:
    """Each step, and the organics together, against the same in the first run of that unit."""
    rows: list[Row] = []
    for run in runs:
        organic = [step for step in run.steps if run.process(step) in ("decomposition", "burn-off")]
        rows += [_heat_row(run, str(i), [step]) for i, step in enumerate(run.steps, start=1)]
        rows += [_heat_row(run, "organics", organic)] if organic else []
    for row in rows:
        key = ("step", "process", "unit")
        first = next(other for other in rows if all(other[k] == row[k] for k in key))
        row["relative"] = (
            row["heat_effect"] / first["heat_effect"] if first["heat_effect"] else None
        )
    if rows:
        analysis.add_table("heat_effects", rows, {"enthalpy": "J/kg"})


def _heat_row(reduced: Reduced, name: str, steps: Sequence[Step]) -> Row:
    heat, unit = sum(reduced.heat_of(step) for step in steps), area_unit(reduced.run)
    direction = "exothermic" if heat > 0 else "endothermic"
    return _identity(reduced) | {
        "step": name,
        "process": reduced.process(steps[0]),
        "direction": direction if reduced.exo_known else None,
        "enthalpy": abs(heat) if unit == "J/kg" else None,
        "heat_effect": abs(heat) / sum(step.loss for step in steps),
        "unit": unit,
    }
