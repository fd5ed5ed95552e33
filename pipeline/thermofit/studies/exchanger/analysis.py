"""An ``exchanger`` study, from the readings to the correlations."""

from dataclasses import replace
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.readers import Column, Table, elapsed, find_column, stack, values_in
from thermofit.studies.exchanger import correlations, page
from thermofit.studies.exchanger.passages import passages_of, tube_area
from thermofit.studies.exchanger.settings import Settings
from thermofit.studies.exchanger.wilson import Trial, Wilson, fit_wilson
from thermofit.studies.shared.exchange.apparatus import Apparatus, apparatus_of
from thermofit.studies.shared.exchange.balance import Balance, check_balance, report_balance
from thermofit.studies.shared.exchange.readings import read_sheet
from thermofit.studies.shared.exchange.screening import screen
from thermofit.studies.shared.exchange.settings import SIDES
from thermofit.studies.shared.exchange.tables import (
    account_for_rows,
    describe_reduction,
    point_columns,
)
from thermofit.studies.study import Analysis, Study
from thermofit.units import compatible

SHORTEST_LOG = 60  # rows
MOST_POINTS = 3000


def analyse(study: Study[Settings]) -> Analysis:
    settings, analysis = study.settings, Analysis()
    table = stack(study.documents)
    apparatus = apparatus_of(settings)
    if settings.tubes and not apparatus.area:
        apparatus = replace(apparatus, area=tube_area(settings.tubes))
    clock = _clock(table, settings)
    seconds = _log_seconds(clock)
    balance = _reduce(table, clock, seconds, apparatus, settings, analysis)
    kept = _thinned(len(balance.points), analysis)
    points = balance.points.take(kept)
    describe_reduction(analysis, points, apparatus, settings)
    places = [table.place(row) for row in points.rows]
    passages = passages_of(points, apparatus, settings)
    trial = Trial(points, passages, balance.doubt[kept], places, seconds is not None)
    wilson = fit_wilson(trial, apparatus, settings, analysis)

    columns, units = point_columns(points, apparatus)
    groups, clouds = _correlate(trial, wilson, table, apparatus, settings, analysis)
    files = table.file if table.row_files is None else table.row_files[points.rows]
    origin = {"file": np.broadcast_to(files, len(points)), "line": table.lines[points.rows]}
    times = {"time": _stamps(clock, points.rows)} if clock else {}
    analysis.add_table("points", origin | times | columns | groups, units)
    report_balance(balance, analysis)
    page.describe(analysis, trial, wilson, clouds, apparatus)
    return analysis


def _reduce(
    table: Table,
    clock: Column | None,
    seconds: Array | None,
    apparatus: Apparatus,
    settings: Settings,
    analysis: Analysis,
) -> Balance:
    sheet = read_sheet(table, settings, apparatus, analysis)
    screened = screen(sheet, seconds, apparatus, settings, table.file)
    stamps = (lambda rows: _stamps(clock, rows)) if clock else None
    balance = check_balance(screened, seconds, stamps, settings.balance_tolerance, analysis)
    account_for_rows(analysis, screened.sieve, table)
    return balance


def _correlate(
    trial: Trial,
    wilson: Wilson | None,
    table: Table,
    apparatus: Apparatus,
    settings: Settings,
    analysis: Analysis,
) -> tuple[dict[str, Array], dict[str, correlations.Cloud]]:
    points, passages = trial.points, trial.passages
    drops = {
        side: values_in(column, "Pa", difference=True)[points.rows]
        for side in SIDES
        if (column := find_column(table, f"{side}_pressure_drop", settings.columns))
    }
    nusselt = correlations.nusselt_numbers(points, wilson) if wilson else {}
    friction = correlations.friction_factors(passages, drops)
    clouds = {}
    if cloud := correlations.cloud_of(passages, nusselt):
        clouds["nusselt"] = cloud
        correlations.add_nusselt(analysis, cloud, settings.tubes is not None)
    elif wilson and (settings.tubes or settings.plate):
        message = (
            "There is no Nusselt correlation, because the film inside the tubes cannot be told "
            "from the rest. Vary that stream's flow alone."
        )
        analysis.warn("no-nusselt", message)
    if cloud := correlations.cloud_of(passages, friction):
        clouds["friction"] = cloud
        correlations.add_friction(analysis, cloud, settings.tubes is not None)
    correlations.add_comparison(analysis, clouds, apparatus.plate)
    return correlations.surface_columns(points, passages, drops, nusselt, friction), clouds


def _clock(table: Table, settings: Settings) -> Column | None:
    """The time column, if it can be read. A test needs none, so a doubtful one is no error."""
    column = find_column(table, "time", settings.columns)
    if column is None or column.problem:
        return None
    timed = column.kind == "number" and compatible(column.unit, "s")
    return column if timed or column.kind == "datetime" else None


def _log_seconds(clock: Column | None) -> Array | None:
    """A rising clock if the rows are a log. Where time goes back, a day is put in its place."""
    if clock is None or len(clock.values) < SHORTEST_LOG:
        return None
    steps = np.diff(elapsed(clock))
    if np.mean(steps > 0) < 0.9:
        return None
    return np.r_[0.0, np.cumsum(np.where(steps > 0, steps, 86400.0))]


def _stamps(clock: Column, rows: Array) -> list[Any]:
    if clock.kind == "number":
        return values_in(clock, "s")[rows].tolist()
    written = np.datetime_as_string(clock.values[rows], unit="s").tolist()
    return [None if text == "NaT" else text + ("+00:00" if clock.zone else "") for text in written]


def _thinned(count: int, analysis: Analysis) -> Array:
    if count <= MOST_POINTS:
        return np.arange(count)
    message = f"Of {count:,} usable rows, {MOST_POINTS:,} evenly spread ones are fitted and listed."
    analysis.note("thinned", message)
    return np.linspace(0, count - 1, MOST_POINTS).round().astype(int)
