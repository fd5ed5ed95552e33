"""From the table to the samples that are fitted, with every row that is left out counted."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.expressions import to_text
from thermofit.readers import Column, Table, column_named, numbers, usable_rows
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.names import column_for
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.undefined import undefined_rows
from thermofit.studies.formula.weighting import read_weighting
from thermofit.studies.study import Analysis

MOST_GROUPS = 2000


def read_samples(
    table: Table,
    used: Mapping[str, Column],
    equations: Sequence[Equation],
    settings: Settings,
    analysis: Analysis,
) -> list[Sample]:
    """One sample, or one for each group. The first equation is the study's own."""
    equation = equations[0]
    columns = {name: numbers(column) for name, column in used.items()}
    weighting = read_weighting(table, settings, used[equation.response])
    groups = [_labelling(table, name, settings, "group_by") for name in settings.group_by]
    runs = _run_column(table, settings)
    needed = [*used.values(), *(weighting.columns.values() if weighting else ()), *groups]
    good, causes = usable_rows([*needed, *filter(None, [runs])])
    sigma = None
    if weighting is not None:
        sigma = weighting.sigma(equation, columns, used[equation.response].unit)
        analysis.findings.extend(weighting.findings)
    for cause, struck in _faults(equations, columns, sigma, settings).items():
        causes[cause] = int((good & struck).sum())
        good &= ~struck
    for cause, count in causes.items():
        analysis.set_aside(cause, count)
    if not good.any():
        why = "; ".join(f"{cause} ({count:,})" for cause, count in causes.items() if count)
        raise InputError(f"{table.file}: no row can be fitted: {why or 'the table is empty'}.")

    files = _files(table).values
    whole = Sample(
        "",
        columns,
        {name: column.unit for name, column in used.items()},
        files,
        table.lines,
        sigma,
        runs=files.astype(str) if runs is None else _labels(runs),
        runs_named=settings.runs is not None,
        ordered=settings.ordered,
    )
    clock = _clock(table) if settings.ordered is not False else None
    return [
        _in_time_order(
            replace(whole.take(rows), label=label), None if clock is None else clock[rows]
        )
        for label, rows in _split(groups, np.flatnonzero(good)).items()
    ]


def _faults(
    equations: Sequence[Equation],
    columns: Mapping[str, Array],
    sigma: Array | None,
    settings: Settings,
) -> dict[str, Array]:
    observed = equations[0].observed(columns)
    faults = {f"{to_text(equations[0].left)} is not defined": ~np.isfinite(observed)}
    for equation in equations:
        faults |= undefined_rows(equation.right, columns)
    if settings.relative:
        faults["a value not above zero, which cannot have a relative error"] = observed <= 0
    if sigma is not None:
        faults["a weight or an uncertainty not above zero"] = ~(np.isfinite(sigma) & (sigma > 0))
    return faults


def _files(table: Table) -> Column:
    names = np.full(table.rows, table.file, object) if table.row_files is None else table.row_files
    return Column("file", "file", "", None, names)


def _labelling(table: Table, name: str, settings: Settings, key: str) -> Column:
    try:
        found = column_for(table, name, settings, loosely=True)
        return found or (_files(table) if name == "file" else column_named(table, name))
    except InputError as error:
        raise InputError(f"Setting '{key}': {error}") from None


def _run_column(table: Table, settings: Settings) -> Column | None:
    if settings.runs is not None:
        return _labelling(table, settings.runs, settings, "runs")
    column = column_for(table, "run", settings, loosely=True)
    if column is None or column.problem or column.missing.any():
        return None
    return column if 1 < np.unique(_labels(column)).size <= table.rows / 2 else None


def _labels(column: Column) -> Array:
    if column.kind == "datetime":
        return np.datetime_as_string(column.values, unit="auto")
    if column.kind == "text":
        return column.values.astype(str)
    distinct, index = np.unique(column.values, return_inverse=True)
    return np.array([f"{value:.15g}" for value in distinct], str)[index]


def _split(groups: Sequence[Column], rows: Array) -> dict[str, Array]:
    """The rows of each group, in the order in which the groups first appear."""
    if not groups:
        return {"": rows}
    members: dict[str, list[int]] = {}
    for row, *parts in zip(rows, *(_labels(group)[rows] for group in groups), strict=True):
        members.setdefault(",".join(parts), []).append(row)
    if len(members) > MOST_GROUPS:
        raise InputError(
            f"Setting 'group_by' makes {len(members):,} groups, and the limit is {MOST_GROUPS:,}. "
            "Choose a column that names groups, not one of readings."
        )
    return {label: np.array(group) for label, group in members.items()}


def _clock(table: Table) -> Array | None:
    """The table's time, even where the formula does not use it."""
    for column in table.columns:
        timed = column.role == "time" and column.kind != "text"
        if timed and not column.problem and not column.missing.any():
            return column.values.astype(float)
    return None


def _in_time_order(sample: Sample, clock: Array | None) -> Sample:
    """Shuffled rows would hide errors shared in time. Repeated times mean sweeps: those stay."""
    if clock is None or clock.size < 3:
        return sample
    rising = np.mean(np.diff(clock) > 0)
    if max(rising, np.mean(np.diff(clock) < 0)) > 0.8:
        return replace(sample, ordered=True)
    if np.unique(clock).size < clock.size:
        return sample
    return replace(sample.take(np.argsort(clock)), ordered=True)
