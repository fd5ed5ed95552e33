"""From the files of a thermal-analysis study to its runs, in SI, less their blanks."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from thermofit import readers
from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.readers import Column, Table
from thermofit.studies.shared.curve_names import named_rates, sample_in, stem_of
from thermofit.studies.shared.curve_settings import RunSettings
from thermofit.studies.shared.segments import Segment, split_segments
from thermofit.studies.study import Analysis, Study
from thermofit.units import compatible

Signal = Literal["mass", "heat_flow"]

FEWEST_ROWS = 8
_RATE_TOLERANCE = 0.1
_HEAT_UNITS = ("W", "W/kg", "V", "V/kg", "K", "K/kg")
_BLANK_NAME = re.compile(r"(?<![a-z])(blank|empty[ _-]?(pan|crucible))(?![a-z])", re.IGNORECASE)
_CORRECTED_NAME = re.compile(r"corr|subtr|minus|less|with|no[ _-]?blank", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Curve:
    name: str  # unique in the study: the file's stem, with the table's name if it holds several
    sample: str
    time: Array  # s, strictly rising, from 0
    temperature: Array  # K
    segments: tuple[Segment, ...]
    mass: Array | None  # in ``mass_unit``
    mass_unit: str  # "kg", "" for a fraction, or "?" where the file gives none
    heat_flow: Array | None  # in ``heat_unit``, with the file's own sign
    heat_unit: str  # W or W/kg; uncalibrated, V, V/kg, K, K/kg, or "?" where the file gives none
    sample_mass: float | None  # kg
    exo: Literal["up", "down"] | None
    settings: Any  # the study's settings, with this run's own laid over them
    table: Table  # the same rows as read, for the header's facts and for further columns
    timed: bool = True  # False if no time or rate is known: ``time`` is then kelvin travelled
    blank: str | None = None  # the run that was subtracted

    @property
    def file(self) -> str:
        return self.table.file

    @property
    def ramp(self) -> Segment | None:
        """The segment that spans the most temperature."""
        ramps = [segment for segment in self.segments if segment.rate]
        return max(ramps, key=lambda s: np.ptp(self.temperature[s.rows]), default=None)


def read_curves(
    study: Study[Any], analysis: Analysis, signal: Signal, tables: Sequence[Table] | None = None
) -> list[Curve]:
    """Every run that has ``signal``. What was dropped, rebuilt or doubted goes to ``analysis``."""
    tables = _with_signal(tables or readers.runs(study.documents), study, signal, analysis)
    names = _run_names(tables)
    for key in study.settings.runs:
        _named(key, names, tables, "runs")
    curves = []
    for name, table in zip(names, tables, strict=True):
        settings = _settings_of(study.settings, name, table)
        if not settings.skip:
            curves.append(_curve(name, table, settings, signal, analysis))
    curves = _less_blanks(curves, signal, analysis)
    if not curves:
        raise InputError(f"{study.name}: every run is skipped or is a blank. Add a sample's run.")
    _report_rates(curves, analysis)
    return curves


def _with_signal(
    tables: Sequence[Table], study: Study[Any], signal: Signal, analysis: Analysis
) -> list[Table]:
    """A file's other tables, such as a sheet of remarks, are passed over; a whole file never."""
    kept = [table for table in tables if _signal_column(table, signal, study.settings.columns)]
    for table in tables:
        if not any(other.file == table.file for other in kept):
            readers.require_column(table, signal, study.settings.columns)
    if others := [f"'{table.name}' of {table.file}" for table in tables if table not in kept]:
        analysis.note("table-unused", f"With no {signal} column, not used: {', '.join(others)}.")
    return kept


def _signal_column(table: Table, signal: Signal, chosen: Mapping[str, Any]) -> Column | None:
    column = readers.find_column(table, signal, chosen)
    if column is None and signal == "heat_flow":
        return readers.find_column(table, "dta", chosen)
    return column


def _run_names(tables: Sequence[Table]) -> list[str]:
    names = [stem_of(table.file) for table in tables]
    files = [table.file for table in tables]
    for index, table in enumerate(tables):
        if files.count(table.file) > 1:
            names[index] += f"/{table.name}"
    plain = list(names)
    return [
        f"{name}#{plain[: index + 1].count(name)}" if plain.count(name) > 1 else name
        for index, name in enumerate(plain)
    ]


def _answers_to(key: str, name: str, table: Table) -> bool:
    return key in (name, table.file, stem_of(table.file))


def _named(key: str, names: Sequence[str], tables: Sequence[Table], setting: str) -> list[int]:
    found = [i for i, name in enumerate(names) if _answers_to(key, name, tables[i])]
    if not found:
        raise InputError(
            f"Setting '{setting}' names '{key}', which is not among the study's files. "
            f"{suggest(stem_of(key), names)}"
        )
    return found


def _settings_of(settings: Any, name: str, table: Table) -> Any:
    own: dict[str, Any] = {}
    for key, block in settings.runs.items():
        if _answers_to(key, name, table):
            own |= {field: getattr(block, field) for field in block.model_fields_set}
    return settings.model_copy(update=own)


def _curve(name: str, table: Table, settings: Any, signal: Signal, analysis: Analysis) -> Curve:
    chosen = settings.columns
    table = _usable(table, chosen, signal, analysis)
    temperature = readers.values_in(_temperature_column(table, chosen), "K")
    if temperature.min() <= 0:
        raise InputError(
            f"{table.place(int(temperature.argmin()))}: the temperature is not above 0 K. "
            "Correct the column's unit with the 'units' setting."
        )
    time, timed = _time(name, table, temperature, settings)
    rising = np.r_[True, time[1:] > np.maximum.accumulate(time)[:-1]]
    analysis.set_aside("time that repeats or runs backwards", int(np.sum(~rising)))
    table, time, temperature = table.take(rising), time[rising] - time[0], temperature[rising]
    _require_rows(table)
    segments = split_segments(time, temperature)
    mass, mass_unit = _channel(_signal_column(table, "mass", chosen), ("kg", ""), time)
    heat, heat_unit = _channel(_signal_column(table, "heat_flow", chosen), _HEAT_UNITS, time)
    sample_mass = settings.mass or table.info.mass
    if sample_mass is None and mass is not None and mass_unit == "kg" and mass[0] > 0:
        sample_mass = float(mass[0])
    exo = settings.exo or table.info.exo
    curve = Curve(
        name, "", time, temperature, segments, mass, mass_unit, heat, heat_unit,
        sample_mass, exo, settings, table, timed,
    )  # fmt: skip
    return replace(curve, sample=settings.sample or _sample_of(curve))


def _temperature_column(table: Table, chosen: Mapping[str, Any]) -> Column:
    return (
        readers.find_column(table, "temperature", chosen)
        or readers.find_column(table, "furnace_temperature", chosen)
        or readers.require_column(table, "temperature", chosen)
    )


def _usable(table: Table, chosen: Mapping[str, Any], signal: Signal, analysis: Analysis) -> Table:
    needed = (
        readers.find_column(table, "time", chosen),
        _temperature_column(table, chosen),
        _signal_column(table, signal, chosen),
    )
    good, causes = readers.usable_rows(column for column in needed if column is not None)
    for cause, count in causes.items():
        analysis.set_aside(cause, count)
    return _require_rows(table if good.all() else table.take(good))


def _require_rows(table: Table) -> Table:
    if table.rows < FEWEST_ROWS:
        raise InputError(
            f"{table.file}: only {table.rows} rows are usable, and a curve needs {FEWEST_ROWS}. "
            "Export the whole run, with a time that rises."
        )
    return table


def _time(name: str, table: Table, temperature: Array, settings: RunSettings) -> tuple[Array, bool]:
    """Seconds, from the file or else from the rate; with neither, kelvin travelled."""
    column = readers.find_column(table, "time", getattr(settings, "columns", None))
    if column is not None:
        return _end_to_end(readers.elapsed(column)), True
    in_name = named_rates(name)
    rate = settings.rate or table.info.rate or (in_name[0] / 60 if len(in_name) == 1 else None)
    return _travelled(temperature) / abs(rate or 1.0), bool(rate)


def _end_to_end(time: Array) -> Array:
    """Some exports start the clock again at each step of the programme."""
    steps = np.diff(time)
    restarts = (steps < 0) & (np.abs(time[1:] - time[0]) < 0.05 * -steps)
    restarts[:-1] &= time[2:] < time[:-2]  # not one stray row
    if not restarts.any():
        return time
    return np.r_[0.0, np.cumsum(np.where(restarts, np.median(np.abs(steps)), steps))]


def _travelled(temperature: Array) -> Array:
    """Noise in the temperature must not count as distance, so rough rows are spaced evenly."""
    steps = np.diff(temperature)
    if np.all(steps > 0) or np.all(steps < 0):
        return np.abs(temperature - temperature[0])
    rows = np.arange(temperature.size, dtype=float)
    per_row = np.zeros(temperature.size)
    for segment in split_segments(rows, temperature):
        per_row[segment.rows] = abs(segment.rate)
    return np.cumsum(np.where(per_row > 0, per_row, per_row.max() or 1.0))


def _channel(column: Column | None, units: Sequence[str], time: Array) -> tuple[Array | None, str]:
    """A signal in the first unit that suits it. Gaps, in a signal not asked for, are bridged."""
    if column is None or column.missing.all():
        return None, "?"
    unit = next((u for u in units if column.unit and compatible(column.unit, u)), None)
    if unit is None and column.unit:
        readers.values_in(column, units[0])  # raises the message on a unit that does not suit
    values = readers.numbers(column) if unit is None else readers.values_in(column, unit, True)
    known = np.isfinite(values)
    return np.interp(time, time[known], values[known]), "?" if unit is None else unit


def _sample_of(curve: Curve) -> str:
    ramp = curve.ramp
    held = sum(np.ptp(curve.time[s.rows]) for s in curve.segments if not s.rate)
    rate = 60 * ramp.rate if ramp and curve.timed else None
    return sample_in(stem_of(curve.file), rate, held=bool(held > curve.time[-1] / 2))


def _less_blanks(curves: list[Curve], signal: Signal, analysis: Analysis) -> list[Curve]:
    from thermofit.studies.shared.curve_blanks import subtract_blank

    names, tables = [curve.name for curve in curves], [curve.table for curve in curves]
    by_name = [
        curve
        for curve in curves
        if _BLANK_NAME.search(curve.name) and not _CORRECTED_NAME.search(curve.name)
    ]

    def blanks_of(curve: Curve) -> list[Curve]:
        if curve.settings.blank is None:
            return by_name if len(by_name) < len(curves) else []
        keys = curve.settings.blank
        return [curves[i] for key in keys for i in _named(key, names, tables, "blank")]

    blanks = {blank for curve in curves for blank in blanks_of(curve)}
    kept = [
        subtract_blank(curve, blanks_of(curve), signal, analysis) if blanks_of(curve) else curve
        for curve in curves
        if curve not in blanks
    ]
    if used := dict.fromkeys(curve.blank for curve in kept if curve.blank):
        analysis.note("blank-subtracted", f"Subtracted as the blank: {', '.join(used)}.")
    return kept


def _report_rates(curves: Sequence[Curve], analysis: Analysis) -> None:
    untimed = [curve.name for curve in curves if not curve.timed]
    rebuilt = [
        f"{curve.name} ({abs(60 * curve.ramp.rate):.3g} K/min)"
        for curve in curves
        if curve.timed
        and curve.ramp
        and not readers.find_column(curve.table, "time", curve.settings.columns)
    ]
    if untimed:
        analysis.warn(
            "rate-unknown",
            f"Neither a time nor a rate is known for {', '.join(untimed)}, so nothing that depends "
            "on time is given. Set 'rate', as in rate: 10 K/min.",
        )
    if rebuilt:
        analysis.note(
            "time-rebuilt",
            f"With no time in the file, the stated rate is trusted: {', '.join(rebuilt)}.",
        )
    if mismatches := list(filter(None, map(_mismatch, curves))):
        analysis.warn(
            "rate-mismatch",
            f"{'; '.join(mismatches)}. The measured rate is used. Check that it is the right file.",
        )


def _mismatch(curve: Curve) -> str | None:
    if curve.ramp is None or not curve.timed:
        return None
    measured = np.array([60 * abs(segment.rate) for segment in curve.segments if segment.rate])
    in_header = [60 * abs(step.rate) for step in curve.table.info.segments if step.rate]
    given = [60 * abs(curve.settings.rate)] if curve.settings.rate else []
    claims = {"the settings say": given, "its header says": in_header}
    for source, rates in (claims | {"its name says": list(named_rates(curve.name))}).items():
        if rates and not any(np.any(np.abs(measured - r) <= _RATE_TOLERANCE * r) for r in rates):
            return (
                f"{curve.file} ran at {60 * abs(curve.ramp.rate):.3g} K/min, "
                f"but {source} {rates[0]:g} K/min"
            )
    return None
