"""The exports of thermal analysers, one module for each vendor's program."""

from collections.abc import Sequence

from thermofit.readers.document import Content, Reading
from thermofit.readers.grid import Grid
from thermofit.readers.vendors import mettler, netzsch, perkinelmer, setaram, ta_universal, trios

_HEAD_LINES = 400


def read_vendor(chosen: Sequence[Grid], sheets: Sequence[Grid], reading: Reading) -> Content | None:
    """The content as its vendor's reader gives it, or None if no vendor's marks are there."""
    if len(sheets) > 1 and (content := trios.read_workbook(chosen, sheets, reading)):
        return content
    grids = [grid for grid in chosen if grid.values.any()]
    contents = [content for grid in grids if (content := _read_grid(grid, reading))]
    if not contents:
        return None
    if len(contents) < len(grids):
        reading.note("sheets-skipped", "Sheets that hold no instrument's export were not read.")
    tables = [table for content in contents for table in content.tables]
    return Content(contents[0].format, tables, contents[0].metadata)


def _read_grid(grid: Grid, reading: Reading) -> Content | None:
    # The first long run of numbers ends the header, which spares a plain table the search.
    rows = grid.number_rows(0, _HEAD_LINES)
    head = "\n".join(
        line[:1000] for _, line in grid.text_lines(0, rows[40] if len(rows) > 40 else _HEAD_LINES)
    )
    for vendor in (netzsch, ta_universal, trios, mettler, perkinelmer, setaram):
        if vendor.SIGNATURE.search(head) and (content := vendor.read(grid, reading)):
            return content
    return None
