"""Tables, as cells for a page and as CSV files."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from thermofit.reports.numbers import MISSING, decimal, number
from thermofit.results import Result, Row
from thermofit.results.page import Heading, TableView
from thermofit.units import convert, pretty

MOST_ROWS_SHOWN = 50
_MOST_COLUMNS_SHOWN = 16
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


@dataclass(frozen=True)
class ShownTable:
    title: str
    caption: str
    headings: list[tuple[str, str, bool]]  # label, unit, and whether it holds numbers
    rows: list[list[str]]
    total_rows: int
    file: str


def show(view: TableView, result: Result, file: str) -> ShownTable:
    stored = view.rows is None
    rows = result.tables.get(view.name, []) if view.rows is None else view.rows
    units = result.units.get(view.name, {}) if stored else {}
    headings = view.headings or _own_headings(rows, units)[:_MOST_COLUMNS_SHOWN]
    # A column with nothing in it says nothing.
    headings = tuple(h for h in headings if any(row.get(h.key) not in (None, "") for row in rows))
    return ShownTable(
        view.title,
        view.caption,
        [(h.label, pretty(h.unit), any(_is_number(r.get(h.key)) for r in rows)) for h in headings],
        [
            [_cell(row.get(h.key), h, units.get(h.key, "") if stored else h.unit) for h in headings]
            for row in rows[:MOST_ROWS_SHOWN]
        ],
        len(rows),
        file,
    )


def as_csv(rows: Sequence[Row], units: Mapping[str, str]) -> bytes:
    """Full precision, units in the header, and the mark by which Excel knows UTF-8."""
    headings = _own_headings(rows, units)
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(_inert(f"{h.key} [{h.unit}]" if h.unit else h.key) for h in headings)
    writer.writerows([_inert(row.get(h.key)) for h in headings] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _own_headings(rows: Sequence[Row], units: Mapping[str, str]) -> tuple[Heading, ...]:
    keys = dict.fromkeys(key for row in rows for key in row)
    return tuple(Heading(key, key, units.get(key, "")) for key in keys)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _cell(value: Any, heading: Heading, unit: str) -> str:
    if value is None:
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(_cell(item, heading, unit) for item in value)
    if not _is_number(value):
        return str(value)
    if heading.unit and unit != heading.unit:
        value = float(convert(value, unit, heading.unit, difference=heading.difference))
    if heading.decimals is not None:
        return decimal(value, heading.decimals)
    return str(value).replace("-", "−") if isinstance(value, int) else number(value)


def _inert(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula is marked as text."""
    runs = isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS)
    return f"'{value}" if runs else value
