"""The reader of any table: a header, perhaps with a title above it, and then rows of values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.readers.document import Content, Reading, RunInfo, Table
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.layout import Layout, find_layout
from thermofit.readers.programme import key_values, metadata_of, stated_info
from thermofit.readers.roles import recognise
from thermofit.readers.tables import build_table, drop_rows


def read_general(grids: Sequence[Grid], container: str, reading: Reading) -> Content:
    tables: list[Table] = []
    metadata: dict[str, str] = {}
    for grid in grids:
        layout = find_layout(grid, reading)
        if layout is None:
            continue
        stated = metadata_of(key_values(grid, layout.top))
        metadata = stated | metadata
        tables += _side_by_side(grid, layout, stated_info(stated), reading)
        above = grid.values[: layout.top]
        skipped = np.count_nonzero((above >= 2) & (above >= grid.filled[: layout.top] - 1))
        like_data = np.any(above >= max(2, grid.values[layout.rows[0]]))
        if (skipped > 2 or (like_data and skipped > 1)) and not reading.options.header_line:
            reading.warn(
                "second-table",
                f"{skipped} rows of numbers above the header in line {layout.top + 1} were not "
                "read. Set 'header_line' to read them instead.",
            )
    return Content(container or text_format(grids[0]), tables, metadata)


def text_format(grid: Grid) -> str:
    return {"\t": "tsv", ALIGNED: "aligned text"}.get(grid.separator, "csv")


def _side_by_side(grid: Grid, layout: Layout, info: RunInfo, reading: Reading) -> list[Table]:
    """One table, or one for each run where the same curve's columns come again and again."""
    indices = list(layout.headings)
    headers = [heading.header for heading in layout.headings.values()]
    period = headers.index(headers[0], 1) if headers.count(headers[0]) > 1 else len(headers)
    claims = (recognise(heading.name, heading.unit) for heading in layout.headings.values())
    repeats = 1 < period < len(headers) and headers == headers[:period] * (len(headers) // period)
    if not repeats or not any(claim and claim[0] in ("mass", "heat_flow") for claim in claims):
        return [
            build_table(grid, layout.headings, layout.rows, reading, info, None, layout.dropped)
        ]
    tables = []
    for number, first in enumerate(range(0, len(indices), period), start=1):
        own = {index: layout.headings[index] for index in indices[first : first + period]}
        table = build_table(grid, own, layout.rows, reading, info, None, layout.dropped)
        ended = np.all([column.missing for column in table.columns], axis=0)
        name = f"{grid.name} run {number}".strip()
        tables.append(replace(drop_rows(table, ended, "empty row"), name=name))
    return tables
