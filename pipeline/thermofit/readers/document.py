"""What a file holds once it is read: tables of columns, with units, roles and notes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from thermofit.arrays import Array


@dataclass(frozen=True)
class ReadOptions:
    """The settings of a study that concern reading."""

    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    timezone: str | None = None
    header_line: int | None = None

    @classmethod
    def of(cls, settings: Any) -> "ReadOptions":
        """The options among a study's settings."""
        return cls(**{item.name: getattr(settings, item.name) for item in fields(cls)})


@dataclass(frozen=True)
class Note:
    """Something that was guessed, dropped or doubted."""

    level: Literal["info", "warning"]
    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Column:
    header: str  # as in the file
    name: str  # the header without its unit
    unit: str  # "" where the file gives none
    role: str | None
    values: Array  # floats in ``unit`` (NaN if bad), datetime64[us] (NaT), or str objects ("")
    bad: Mapping[str, Array] = field(default_factory=dict)  # cause: the rows that it struck
    zone: str = ""  # of dates, which are then in UTC; "" for a clock of unknown zone
    problem: str = ""  # an ambiguity, which is an error once the column is used
    file: str = ""
    aliases: tuple[str, ...] = ()  # other names for it, as in a second header row
    # Dates by each order of day and month that fits them, so that other files can settle it.
    readings: Mapping[str, Array] = field(default_factory=dict)

    @property
    def kind(self) -> Literal["number", "datetime", "text"]:
        if self.values.dtype.kind == "f":
            return "number"
        return "datetime" if self.values.dtype.kind == "M" else "text"

    @property
    def missing(self) -> Array:
        """True for each row with no usable value."""
        return self.values == "" if self.kind == "text" else np.isnan(self.values)

    def take(self, rows: Array) -> "Column":
        """The column at these rows: a mask, or row numbers."""
        bad = {}
        for cause, struck in self.bad.items():
            mask = np.zeros(len(self.values), dtype=bool)
            mask[struck] = True
            bad[cause] = np.flatnonzero(mask[rows])
        kept = {cause: struck for cause, struck in bad.items() if len(struck)}
        readings = {order: dates[rows] for order, dates in self.readings.items()}
        return replace(self, values=self.values[rows], bad=kept, readings=readings)


@dataclass(frozen=True)
class Segment:
    """One step of an instrument's programme, as its header states it, in SI."""

    number: int  # as in the column whose role is ``segment``
    text: str = ""
    rate: float | None = None  # K/s; 0 for a hold, negative for cooling
    start: float | None = None  # K
    end: float | None = None  # K
    duration: float | None = None  # s
    gas: str | None = None


@dataclass(frozen=True)
class RunInfo:
    sample: str | None = None
    mass: float | None = None  # kg
    exo: Literal["up", "down"] | None = None
    gas: str | None = None
    segments: tuple[Segment, ...] = ()

    @property
    def rate(self) -> float | None:
        """The nominal rate in K/s, where the programme has only one."""
        rates = {segment.rate for segment in self.segments if segment.rate}
        return rates.pop() if len(rates) == 1 else None


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    columns: tuple[Column, ...]
    lines: Array  # of each row in its file, from 1
    info: RunInfo = RunInfo()
    file: str = ""
    part: Literal["", "curve", "step"] = ""  # a part of a run, which ``runs`` puts together
    dropped: Mapping[str, int] = field(default_factory=dict)  # cause: rows that were not read
    row_files: Array | None = None  # the file of each row, in a table stacked from several

    @property
    def rows(self) -> int:
        return len(self.lines)

    def place(self, row: int) -> str:
        """Where a row came from, for a message."""
        file = self.file if self.row_files is None else self.row_files[row]
        return f"{file}, line {self.lines[row]}"

    def take(self, rows: Array) -> "Table":
        """The table at these rows: a mask, or row numbers."""
        return replace(
            self,
            columns=tuple(column.take(rows) for column in self.columns),
            lines=self.lines[rows],
            row_files=None if self.row_files is None else self.row_files[rows],
        )


@dataclass(frozen=True, eq=False)
class Document:
    name: str
    sha256: str
    format: str
    encoding: str | None
    metadata: Mapping[str, str]
    tables: tuple[Table, ...]
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Content:
    """What the reader of one format makes of a file."""

    format: str
    tables: Sequence[Table]
    metadata: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Reading:
    """One file being read, and the notes made so far."""

    file: str
    options: ReadOptions
    notes: list[Note] = field(default_factory=list)

    def note(self, code: str, message: str) -> None:
        self.notes.append(Note("info", code, message))

    def warn(self, code: str, message: str) -> None:
        self.notes.append(Note("warning", code, message))
