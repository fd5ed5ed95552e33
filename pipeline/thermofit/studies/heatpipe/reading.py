"""From files to runs: which rows belong together, and which columns are what."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.models.heatpipe_profiles import published_profile
from thermofit.readers import (
    Column,
    Document,
    Table,
    column_named,
    elapsed,
    find_column,
    find_columns,
    join_log,
    require_column,
    stack,
    usable_rows,
    values_in,
)
from thermofit.studies.heatpipe.pipe import Pipe, matches, pipe_of
from thermofit.studies.heatpipe.settings import SECTIONS, Settings
from thermofit.studies.study import Analysis
from thermofit.wording import listed

MOST_POINTS = 200  # of one pipe in a table of steady points
PAUSE = 900.0  # s; the longest gap between two files of one run
SLOWEST_LOG = 120.0  # s between rows
# Columns that describe the pipe, row by row, with their units; None marks text.
DESCRIBING = {
    "pipe": None,
    "fluid": None,
    "profile": None,
    "tilt": "rad",
    "evaporator_length": "m",
    "adiabatic_length": "m",
    "condenser_length": "m",
}


@dataclass(frozen=True)
class Recording:
    """One pipe at one tilt, in SI."""

    name: str
    pipe: Pipe
    power: Array
    readings: Array  # rows by thermocouples
    sensors: tuple[str, ...]
    sections: Array  # of each thermocouple
    ambient: Array | None
    time: Array | None = None  # None for steady points
    stamps: Callable[[Array], list[Any]] | None = None  # times as the file gives them


def read_recordings(
    documents: Sequence[Document], settings: Settings, analysis: Analysis
) -> list[Recording]:
    logs: dict[Pipe, list[Document]] = {}
    recordings: list[Recording] = []
    for document in documents:
        table = stack([document])
        if _holds_points(table, settings, analysis):
            recordings += _split(table, document.name, settings, analysis)
        else:
            logs.setdefault(pipe_of(settings, [document.name], {}), []).append(document)
    for files in logs.values():
        for joined in _continuous(files, settings):
            recordings += _read_log(joined, settings, analysis)
    _check_patterns(settings, [each.name for each in documents], recordings)
    return _shortly_named(recordings)


def _shortly_named(recordings: list[Recording]) -> list[Recording]:
    """A run that its own columns name needs no file name, unless another is called the same."""
    short = [each.name.rpartition(": ")[2] if each.pipe.name else each.name for each in recordings]
    return [
        replace(each, name=name) if short.count(name) == 1 else each
        for each, name in zip(recordings, short, strict=True)
    ]


def _holds_points(table: Table, settings: Settings, analysis: Analysis) -> bool:
    if settings.layout != "auto":
        return settings.layout == "points"
    time = find_column(table, "time", settings.roles)
    if time is None:
        return True
    if table.rows > MOST_POINTS or table.rows < 2:
        return False
    if np.mean(np.abs(np.diff(elapsed(time))) >= SLOWEST_LOG) < 0.5:
        return False
    power = _power(table, settings)[0]
    if np.mean(np.abs(np.diff(power)) > 0.03 * np.abs(power[1:])) < 0.3:
        return False
    analysis.note(
        "steady-points",
        f"{table.file}: the rows are minutes apart and the power changes between them, so each "
        "was taken for a steady point. Set 'layout: log' if they are not.",
    )
    return True


def _continuous(files: Sequence[Document], settings: Settings) -> list[Sequence[Document]]:
    """Files that carry on one another's clock are one run; any others are a run each."""
    if len(files) == 1:
        return [files]
    spans = sorted((*_span(document, settings), index) for index, document in enumerate(files))
    groups: dict[tuple[float, float, int], list[Document]] = {}  # by the span of the last file
    for start, end, index in spans:
        open_ends = [last for last in groups if (last[0] + last[1]) / 2 < start < last[1] + PAUSE]
        last = min(open_ends, key=lambda span: abs(start - span[1]), default=None)
        groups[start, end, index] = [*(groups.pop(last) if last else ()), files[index]]
    return sorted(groups.values(), key=lambda group: group[0].name)


def _span(document: Document, settings: Settings) -> tuple[float, float]:
    column = require_column(stack([document]), "time", settings.roles)
    if column.kind == "datetime":
        seconds = (column.values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    else:
        seconds = values_in(column, "s")
    known = seconds[np.isfinite(seconds)]
    return (float(known.min()), float(known.max())) if known.size else (0.0, 0.0)


def _read_log(files: Sequence[Document], settings: Settings, analysis: Analysis) -> list[Recording]:
    log = join_log(files, settings.roles)
    for cause, rows in log.set_aside.items():
        analysis.set_aside(cause, rows)
    for note in log.notes:
        (analysis.warn if note.level == "warning" else analysis.note)(note.code, note.message)
    name = listed((file.name for file in files), 1)
    found = _split(log.table, name, settings, analysis, log.seconds, files[0].name)
    return [replace(recording, stamps=log.stamps) for recording in found]


def _split(
    table: Table,
    name: str,
    settings: Settings,
    analysis: Analysis,
    time: Array | None = None,
    file: str = "",
) -> list[Recording]:
    """One recording for each pipe and tilt that the table's own columns tell apart."""
    power, power_columns = _power(table, settings)
    columns, sections = _thermocouples(table, settings)
    readings = np.column_stack([values_in(column, "K") for column in columns])
    readings[~((readings > 0) & (readings < 3000))] = np.nan
    ambient = find_column(table, "ambient", settings.roles)
    usable = np.isfinite(readings).any(axis=1)
    analysis.set_aside("no temperature", int((~usable).sum()))
    for cause, count in usable_rows([column.take(usable) for column in power_columns])[1].items():
        analysis.set_aside(f"no power: {cause}", count)
    recordings = []
    for cells, rows in _described(table, settings, usable, analysis):
        if time is None and len(rows) > MOST_POINTS and settings.layout == "auto":
            raise InputError(
                f"{table.file}: {len(rows):,} rows look like a log, but no column was recognised "
                "as the time. Name it, as in columns: {time: HEADER}, or set 'layout: points'."
            )
        labels = [file or name, *([cells["pipe"]] if "pipe" in cells else [])]
        recordings.append(
            Recording(
                _run_name(name, cells),
                pipe_of(settings, labels, cells),
                power[rows],
                readings[rows],
                tuple(column.name for column in columns),
                sections,
                values_in(ambient, "K")[rows] if ambient else None,
                None if time is None else time[rows],
            )
        )
    return recordings


def _power(table: Table, settings: Settings) -> tuple[Array, list[Column]]:
    roles = settings.roles
    if find_column(table, "power", roles) is None:
        volts, amperes = (find_column(table, role, roles) for role in ("voltage", "current"))
        if volts and amperes:
            return values_in(volts, "V") * values_in(amperes, "A"), [volts, amperes]
    column = require_column(table, "power", roles)
    return values_in(column, "W"), [column]


def _thermocouples(table: Table, settings: Settings) -> tuple[list[Column], Array]:
    ignored = {column_named(table, name).header for name in settings.ignore}
    named = {
        column.header
        for section in SECTIONS
        if section in settings.roles
        for column in find_columns(table, section, settings.roles)
    }
    columns: list[Column] = []
    sections: list[str] = []
    for section in SECTIONS:
        skipped = ignored if section in settings.roles else ignored | named
        found = [c for c in find_columns(table, section, settings.roles) if c.header not in skipped]
        if not found and section != "adiabatic":
            headers = ", ".join(f"'{column.header}'" for column in table.columns[:30])
            raise InputError(
                f"{table.file}: no column was recognised as the {section}'s thermocouples. List "
                f"them in the settings, as in {section}: [HEADER, HEADER]. "
                f"The columns are {headers}."
            )
        columns += found
        sections += [section] * len(found)
    listed = [column.header for column in columns]
    if twice := next((header for header in listed if listed.count(header) > 1), None):
        raise InputError(f"{table.file}: '{twice}' is listed twice. Keep it in one section, once.")
    return columns, np.array(sections)


def _described(
    table: Table, settings: Settings, usable: Array, analysis: Analysis
) -> Iterator[tuple[dict[str, Any], Array]]:
    found = {key: find_column(table, key, settings.roles) for key in DESCRIBING}
    cells = {key: _cells(column, key) for key, column in found.items() if column}
    if not cells:
        yield {}, np.flatnonzero(usable)
        return
    rows_of: dict[tuple[Any, ...], list[int]] = {}
    for row in np.flatnonzero(usable).tolist():
        rows_of.setdefault(tuple(values[row] for values in cells.values()), []).append(row)
    for values, rows in rows_of.items():
        described = dict(zip(cells, values, strict=True))
        blank = next((key for key, value in described.items() if value is None), None)
        if blank:
            analysis.set_aside(f"no {blank}", len(rows))
        else:
            yield _checked(described, table.place(rows[0])), np.array(rows)


def _cells(column: Column, key: str) -> list[Any]:
    unit = DESCRIBING[key]
    if unit:
        values = values_in(column, unit).tolist()
    else:
        values = [f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in column.values]
    return [None if gap else value for value, gap in zip(values, column.missing, strict=True)]


def _checked(cells: dict[str, Any], place: str) -> dict[str, Any]:
    for key, value in cells.items():
        if key.endswith("_length") and (value < 0 or (value == 0 and key != "adiabatic_length")):
            raise InputError(f"{place}: the {key} must be above zero.")
    if abs(cells.get("tilt", 0.0)) > np.pi / 2 + 1e-9:
        raise InputError(f"{place}: a tilt is from the horizontal, between -90 and 90 degrees.")
    if "profile" in cells:
        try:
            return {**cells, "profile": published_profile(cells["profile"]).name}
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
    return cells


def _run_name(name: str, cells: dict[str, Any]) -> str:
    parts = [cells[key] for key in ("pipe", "profile", "fluid") if key in cells]
    parts += [f"{np.degrees(cells['tilt']):.4g}°"] if "tilt" in cells else []
    return f"{name}: {' '.join(parts)}" if parts else name


def _check_patterns(settings: Settings, files: list[str], recordings: Sequence[Recording]) -> None:
    names = [*files, *(each.pipe.name for each in recordings if each.pipe.name)]
    for pattern in settings.runs:
        if not any(matches(pattern, name) for name in names):
            raise InputError(
                f"setting 'runs': '{pattern}' matches no file and no pipe. "
                + suggest(pattern, names)
            )
