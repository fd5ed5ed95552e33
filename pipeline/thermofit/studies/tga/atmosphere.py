"""Which gas a run began in, and where it turned oxidising."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thermofit.readers import Column, find_column
from thermofit.studies.tga.steps import Step
from thermofit.studies.tga.thermogram import Thermogram
from thermofit.units import ZERO_CELSIUS

Gas = Literal["inert", "oxidising"]

_OXIDISING = re.compile(r"(?<![a-z])(air|o2|oxygen|oxidi[sz]ing|luft)(?![a-z])", re.IGNORECASE)
_INERT = re.compile(r"(?<![a-z])(n2|nitrogen|ar|argon|he|helium|inert)(?![a-z])", re.IGNORECASE)
_GAS_COLUMN = re.compile(r"gas|purge|atmosphere", re.IGNORECASE)
_LEAST_CHAR = 0.01  # of the initial mass
_CHAR_BURNS = 450 + ZERO_CELSIUS


@dataclass(frozen=True)
class Atmosphere:
    start: Gas | None
    change: int | None = None  # the row from which the gas is oxidising
    inferred: bool = False  # from the curve alone


def atmosphere_of(run: Thermogram, steps: Sequence[Step]) -> Atmosphere:
    settings, info = run.curve.settings, run.curve.table.info
    if settings.gas_change:
        row = run.row_at(settings.gas_change)
        return Atmosphere("inert", row if row < run.last else None)
    first_named = next((step.gas for step in info.segments[:1]), None)
    start = settings.atmosphere or _gas(first_named) or _gas(info.gas) or _gas(run.curve.name)
    if settings.gas_change is False or settings.atmosphere == "oxidising":
        return Atmosphere(start)
    if stated := _in_programme(run) or _in_columns(run, start):
        return Atmosphere("inert", stated)
    if start != "oxidising" and (seen := _burn_off(run, steps)):
        return Atmosphere("inert", seen, inferred=True)
    return Atmosphere(start)


def _gas(text: str | None) -> Gas | None:
    if _OXIDISING.search(text or ""):
        return "oxidising"
    return "inert" if _INERT.search(text or "") else None


def _in_programme(run: Thermogram) -> int | None:
    """The start of the first oxidising step in the header's programme."""
    table = run.curve.table
    numbers = find_column(table, "segment")
    step = next((step for step in table.info.segments if _gas(step.gas) == "oxidising"), None)
    if step is None or numbers is None or numbers.kind != "number":
        return None
    return _after_pyrolysis(run, int(np.argmax(numbers.values >= step.number)))


def _in_columns(run: Thermogram, start: Gas | None) -> int | None:
    columns = [column for column in run.curve.table.columns if _GAS_COLUMN.search(column.header)]
    rows = (_switch(column, start) for column in columns)
    return next(filter(None, (_after_pyrolysis(run, row) for row in rows)), None)


def _switch(column: Column, start: Gas | None) -> int:
    """The row at which a gas's name turns oxidising, or a flow that was shut opens; else 0."""
    if column.kind == "text":
        names = [name for name in np.unique(column.values) if _gas(name) == "oxidising"]
        return int(np.isin(column.values, names).argmax())
    if column.kind != "number" or start == "oxidising" or _gas(column.header) == "inert":
        return 0
    flow = np.nan_to_num(column.values)
    row = int(np.argmax(flow > flow.max() / 2))
    return row if row and np.median(flow[:row]) < flow.max() / 10 else 0


def _after_pyrolysis(run: Thermogram, row: int) -> int | None:
    """A switch while the sample has never been hot only sets the run's gas."""
    return row if row and run.temperature[:row].max() > 300 + ZERO_CELSIUS else None


def _rate_before(run: Thermogram, row: int) -> float:
    """The mean rate of loss over the two minutes before a row."""
    return float(np.interp(run.time[row] - 120, run.time, run.mass) - run.mass[row]) / 120


def _burn_off(run: Thermogram, steps: Sequence[Step]) -> int | None:
    """A step that heat alone cannot have started: the sample had long been as hot, or it leaps."""
    hottest = np.maximum.accumulate(run.temperature)
    for step in steps[1:]:
        rising = run.loss_rate[step.start : step.peak + 1] < 0.05 * run.loss_rate[step.peak]
        foot = step.start + int(np.flatnonzero(rising).max(initial=0))
        earlier = hottest[np.searchsorted(run.time, run.time[foot] - 60)]
        had_been_as_hot = (
            earlier > run.temperature[foot] - 2 and step.peak_temperature < earlier + 30
        )
        leaps = step.onset_temperature and step.peak_temperature - run.temperature[foot] < 10
        leaps = leaps and run.loss_rate[step.peak] > 10 * _rate_before(run, foot)
        is_clear = rising.any() and run.mass[foot] - run.mass[step.end] > _LEAST_CHAR
        if is_clear and hottest[foot] > _CHAR_BURNS and (had_been_as_hot or leaps):
            lead = run.time[foot] - run.smoothed.width / 2
            return max(step.start, int(np.searchsorted(run.time, lead)))
    return None
