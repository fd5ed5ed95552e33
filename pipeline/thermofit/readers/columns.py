"""From the cells under each heading to typed columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import cells as text_cells
from thermofit.readers import dates, numerals
from thermofit.readers.cells import Cells
from thermofit.readers.clock import offset_name, settle_order, to_utc
from thermofit.readers.document import Column, Reading
from thermofit.readers.headings import Heading
from thermofit.readers.roles import recognise
from thermofit.units import is_unit, si_unit

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_DAY = 86400.0


@dataclass(frozen=True)
class Block:
    """The cells of one table, column by column."""

    headings: Sequence[Heading]
    cells: Sequence[Cells | Array]  # an array where numbers or dates are already parsed
    lines: Array
    separator: str
    reading: Reading

    @cached_property
    def plain(self) -> list[Array | None]:
        return [numerals.plain_numbers(cells) for cells in self.cells]

    @cached_property
    def examples(self) -> list[list[str]]:
        pairs = zip(self.cells, self.plain, strict=True)
        return [text_cells.sample(cells) if plain is None else [] for cells, plain in pairs]

    @cached_property
    def has_commas(self) -> bool:
        return any(re.fullmatch(r"[^,a-df-z:/]*,\d[^:]*", t) for e in self.examples for t in e)

    @cached_property
    def proved_marks(self) -> set[str]:
        texts = (cells for cells in self.cells if not isinstance(cells, np.ndarray))
        return set().union(*(numerals.decimal_marks(cells)[0] for cells in texts))

    def place(self, index: int, row: int) -> str:
        return (
            f"{self.reading.file}, line {self.lines[row]}, column "
            f"'{self.headings[index].header}': '{self.cells[index][row].as_py()}'"
        )


def typed_columns(block: Block) -> list[Column]:
    is_dated = [dates.look_like_dates(examples) for examples in block.examples]
    is_clock = [dates.look_like_clock(examples) for examples in block.examples]
    stamps = _joined_stamps(block, is_dated, is_clock)
    columns = []
    for index, heading in enumerate(block.headings):
        empty = Column(
            heading.header,
            heading.name,
            heading.unit,
            None,
            block.lines[:0],
            file=block.reading.file,
            aliases=heading.aliases,
        )
        if index in stamps or is_dated[index] or dates.are_parsed(block.cells[index]):
            columns.append(_dated(empty, stamps.get(index, block.cells[index]), block, index))
        elif is_clock[index]:
            columns.append(_clocked(empty, block, index))
        else:
            columns.append(_numbered(empty, block, index))
    return columns


def _joined_stamps(block: Block, is_dated: list[bool], is_clock: list[bool]) -> dict[int, Cells]:
    """A date and the time of day beside it: both columns get the two together."""
    for day in np.flatnonzero(is_dated).tolist():
        beside = [i for i in (day + 1, day - 1) if 0 <= i < len(is_clock) and is_clock[i]]
        clocks = (re.search(r"\d+:\d\d.*", text) for text in block.examples[day])
        if beside and not any(found and found[0].strip("0:.") for found in clocks):
            days = pc.replace_substring_regex(block.cells[day], "[ T]0?0:00[0:.]*$", "")
            # A sheet often gives the date only in the first row of each day.
            filled = np.where(text_cells.blank(days), 0, np.arange(len(days)))
            days = text_cells.take(days, np.maximum.accumulate(filled))
            gap = text_cells.from_strings([" @ "])[0]
            joined = pc.binary_join_element_wise(days, block.cells[beside[0]], gap)
            joined = pc.replace_substring_regex(joined, ".* @ $", "")
            return dict.fromkeys((day, beside[0]), joined)
    return {}


def _dated(column: Column, cells: Cells, block: Block, index: int) -> Column:
    options = block.reading.options
    found = dates.parse_dates(cells, options.date_order)
    zone = "UTC" if re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![-+a-z])", column.header) else ""
    readings = found.readings
    filled = ~np.isnat(cells) if dates.are_parsed(cells) else ~text_cells.blank(cells)
    unread = np.isnat(next(iter(readings.values()))) & filled
    if found.offsets is not None:
        shift = np.round(found.offsets * 1e6).astype("timedelta64[us]")
        readings = {order: local - shift for order, local in readings.items()}
        zone = options.timezone or offset_name(found.offsets[~np.isnan(found.offsets)][0])
    elif options.timezone and not zone:
        zone = options.timezone
        readings = {order: to_utc(local, zone) for order, local in readings.items()}
    order = settle_order(readings)
    values = readings[order or next(iter(readings))]
    lost = np.isnat(values) & ~unread & filled
    why_lost = "time that the clock skipped" if found.offsets is None else "time with no zone"
    causes = {"text in place of a date": unread, why_lost: lost}
    bad = {cause: np.flatnonzero(rows) for cause, rows in causes.items() if rows.any()}
    column = replace(column, unit="", values=values, bad=bad, zone=zone)
    if order is None:
        ways = " or ".join(_ORDER_WORDS[name] for name in readings)
        problem = (
            f"{block.place(index, int(np.argmin(np.isnat(values))))} may be written {ways}, and "
            f"the other dates do not settle it. Set 'date_order' to {' or '.join(readings)}."
        )
        return replace(column, problem=problem, readings=readings)
    if order and len(readings) > 1 and len({d.tobytes() for d in readings.values()}) > 1:
        block.reading.note(
            "date-order",
            f"Dates were read {_ORDER_WORDS[order]}, since only then does the log run on through "
            "midnight. If that is wrong, set 'date_order'.",
        )
    elif len(readings) > 1:  # 01/01/2024 says nothing of the order in the other files
        return replace(column, readings=readings)
    return replace(column, readings={order: values} if order else {})


def _clocked(column: Column, block: Block, index: int) -> Column:
    """Times of day with no date, as seconds that run on through midnight."""
    seconds = dates.parse_clock(block.cells[index])
    if all(re.fullmatch(r"\d+:\d\d", text) for text in block.examples[index]):
        if re.search(r"(?i)(?<!:)\bm+(?:in)?:s", column.header) or column.unit == "min":
            seconds = seconds / 60
        elif not re.search(r"(?i)\bh+:m", column.header):
            block.reading.note(
                "clock-guessed",
                f"Column '{column.header}' was read as hours and minutes. "
                "If it is minutes and seconds, give it the unit min with the 'units' setting.",
            )
    good = np.flatnonzero(~np.isnan(seconds))
    if len(good) and seconds[good].max() <= _DAY:
        midnights = np.diff(seconds[good], prepend=0) < -_DAY / 2
        seconds[good] += _DAY * np.cumsum(midnights)
    unread = np.flatnonzero(np.isnan(seconds) & ~text_cells.blank(block.cells[index]))
    bad = {"text in place of a time": unread} if len(unread) else {}
    return replace(column, unit="s", values=seconds, bad=bad)


def _numbered(column: Column, block: Block, index: int) -> Column:
    cells, plain = block.cells[index], block.plain[index]
    points_only = not block.has_commas and block.reading.options.decimal != ","
    points_only = points_only and not _may_be_thousands(block, index)
    if plain is not None and (points_only or not block.separator or plain is cells):
        read = numerals.screened(plain, {})
        return replace(column, values=read.values, bad=read.bad)
    bare, unit = numerals.without_unit(cells, block.examples[index])
    mark, problem = _decimal_mark(block, index, bare)
    read = numerals.parse_numbers(bare, mark)
    if not numerals.mostly_numbers(bare, read):
        words, codes = text_cells.distinct(cells)
        return replace(column, values=np.array(words, dtype=object)[codes])
    problem = _ruin(column, block, index, read.values) or problem
    unit = unit or column.unit
    return replace(column, values=read.values, bad=read.bad, problem=problem, unit=unit)


def _may_be_thousands(block: Block, index: int) -> bool:
    """Whether 980 stands beside 1.020, in a file of the kind that comes with decimal commas."""
    cells = block.cells[index]
    if block.separator != ";" or isinstance(cells, np.ndarray) or block.proved_marks:
        return False
    shapes = ("[1-9][0-9]{2}", "[1-9][0-9]?[.][0-9]{3}")
    return all(text_cells.matches(cells, shape).any() for shape in shapes)


def _decimal_mark(block: Block, index: int, cells: Cells) -> tuple[str, str]:
    """A column's decimal mark, or the message to give if it is used while that is in doubt."""
    if block.reading.options.decimal:
        return block.reading.options.decimal, ""
    doubtful = _may_be_thousands(block, index)
    if not (block.has_commas or doubtful or ord(",") in text_cells.raw(cells)[1]):
        return ".", ""
    own, two_ways = numerals.decimal_marks(cells)
    if two_ways is None:
        return min(own, default="."), ""
    written = "," if "," in cells[two_ways].as_py() else "."
    proved = own or block.proved_marks
    if not block.separator:  # a sheet's own numbers say nothing of what was typed as text
        proved = proved - {"."}
    if not proved and not doubtful and (written == "." or block.separator == ";"):
        proved = {written}
    if len(proved) != 1:
        return written, (
            f"{block.place(index, two_ways)} may have a decimal mark or a mark of thousands, "
            'and the other cells do not settle it. Set \'decimal\' to "," or ".".'
        )
    if not own and (written not in proved or (written == "," and not block.proved_marks)):
        meaning = "decimals" if written in proved else "thousands"
        block.reading.note(
            "decimal-guessed",
            f"In column '{block.headings[index].header}', '{written}' was taken to mark "
            f"{meaning}. If that is wrong, set 'decimal'.",
        )
    return min(proved), ""


def _ruin(column: Column, block: Block, index: int, values: Array) -> str:
    claim = recognise(column.name, column.unit)
    is_small = bool(claim and claim[0] in ("temperature", "furnace_temperature", "heat_flow"))
    is_small |= column.unit in ("degC", "K", "mg")
    row = numerals.first_ruined(block.cells[index], values, is_small)
    if row is None or (block.reading.options.decimal and not is_small):
        return ""
    message = (
        f"{block.place(index, row)} was ruined by a spreadsheet, which took the decimal point for "
        "a thousands separator. The place of the point is lost: export the file again, and do "
        "not save it from a spreadsheet."
    )
    if is_small:
        raise InputError(message)
    return message


def with_serial_dates(columns: list[Column], reading: Reading) -> list[Column]:
    """Columns of times whose numbers count days or seconds since an epoch, as dates."""
    converted = list(columns)
    for index, column in enumerate(columns):
        is_time = column.role == "time" or (recognise(column.name, "") or ("",))[0] == "time"
        has_unit = bool(column.unit) and is_unit(column.unit) and si_unit(column.unit) == "s"
        if column.kind != "number" or has_unit or not is_time:
            continue
        serial = dates.from_serial(column.values + _day_fraction(columns, index))
        if serial is None:
            continue
        times, count = serial
        zone = reading.options.timezone or ("UTC" if "Unix" in count else "")
        times = to_utc(times, zone) if zone and "Unix" not in count else times
        converted[index] = replace(column, values=times, zone=zone, unit="")
        if np.any(_day_fraction(columns, index)):
            converted[index + 1] = replace(columns[index + 1], values=times, zone=zone, unit="")
        if "time" in (column.role, converted[min(index + 1, len(columns) - 1)].role):
            reading.note(
                "serial-dates",
                f"Column '{column.header}' was read as dates, in {count}. "
                "If it is a plain duration, give its unit with the 'units' setting.",
            )
    return converted


def _day_fraction(columns: Sequence[Column], index: int) -> Array | float:
    """The time of day in the column after one of whole serial days."""
    if index + 1 == len(columns) or np.any(columns[index].values % 1 > 0):
        return 0.0
    after = columns[index + 1]
    if after.kind != "number" or (recognise(after.name, "") or ("",))[0] != "time":
        return 0.0
    fraction = after.values / _DAY if after.unit == "s" else after.values
    return 0.0 if np.any((fraction < 0) | (fraction >= 1)) else fraction
