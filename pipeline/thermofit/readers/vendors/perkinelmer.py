"""PerkinElmer Pyris: a method, names on two lines, a line at each step, and calibrations below."""

import re
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.readers.document import Content, Reading, Segment
from thermofit.readers.grid import Grid
from thermofit.readers.headings import Heading, read_heading
from thermofit.readers.programme import gas_in, key_values, metadata_of, read_step, stated_info
from thermofit.readers.tables import build_table, deduce_units

SIGNATURE = re.compile(r"(?im)^time\W+unsubtracted|^method steps:")
_STEP = re.compile(r"(\d{1,3})\)[\s,;]*(.*)")
_UNITS = (
    (r"time", "min"),
    (r".* temperature", "degC"),
    (r"(?:unsubtracted|baseline) weight", "mg"),
    (r"(?:unsubtracted|baseline|uncorrected) heat flow", "mW"),
)


def read(grid: Grid, reading: Reading) -> Content | None:
    lines = dict(grid.text_lines())
    header = next(
        (row for row, line in lines.items() if re.match(r"(?i)time[\s,;]+\w", line)), None
    )
    if header is None or len(grid.row(header)) < 3:
        return None
    headings = _headings(grid, header)
    rows = grid.number_rows(header + 1, least=3)
    # Calibration tables follow, after a line that is neither a step nor a header.
    known = {grid.line(header), grid.line(min(header + 1, len(grid) - 1))}
    others = (
        r for r, line in lines.items() if r > header and line not in known and not _STEP.match(line)
    )
    rows = rows[rows < next((row for row in others if grid.values[row] < 3), len(grid))]
    if not len(rows):
        return None
    units = {
        index: unit
        for index, heading in headings.items()
        for pattern, unit in _UNITS
        if re.fullmatch(pattern, heading.name.lower())
    }
    headings = deduce_units(headings, units, "Pyris writes these", reading)
    metadata = metadata_of(key_values(grid, _method_start(lines, header)))
    segments = _segments([line for row, line in lines.items() if row < header])
    gases = {segment.gas for segment in segments}
    info = replace(stated_info(metadata), segments=segments)
    info = replace(info, gas=gases.pop() if len(gases) == 1 else None)
    table = build_table(grid, headings, rows, reading, info, _step_numbers(lines, rows))
    if any(
        c.name.lower().startswith("baseline") and c.kind == "number" and np.nansum(abs(c.values))
        for c in table.columns
    ):
        reading.warn(
            "baseline-not-subtracted",
            "The file has a baseline column that is not zero. The unsubtracted signal is used.",
        )
    return Content("PerkinElmer Pyris", [table], metadata)


def _method_start(lines: dict[int, str], header: int) -> int:
    return next(
        (row for row, line in lines.items() if line.lower().startswith("method steps")), header
    )


def _headings(grid: Grid, row: int) -> dict[int, Heading]:
    upper = grid.row(row)
    lower = grid.row(row + 1) if row + 1 < len(grid) and not grid.values[row + 1] else []
    lower += [""] * (len(upper) - len(lower))
    names = [f"{top} {bottom}".strip() for top, bottom in zip(upper, lower, strict=False)]
    return {index: read_heading(name) for index, name in enumerate(names) if name}


def _segments(lines: list[str]) -> tuple[Segment, ...]:
    """The method's steps. A switch of gas is listed below the step in which it happens."""
    steps: list[Segment] = []
    gas = None
    for line in lines:
        step = _STEP.match(line)
        if step and int(step[1]) > len(steps) and re.search(r"\d ?(?:min|.{0,3}C\b)", step[2]):
            steps.append(replace(read_step(step[2], int(step[1])), gas=gas))
        elif re.match(r"(?i)switch the gas|purge gas:", line):
            gas = gas_in(line) or gas
            if steps:
                steps[-1] = replace(steps[-1], gas=gas)
    return tuple(steps)


def _step_numbers(lines: dict[int, str], rows: Array) -> Array | None:
    """For each row, the number on the last step line above it."""
    steps = {row: int(step[1]) for row, line in lines.items() if (step := _STEP.match(line))}
    if not steps or min(steps) > rows[0]:
        return None
    return np.array(list(steps.values()))[np.searchsorted(list(steps), rows) - 1]
