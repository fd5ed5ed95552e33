"""One rising time axis from a log that may be split over many files."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers.clock import SECOND, iso_times, settle_order, to_utc
from thermofit.readers.document import Column, Document, Note, Table
from thermofit.readers.lookup import Chosen, checked, require_column, usable_rows, values_in
from thermofit.readers.stacking import stack
from thermofit.units import parse_quantity

_HOUR = 3600.0


@dataclass(frozen=True, eq=False)
class Log:
    table: Table  # in the order of time
    seconds: Array  # from the first row if the log has dates; else the file's own time
    start: np.datetime64 | None  # the date at zero seconds
    zone: str
    set_aside: Mapping[str, int]
    notes: tuple[Note, ...] = ()
    turned_back: tuple[float, ...] = ()  # when a clock of unknown zone repeated an hour
    date_order: str | None = None

    @property
    def dated(self) -> bool:
        return self.start is not None

    def stamps(self, seconds: Iterable[float]) -> list[str] | list[float]:
        """Times as the input gave them: ISO 8601 for dates, else seconds."""
        times = np.array(list(seconds), dtype=float)
        if self.start is None:
            return times.tolist()
        times -= _HOUR * np.searchsorted(self.turned_back, times, side="right")
        return iso_times(self.start + np.round(times * 1e3).astype("timedelta64[ms]"), self.zone)

    def seconds_at(self, given: object) -> float:
        """The place on the axis of a date, or of a duration such as ``"30 d"``."""
        from thermofit.readers import cells, dates

        text = str(given).strip()
        if not dates.look_like_dates([text]):
            return parse_quantity(given, "s")
        if self.start is None:
            raise InputError(
                f"'{given}' is a date, but the log has none. Write a time, as in 30 d."
            )
        found = dates.parse_dates(cells.from_strings([text]), None)
        order = (
            self.date_order if self.date_order in found.readings else settle_order(found.readings)
        )
        if order is None or np.isnat(found.readings[order][0]):
            raise InputError(f"'{given}' is not a clear date. Write it as in 2024-03-31 08:00.")
        moment = found.readings[order]
        if self.zone and found.offsets is not None:
            moment = moment - np.round(found.offsets).astype("timedelta64[s]")
        elif self.zone:
            moment = to_utc(moment, self.zone)
        if np.isnat(moment[0]):
            raise InputError(f"'{given}' is a time that the clock skipped. Write an hour later.")
        seconds = float((moment[0] - self.start) / SECOND)
        for change in self.turned_back:
            seconds += _HOUR if seconds >= change else 0
        return seconds


def elapsed(column: Column) -> Array:
    """A time column in seconds; dates count from the earliest."""
    if checked(column).kind != "datetime":
        return values_in(column, "s")
    known = column.values[~column.missing]
    return (
        (column.values - known.min()) / SECOND
        if len(known)
        else np.full(len(column.values), np.nan)
    )


def join_log(documents: Iterable[Document], columns: Chosen | None = None) -> Log:
    """The rows of all files in the order of time, each moment once."""
    documents = list(documents)
    table = stack(documents)
    time = require_column(table, "time", columns)
    seconds = elapsed(time)
    good, causes = usable_rows([time])
    if not good.any():
        raise InputError(f"{table.file}: column '{time.header}' holds no time that can be read.")
    start = time.values[good].min() if time.kind == "datetime" else None
    rows = _in_written_order(table, seconds, np.flatnonzero(good))
    seconds = seconds[rows]
    changes = (
        _clock_changes(table, time, rows, seconds) if start is not None and not time.zone else []
    )
    for change in changes:
        seconds[change:] += _HOUR
    turned_back = tuple(float(seconds[change]) for change in changes)
    order = np.argsort(seconds, kind="stable")
    rows, seconds = rows[order], seconds[order]
    repeated = np.diff(seconds, prepend=-np.inf) == 0
    _refuse_separate_tests(table, time, rows, repeated)
    set_aside = {cause.replace("blank cell", "no time"): count for cause, count in causes.items()}
    set_aside |= {"repeated time": int(repeated.sum())} if repeated.any() else {}
    log = Log(table.take(rows[~repeated]), seconds[~repeated], start, time.zone, set_aside)
    log = replace(log, turned_back=turned_back, date_order=_date_order(documents))
    return replace(log, notes=tuple(map(_change_note, log.stamps(turned_back))))


def _change_note(stamp: object) -> Note:
    return Note(
        "info",
        "clock-change",
        f"The clock went back an hour to {stamp}, and both passes were kept. "
        "Set 'timezone' to have every clock change allowed for.",
    )


def _date_order(documents: list[Document]) -> str | None:
    columns = (
        column for document in documents for table in document.tables for column in table.columns
    )
    return next((next(iter(c.readings)) for c in columns if len(c.readings) == 1), None)


def _in_written_order(table: Table, seconds: Array, rows: Array) -> Array:
    """Files by their first time, each with its rows as they were logged."""
    files = [rows]
    if table.row_files is not None:
        names = table.row_files[rows]
        files = np.split(rows, np.flatnonzero(names[1:] != names[:-1]) + 1)
    files = [f[::-1] if len(f) > 1 and np.median(np.diff(seconds[f])) < 0 else f for f in files]
    return np.concatenate(sorted(files, key=lambda own: seconds[own[0]]))


def _differ(table: Table, time: Column, these: Array, those: Array) -> Array:
    """For pairs of rows, whether any reading differs."""
    differ = np.zeros(len(these), dtype=bool)
    for column in table.columns:
        if column.kind == "number" and column is not time:
            one, other = column.values[these], column.values[those]
            differ |= (one < other) | (one > other)
    return differ


def _clock_changes(table: Table, time: Column, rows: Array, seconds: Array) -> list[int]:
    """Where the clock steps back by an hour in the night, and new readings follow."""
    steps = np.diff(seconds)
    if not len(steps) or np.mean(steps < 0) > 0.1:  # shuffled rows show no clock
        return []
    usual = float(np.median(steps))
    changes: list[int] = []
    an_hour_back = (steps <= 0) & (np.abs(steps + _HOUR - usual) <= usual / 2) & (usual > 0)
    for before in np.flatnonzero(an_hour_back).tolist():
        moment = time.values[rows[before + 1]].item()
        is_night = moment.hour <= 3 and moment.minute * 60 <= 1.5 * usual
        if not is_night or (steps[before] == 0 and moment.weekday() != 6):
            continue
        first_pass = np.arange(max(0, before + 1 - round(_HOUR / usual)), before + 1)
        second_pass = np.minimum(first_pass + len(first_pass), len(rows) - 1)
        if _differ(table, time, rows[first_pass], rows[second_pass]).any():
            changes.append(before + 1)
    return changes


def _refuse_separate_tests(table: Table, time: Column, rows: Array, repeated: Array) -> None:
    """Files that give other readings for the same times are not parts of one log."""
    if table.row_files is None:
        return
    names = table.row_files[rows]
    switches = np.flatnonzero(names[1:] != names[:-1])
    copies = repeated[switches + 1] & ~_differ(table, time, rows[switches], rows[switches + 1])
    # Rows that two files share bring two switches each.
    clashes = len(switches) - 2 * int(copies.sum()) - 3 * len(set(names[switches]))
    if clashes > 0.2 * len(rows):
        at = switches[~copies][len(switches[~copies]) // 2]
        raise InputError(
            f"{names[at]} and {names[at + 1]} give different readings for the same span of time, "
            "so they are not parts of one log. Put each test in a study of its own."
        )
