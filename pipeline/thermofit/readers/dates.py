"""Cells to dates and times, in the spellings of historians, spreadsheets and people."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thermofit.arrays import Array
from thermofit.readers import cells as text_cells
from thermofit.readers.cells import Cells

NOT_A_TIME = np.datetime64("NaT", "us")
_MONTHS = (
    "jan янв січ jän",
    "feb фев лют",
    "mar мар бер mär mrz",
    "apr апр кві",
    "may май мая тра mai",
    "jun июн чер",
    "jul июл лип",
    "aug авг сер",
    "sep сен вер",
    "oct окт жов okt",
    "nov ноя лис",
    "dec дек гру dez",
)
_MONTH_NUMBERS = {name: n for n, names in enumerate(_MONTHS, start=1) for name in names.split()}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2}
_ZONE_HOURS |= {"eest": 3, "msk": 3, "est": -5, "edt": -4, "pst": -8, "pdt": -7}
_CLOCK = r"[0-9]{1,4}:[0-9]{2}(?::[0-9]{2})?(?:[.,][0-9]+)?(?: ?[AaPp]\.? ?[Mm]\.?)?"
_DURATION = re.compile(rf"(?:([0-9]{{1,5}}) ?d(?:ays?)?,? )?({_CLOCK})")
_PARTS = f"^(?P<before>|[^:]*?[^0-9:])(?P<clock>{_CLOCK})(?P<after>.*)$|^(?P<day>.*)$"
_ZONE = re.compile(r"(?i)\s*\(?([a-z]{1,4})?\s*(?:([-+])(\d\d?):?(\d\d)?)?\)?")
_NOISE = re.compile(
    r"(?i)^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\b(?:at|uhr|of)\b"
    r"|(?<![^\W\d])(?:t|г|р|года|року)(?![^\W\d])"
)
_COMPACT = r"^([12][0-9]{3})([01][0-9])([0-3][0-9])[T _]?([0-2][0-9])([0-5][0-9])([0-5][0-9])"
_DOTTED_CLOCK = r"^(\S{6,}[ _T][0-9]{1,2})[.-]([0-9]{2})[.-]([0-9]{2})$"


@dataclass(frozen=True)
class Dates:
    readings: dict[str, Array]  # the wall-clock times, by each order that fits the most cells
    offsets: Array | None = None  # from UTC in seconds, where the cells give them; else NaN


def _day(text: str, order: str) -> datetime.date | None:
    """One date. The order counts only where the text leaves it open."""
    parts = re.findall(r"[0-9]+|[^\W\d_]+", _NOISE.sub(" ", text[:60].strip()))
    if len(parts) == 1 and re.fullmatch(r"(?:19|20)\d{6}", parts[0]):
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    digits = [part for part in parts if part.isascii() and part.isdigit()]
    if len(parts) != 3 or len(digits) < 2:
        return None
    if len(digits) == 2:
        name = next(part for part in parts if part not in digits)
        year_first = len(digits[0]) == 4 or order == "ymd"
        parts = [digits[0], str(_MONTH_NUMBERS.get(name[:3].lower(), 0)), digits[1]]
        order = "ymd" if year_first and len(digits[1]) < 4 else "dmy"
    elif len(parts[0]) == 4:
        order = "ymd"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        found = datetime.date(century + int(year), int(month), int(day))
    except ValueError:
        return None
    return found if 1800 < found.year < 2200 else None


def _clock_seconds(text: str) -> float:
    """Seconds from midnight. Two fields are hours and minutes, unless the last has a fraction."""
    if not text:
        return 0.0
    lowered = text.lower()
    fields = [float(part) for part in lowered.rstrip("apm. ").replace(",", ".").split(":")]
    if len(fields) == 2:
        fields = [0, *fields] if re.search(r"\d[.,]\d", text) else [*fields, 0]
    if "m" in lowered:
        fields[0] = fields[0] % 12 + (12 if "p" in lowered else 0)
    valid = fields[1] < 60 and fields[2] < 61
    return fields[0] * 3600 + fields[1] * 60 + fields[2] if valid else np.nan


def _zone_offset(text: str) -> float | None:
    """Seconds from UTC; NaN for no text, and None for text that is no zone."""
    found = _ZONE.fullmatch(text[:30])
    if not found or (found[1] and found[1].lower() not in _ZONE_HOURS):
        return None
    if found[2]:
        seconds = int(found[3]) * 3600 + int(found[4] or 0) * 60
        return (seconds if found[2] == "+" else -seconds) if seconds < 86400 else None
    return _ZONE_HOURS[found[1].lower()] * 3600 if found[1] else np.nan


def _mostly(flags: Sequence[object]) -> bool:
    return 2 * sum(map(bool, flags)) > len(flags)


def look_like_clock(examples: Sequence[str]) -> bool:
    return _mostly([_DURATION.fullmatch(text) for text in examples])


def look_like_dates(examples: Sequence[str]) -> bool:
    def is_date(text: str) -> bool:
        day = re.sub(rf"{_CLOCK}(?:{_ZONE.pattern[4:]}$)?", " ", text[:80], count=1, flags=re.I)
        spelt = re.match(_COMPACT, text) or re.match(_DOTTED_CLOCK, text)
        return bool(spelt or any(_day(day, order) for order in ("dmy", "mdy", "ymd")))

    return _mostly([is_date(text) for text in examples[:: max(1, len(examples) // 8)]])


def parse_clock(cells: Cells) -> Array:
    """Times of day, or durations, in seconds."""
    texts, codes = text_cells.distinct(cells)
    found = map(_DURATION.fullmatch, texts)
    seconds = [int(f[1] or 0) * 86400 + _clock_seconds(f[2]) if f else np.nan for f in found]
    return np.array(seconds)[codes]


def are_parsed(cells: Cells | Array) -> bool:
    return isinstance(cells, np.ndarray) and cells.dtype.kind == "M"


def _plausible(stamps: Array) -> Array:
    """Without the year 1 or 9999 that a database writes for no date."""
    wild = (stamps < np.datetime64("1801", "us")) | (stamps >= np.datetime64("2200", "us"))
    return np.where(wild, NOT_A_TIME, stamps) if wild.any() else stamps


def parse_dates(cells: Cells | Array, order: str | None) -> Dates:
    if are_parsed(cells):
        return Dates({"": _plausible(cells)})
    first = _parse_spelt(cells[:1], order)
    iso = pa.timestamp("us", None if first.offsets is None else "UTC")
    try:
        pc.cast(cells[:8], iso)
        stamps = _plausible(text_cells.to_numpy(pc.cast(cells, iso), "datetime64[us]"))
    except pa.ArrowInvalid:
        return _parse_spelt(cells, order)
    if first.offsets is None:
        return Dates({"": stamps})
    # Arrow gave UTC, which is put on the clock of the first row.
    return Dates({"": stamps + first.offsets.astype("timedelta64[s]")}, first.offsets)


def _parse_spelt(cells: Cells, order: str | None) -> Dates:
    """A log has few distinct days, times of day and zones, so each is read only once."""
    examples = text_cells.sample(cells, 4)
    if any(re.match(_COMPACT, text) for text in examples):
        cells = pc.replace_substring_regex(cells, _COMPACT, r"\1-\2-\3 \4:\5:\6")
    elif any(re.match(_DOTTED_CLOCK, text) for text in examples):
        cells = pc.replace_substring_regex(cells, _DOTTED_CLOCK, r"\1:\2:\3")
    before, clock, after, day = pc.extract_regex(cells, _PARTS).flatten()
    clocks, clock_codes = text_cells.distinct(clock)
    seconds = np.array([_clock_seconds(text) for text in clocks])[clock_codes]
    bar = text_cells.from_strings(["\n"])[0]
    texts, codes = text_cells.distinct(pc.binary_join_element_wise(before, day, after, bar))
    days, offsets = zip(*map(_day_and_offset, texts), strict=True)
    into_day = np.round(np.where(seconds <= 86401, seconds, np.nan) * 1e6).astype("timedelta64[us]")
    readings = {name: dates[codes] + into_day for name, dates in _day_readings(days, order).items()}
    return Dates(readings, None if np.isnan(offsets).all() else np.array(offsets)[codes])


def _day_and_offset(text: str) -> tuple[str, float]:
    day, _, after = text.rpartition("\n")
    offset = _zone_offset(after)
    return (f"{day} {after}", np.nan) if offset is None else (day, offset)


def _day_readings(days: Sequence[str], given: str | None) -> dict[str, Array]:
    def read(order: str) -> Array:
        return np.array([_day(day, order) for day in days], dtype="datetime64[us]")

    spelt = [day.strip() for day in days if re.match(r"\s*\d\d?([-./ ])\d\d?\1\d", day)]
    if given or not spelt:
        return {"": read(given or "dmy")}
    readings = {order: read(order) for order in ("dmy", "mdy", "ymd")}
    fitting = {order: np.count_nonzero(~np.isnat(dates)) for order, dates in readings.items()}
    orders = [order for order in readings if fitting[order] == max(fitting.values())]
    if "dmy" in orders and "." in spelt[0][:3]:  # those who write dots put the day first
        orders = ["dmy"]
    elif "-" not in spelt[0][:3] and len(orders) > 1:
        orders = [order for order in orders if order != "ymd"]
    return {order: readings[order] for order in orders}


def from_serial(values: Array) -> tuple[Array, str] | None:
    """Numbers that can only be dates between 1990 and 2100, and the name of their count."""
    finite = values[np.isfinite(values)]
    for digits in (8, 12, 14):
        first = 10.0 ** (digits - 4)
        if len(finite) and np.all((finite > 1990 * first) & (finite < 2100 * first)):
            texts = [f"{value:.0f}" + "00" * (digits == 12) for value in values]
            times = _parse_spelt(text_cells.from_strings(texts), "ymd").readings[""]
            if np.count_nonzero(~np.isnat(times)) == len(finite):
                return times, "digits from the year down"
    for name, low, high, scale, zero in (
        ("Excel serial days", 32874, 73051, 86400.0, -25569 * 86400),
        ("Unix seconds", 6.3e8, 4.1e9, 1.0, 0),
        ("Unix milliseconds", 6.3e11, 4.1e12, 1e-3, 0),
    ):
        if len(finite) and low <= finite.min() and finite.max() <= high:
            # A serial day is written with too few digits to hold a whole second exactly.
            coarse = len(finite) < 2 or np.median(np.abs(np.diff(finite))) * scale >= 5
            seconds = np.round(values * scale + zero, 0 if coarse and scale > 1 else 3)
            return np.round(seconds * 1e3).astype("datetime64[ms]").astype("datetime64[us]"), name
    return None
