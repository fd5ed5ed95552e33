"""Setaram Calisto: a title, a few lines on each signal, then a table that may lack its units."""

import re
from dataclasses import replace

from thermofit.readers.document import Content, Reading
from thermofit.readers.grid import Grid
from thermofit.readers.layout import find_layout
from thermofit.readers.programme import key_values, metadata_of, stated_info
from thermofit.readers.tables import build_table, deduce_units

SIGNATURE = re.compile(
    r"(?is)creation date ?:.{0,2000}initial mass ?:"
    r"|\btime\b[^\n]{0,80}furnace[^\n]{0,200}(?:\btg\b|heatflow)"
)
_UNITS = {"time": "s", "furnace": "degC", "sample": "degC", "tg": "mg", "heatflow": "mW"}


def read(grid: Grid, reading: Reading) -> Content | None:
    layout = find_layout(grid, reading)
    if layout is None:
        return None
    pairs = key_values(grid, layout.top)
    metadata = metadata_of(pairs)
    info = stated_info(metadata)
    headings = layout.headings
    if layout.top:  # a bare table with these names may come from anywhere
        info = replace(info, sample=info.sample or grid.line(0) or None)
        names = {i: h.name.lower().removesuffix(" temperature") for i, h in headings.items()}
        units = {index: _UNITS[name] for index, name in names.items() if name in _UNITS}
        headings = deduce_units(headings, units, "These are Calisto's defaults", reading)
    table = build_table(grid, headings, layout.rows, reading, info, dropped=layout.dropped)
    return Content("Setaram Calisto", [table], metadata)
