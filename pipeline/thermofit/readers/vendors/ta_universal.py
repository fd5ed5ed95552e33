"""TA Instruments Universal Analysis: keys and values, the signals by name, then bare numbers."""

import re
from dataclasses import replace

from thermofit.readers.document import Content, Reading, Segment
from thermofit.readers.grid import Grid
from thermofit.readers.headings import mend_signs, read_heading
from thermofit.readers.programme import gas_in, metadata_of, read_steps, stated_info
from thermofit.readers.tables import build_table, drop_rows

SIGNATURE = re.compile(r"(?im)^Sig1[\s,;]+\w")
_THERMAL_STEP = re.compile(r"(?i)ramp|isothermal|equilibrate|jump|initial temp")


def read(grid: Grid, reading: Reading) -> Content | None:
    pairs, last_signal = [], 0
    for row, line in grid.text_lines(0, 2000):
        key, value = [*re.split(r"[\s,;]+", mend_signs(line), maxsplit=1), ""][:2]
        pairs.append((key, " ".join(value.split())))
        if re.fullmatch(r"(?i)sig\d+|startofdata", key):
            last_signal = row
    signals = {int(k[3:]) - 1: v for k, v in pairs if re.fullmatch(r"(?i)sig[1-9]\d?", k) and v}
    rows = grid.number_rows(last_signal + 1)
    if not signals or not len(rows):
        return None
    metadata = metadata_of(pairs)
    gas = _gas(metadata)
    steps = [value.partition(":")[2] for key, value in pairs if key.lower() == "orgmethod"]
    segments = read_steps(filter(_THERMAL_STEP.search, steps), Segment(0, gas=gas))
    info = replace(stated_info(metadata), gas=gas, segments=segments)
    headings = {index: read_heading(name) for index, name in signals.items()}
    short = grid.filled[rows] < len(signals)
    dropped = {"row with the wrong number of cells": short.sum()}
    table = build_table(grid, headings, rows[~short], reading, info, dropped=dropped)
    for column in table.columns:
        if column.role == "time" and column.kind == "number":
            table = drop_rows(table, column.values < 0, "marker row")
    return Content("TA Universal Analysis", [table], metadata)


def _gas(metadata: dict[str, str]) -> str | None:
    comments = metadata.get("Xcomment", "")
    chosen = re.search(r"Gas ([12])", metadata.get("Controls", ""))
    for label in ("Sample Gas", f"Gas{chosen[1] if chosen else 1}"):
        if found := re.search(rf"{label}: ?(\w+)", comments):
            return gas_in(found[1])
    return None
