"""TA Instruments TRIOS: a block of text, or a sheet, for each step of the procedure."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from thermofit.arrays import Array
from thermofit.readers import limits
from thermofit.readers.document import Content, Reading, RunInfo, Segment, Table
from thermofit.readers.grid import Grid
from thermofit.readers.layout import find_layout
from thermofit.readers.numerals import parse_numbers
from thermofit.readers.programme import (
    gas_in,
    key_values,
    metadata_of,
    read_step,
    read_steps,
    stated_info,
)
from thermofit.readers.stacking import stack_tables
from thermofit.readers.tables import build_table, deduce_units
from thermofit.units import compatible, convert

_FORMAT = "TA TRIOS"
_BARE = r"\Atime\W+temperature\W+weight\W+weight(?:\W+heat flow)?$"
SIGNATURE = re.compile(rf"(?im)^\[step\]$|^proceduresegments|{_BARE}")
_STEP_NAME = re.compile(r"(?i)(?:ramp|isothermal|equilibrate|jump|modulate|hi-res)\b")


def read(grid: Grid, reading: Reading) -> Content | None:
    marks = [row for row, line in grid.text_lines() if line.lower() == "[step]"]
    limits.within(len(marks), limits.TABLES, "steps", reading.file)
    bounds = sorted({0, *marks, len(grid)})
    blocks = [(grid, start, stop) for start, stop in pairwise(bounds)]
    if marks and marks[0] and len(grid.number_rows(0, marks[0], least=3)) < 3:
        blocks = blocks[1:]
    first = grid.number_rows(0)
    metadata = metadata_of(key_values(grid, max(0, first[0] - 3) if len(first) else 0))
    tables = _steps(blocks, metadata, reading)
    if not tables:
        return None
    run = replace(stack_tables(tables), name="data", part="", row_files=None)
    return Content(_FORMAT, [run], metadata)


def read_workbook(
    chosen: Sequence[Grid], sheets: Sequence[Grid], reading: Reading
) -> Content | None:
    details = [grid for grid in sheets if _is_details(grid)]
    blocks = [(grid, 0, len(grid)) for grid in chosen if grid not in details]
    titled = [_STEP_NAME.match(grid.line(0)) and grid.filled[0] == 1 for grid, _, _ in blocks]
    if not details and not (titled and all(titled)):
        return None
    metadata = metadata_of(key_values(details[0], len(details[0]))) if details else {}
    return Content(_FORMAT, _steps(blocks, metadata, reading), metadata)


def _is_details(grid: Grid) -> bool:
    keys = {cell.lower() for cell in grid.column(0, np.arange(min(12, len(grid)))).to_pylist()}
    return bool(keys & {"proceduresegments", "rundate"}) and not len(grid.number_rows(0, least=3))


def _steps(
    blocks: Sequence[tuple[Grid, int, int]], metadata: dict[str, str], reading: Reading
) -> list[Table]:
    planned = _planned(metadata)
    tables: list[Table] = []
    segments: list[Segment] = []
    for grid, start, stop in blocks:
        layout = find_layout(grid, reading, start, stop)
        if layout is None:
            continue
        above = [line for _, line in grid.text_lines(start, layout.top)][-1:]
        title = above[0] if above and "[step]" not in above[0].lower() else grid.name
        segments.append(_segment(title, segments, planned))
        headings = layout.headings
        if not any(heading.unit for heading in headings.values()):
            units = _usual_units(
                grid, {i: h.name.lower() for i, h in headings.items()}, layout.rows
            )
            headings = deduce_units(headings, units, "These are usual in TRIOS", reading)
        numbers = np.full(len(layout.rows), len(segments)) if len(blocks) > 1 else None
        dropped = {cause: n for cause, n in layout.dropped.items() if cause != "empty row"}
        table = build_table(grid, headings, layout.rows, reading, None, numbers, dropped)
        tables.append(_continuing(replace(table, name=title or "data", part="step"), tables))
    stated = segments if any(segment.text for segment in segments) else planned
    info = _info(metadata, tuple(stated))
    return [replace(table, info=replace(info, exo=info.exo or table.info.exo)) for table in tables]


def _info(metadata: dict[str, str], segments: tuple[Segment, ...]) -> RunInfo:
    gases = {segment.gas for segment in segments}
    info = stated_info(metadata)
    return replace(info, segments=segments, gas=gases.pop() if len(gases) == 1 else info.gas)


def _planned(metadata: dict[str, str]) -> list[Segment]:
    """The whole procedure, which also has the steps that recorded nothing."""
    texts, gas = [], ""
    for text in metadata.get("proceduresegments", "").split(";"):
        if chosen := re.search(r"Select Gas\W*(?:Gas )?(\d)", text):
            gas = gas_in(metadata.get(f"Gas {chosen[1]}", "")) or ""
        elif _STEP_NAME.match(text.strip()):
            texts.append((text, gas))
    steps = read_steps(text for text, _ in texts)
    return [replace(step, gas=gas or None) for step, (_, gas) in zip(steps, texts, strict=True)]


def _segment(title: str, earlier: list[Segment], planned: list[Segment]) -> Segment:
    """The step of this title, from the procedure if it is there: that says where it started."""
    step = read_step(title, len(earlier) + 1, earlier[-1] if earlier else None)
    repeats = sum(segment.text == step.text for segment in earlier)
    same = [segment for segment in planned if segment.text == step.text][repeats:]
    return replace(same[0], number=step.number) if same else step


def _usual_units(grid: Grid, names: dict[int, str], rows: Array) -> dict[int, str]:
    """Of two columns named Weight, the one that starts near 100 is in percent."""
    units = {i: {"time": "min", "temperature": "degC"}.get(name, "") for i, name in names.items()}
    weights = [index for index, name in names.items() if name == "weight"]
    starts = {i: parse_numbers(grid.column(i, rows[:1]), ".").values[0] for i in weights}
    percent = [index for index in weights if 80 < starts[index] < 110]
    if len(weights) == 2 and len(percent) == 1:
        units |= {index: "ug" if starts[index] > 1000 else "mg" for index in weights}
        units[percent[0]] = "%"
    return {index: unit for index, unit in units.items() if unit}


def _continuing(table: Table, earlier: list[Table]) -> Table:
    """A step's own time starts from zero, and is counted on from the end of the last step."""
    times = [c for t in (*earlier[-1:], table) for c in t.columns if c.role == "time"]
    if len(times) != 2 or any(c.kind != "number" or c.missing.all() for c in times):
        return table
    last, own = times
    if not compatible(last.unit, own.unit):
        return table
    end = convert(np.nanmax(last.values), last.unit, own.unit)
    if np.nanmin(own.values) >= end / 2:
        return table
    shifted = replace(own, values=own.values + end)
    return replace(table, columns=tuple(shifted if c is own else c for c in table.columns))
