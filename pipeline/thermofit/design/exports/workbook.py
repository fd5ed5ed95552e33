"""A workbook with a sheet for each fit, whose formulas stay live."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_rowcol_to_cell

from thermofit.design.exports.dialects import EXCEL
from thermofit.design.exports.entries import Entry, Input, with_unit
from thermofit.design.exports.names import one_line
from thermofit.design.exports.symbolic import TooLongError, to_code
from thermofit.prediction import response

INSIDE, OUTSIDE = "in range", "OUT OF RANGE"
_TRIAL_SHARES = (0.0, 0.5, 1.0)  # of each range, for the rows that are filled in
_STYLES = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True, "bottom": 1},
    "input": {"bg_color": "#FFF6D5", "border": 1, "border_color": "#D9D9D9"},
    "alarm": {"bold": True, "font_color": "#B3261E"},
}


@dataclass
class _Sheet:
    """Writes one row under another."""

    page: Any
    styles: dict[str, Any]
    row: int = 0

    def line(self, *cells: str | float | None, style: str = "") -> int:
        look = self.styles.get(style)
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                # XlsxWriter would pass text that starts so into the file as markup.
                text = one_line(cell).replace("<r>", " <r>")
                self.page.write_string(self.row, column, text, look)
            elif cell is not None and math.isfinite(cell):
                self.page.write_number(self.row, column, cell, look)
        self.row += 1
        return self.row - 1

    def heading(self, *cells: str) -> None:
        self.line()
        self.line(*cells, style="heading")


def render_workbook(entries: Sequence[Entry]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": "Fitted constants", "created": datetime(2000, 1, 1)})
        styles = {name: book.add_format(look) for name, look in _STYLES.items()}
        index = _Sheet(book.add_worksheet("fits"), styles)
        index.page.set_column(0, 1, 32)
        index.page.set_column(2, 5, 14)
        index.line("Sheet", "Study", "Fit", "Verdict", "Data", "Equation", style="heading")
        for number, entry in enumerate(entries, start=1):
            short = len(entry.identifier) <= 31 and "_" in entry.identifier
            name = entry.identifier if short else f"{number}_{entry.identifier}"[:31]
            data = "SIMULATED" if entry.result.provenance.simulated else "measured"
            fit = entry.fit
            row = index.line(name, entry.result.study, entry.name, fit.verdict, data, fit.equation)
            index.page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            _write_fit(_Sheet(book.add_worksheet(name), styles), entry)
    return content.getvalue()


def _write_fit(sheet: _Sheet, entry: Entry) -> None:
    sheet.page.set_column(0, 0, 24)
    sheet.page.set_column(1, 12, 16)
    sheet.line(entry.label, style="title")
    sheet.line(entry.fit.equation)
    for remark in entry.standing:
        sheet.line(remark, style="alarm" if remark.startswith(("SIM", "CAUTION")) else "")
    cells = _write_constants(sheet, entry)
    ranges = _write_ranges(sheet, entry)
    if entry.form is not None:
        try:
            _write_calculator(sheet, entry, cells, ranges)
        except TooLongError:
            sheet.line("The equation is too long for a cell: evaluate it with thermofit.load.")
    covariance = entry.covariance
    if covariance.names:
        sheet.heading("Covariance", *covariance.names)
        for name, row in zip(covariance.names, covariance.matrix, strict=True):
            sheet.line(name, *row)
    sheet.line()
    for source in entry.sources:
        sheet.line(source)


def _write_constants(sheet: _Sheet, entry: Entry) -> dict[str, str]:
    """Gives the cell of each constant."""
    errors = ("Standard error", "95 % from", "95 % to")
    sheet.heading("Constant", "Value", "Unit", *errors, "Status", "Meaning")
    cells = {}
    for name, each in entry.constants.items():
        ci95 = each.ci95 or (None, None)
        row = sheet.line(name, each.value, each.unit, each.stderr, *ci95, each.status, each.meaning)
        cells[name] = _fixed(row, 1)
    return cells


def _write_ranges(sheet: _Sheet, entry: Entry) -> dict[str, int]:
    """Gives the row of each range."""
    ranges = {each.name: (*each.valid, each.unit) for each in entry.inputs if each.valid}
    ranges |= {name: (*ends, "") for name, ends in entry.other_ranges.items()}
    if ranges:
        sheet.heading("Valid range", "From", "To", "Unit")
    return {name: sheet.line(name, *cells) for name, cells in ranges.items()}


def _write_calculator(
    sheet: _Sheet, entry: Entry, constants: dict[str, str], ranges: dict[str, int]
) -> None:
    model, width = entry.fit.model, len(entry.inputs)
    assert model
    sheet.line()
    sheet.line("Type in the shaded cells, and copy a row down for more points.")
    headers = [with_unit(each.name, each.unit) for each in entry.inputs]
    sheet.line(*headers, with_unit(model.response, model.unit), "Range", style="heading")
    for share in _TRIAL_SHARES if width else _TRIAL_SHARES[:1]:
        point = {each.name: _trial(each, share) for each in entry.inputs}
        row = sheet.line(*point.values(), style="input")
        cells = {name: xl_rowcol_to_cell(row, column) for column, name in enumerate(point)}
        formula = to_code(entry.form, EXCEL, constants | cells)
        if len(formula) > EXCEL.longest:
            raise TooLongError
        value = float(
            response(model, entry.fit.values, {k: np.array([v]) for k, v in point.items()})[0]
        )
        defined = math.isfinite(value)
        sheet.page.write_formula(row, width, f"={formula}", None, value if defined else "#NUM!")
        checks = [f"ISNUMBER({xl_rowcol_to_cell(row, width)})"]
        checks += [_within(cell, ranges[name]) for name, cell in cells.items() if name in ranges]
        flag = f'=IF(AND({",".join(checks)}),"{INSIDE}","{OUTSIDE}")'
        sheet.page.write_formula(row, width + 1, flag, None, INSIDE if defined else OUTSIDE)
        alarm = {"type": "cell", "criteria": "==", "value": f'"{OUTSIDE}"'}
        sheet.page.conditional_format(
            row, width + 1, row, width + 1, {**alarm, "format": sheet.styles["alarm"]}
        )


def _trial(given: Input, share: float) -> float:
    if given.valid is None:
        return 1.0 if given.default is None else given.default
    low, high = given.valid
    return low * (1 - share) + high * share


def _within(cell: str, row: int) -> str:
    low, high = _fixed(row, 1), _fixed(row, 2)
    return f"{cell}>={low}-ABS({low})*1E-9,{cell}<={high}+ABS({high})*1E-9"


def _fixed(row: int, column: int) -> str:
    return xl_rowcol_to_cell(row, column, row_abs=True, col_abs=True)
