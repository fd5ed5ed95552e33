"""Mettler Toledo STARe, in English and German: a block of values for each curve."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from thermofit.readers import limits
from thermofit.readers.document import Content, Reading, RunInfo
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.headings import Heading, mend_signs, read_heading
from thermofit.readers.programme import exotherm_in, mass_in, metadata_of, read_steps
from thermofit.readers.tables import build_table
from thermofit.units import si_unit

SIGNATURE = re.compile(r"(?im)^index\W.*\n[\s,;]*\[[^\[\n]*\[")
_OPENS_CURVE = re.compile(r"(?i)(?:file ?name|curve ?name|kurvenname|dateiname):")
_SAMPLE_KEYS = ("sample", "sampleid", "probe", "probenid", "proben-id", "probenname")
_VALUE = re.compile(r"(?i)(?:y[- ]?)?(?:value|wert)|ordinate|y")
_ABSCISSA = re.compile(r"(?i)x[- ]?(?:value|wert)?|abscissa|abszisse")
_ROLES = {"kg": "mass", "": "mass", "W": "heat_flow", "W/kg": "heat_flow", "K": "dta"}


def read(grid: Grid, reading: Reading) -> Content | None:
    lines = dict(grid.text_lines())
    headers = [
        row
        for row, line in lines.items()
        if re.match(r"(?i)index\W", line) and "[" in lines.get(row + 1, "")
    ]
    limits.within(len(headers), limits.TABLES, "curves", reading.file)
    openings = [row for row, line in lines.items() if _OPENS_CURVE.match(line)]
    tables, stated = [], []
    for header, following in pairwise([*headers, len(grid)]):
        start = max((row for row in openings if row < header), default=0)
        stop = min((row for row in openings if row > header), default=len(grid))
        keys = _keys([line for row, line in lines.items() if start <= row < stop])
        stated += [(key, "; ".join(values)) for key, values in keys.items()]
        headings = _headings(grid, header)
        ends = (row for row, line in lines.items() if row > header + 1 and line.endswith(":"))
        rows = grid.number_rows(header + 2, min(following, next(ends, following)))
        whole = grid.filled[rows] == len(headings)
        if whole.any():
            dropped = {"row with the wrong number of cells": np.count_nonzero(~whole)}
            info = _info(keys, [line for row, line in lines.items() if row > rows[-1]])
            table = build_table(grid, headings, rows[whole], reading, info, dropped=dropped)
            names = next(
                (v for k, v in keys.items() if _OPENS_CURVE.match(k + ":") and v), ["data"]
            )
            tables.append(replace(table, name=names[-1], part="curve"))
    return Content("Mettler STARe", tables, metadata_of(stated)) if tables else None


def _keys(lines: list[str]) -> dict[str, list[str]]:
    """A key stands alone on its line, with its values on the lines below."""
    keys: dict[str, list[str]] = {}
    values: list[str] = []
    for line in lines:
        if line.endswith(":"):
            values = keys.setdefault(line[:-1], [])
        elif re.match(r"(?i)index\W|___", line):
            values = []
        else:
            values.append(" ".join(mend_signs(line).split()))
    return keys


def _headings(grid: Grid, row: int) -> dict[int, Heading]:
    names = [name for name in grid.row(row) if name]
    if grid.separator == ALIGNED:
        names = re.findall(r"(?i)[xy] value|\S+", grid.line(row))
    units = re.findall(r"\[[^\]\[]*\]", re.sub("\\[\ufffd(?![C\\w])", "[°C]", grid.line(row + 1)))
    units = [""] * (len(names) - len(units)) + units  # the index may have none
    headings = [read_heading(name, unit) for name, unit in zip(names, units, strict=False)]
    has_sample = any(heading.name.lower() == "ts" for heading in headings)
    has_time = any(heading.name == "t" for heading in headings)
    for index, heading in enumerate(headings):
        base = si_unit(heading.unit)
        if _VALUE.fullmatch(heading.name) and heading.unit:
            headings[index] = replace(heading, role=_ROLES.get(base))
        elif _ABSCISSA.fullmatch(heading.name) and base == "s" and not has_time:
            headings[index] = replace(heading, role="time")
        elif _ABSCISSA.fullmatch(heading.name) and base == "K" and not has_sample:
            headings[index] = replace(heading, role="temperature")
    return dict(enumerate(headings))


def _info(keys: dict[str, list[str]], below: list[str]) -> RunInfo:
    by_key = {key.lower().replace(" ", ""): values for key, values in keys.items()}
    sample = next((by_key[key][0] for key in _SAMPLE_KEYS if by_key.get(key)), "")
    method = by_key.get("method") or by_key.get("methode") or []
    steps = [re.sub(r"^\[\d+\]", "", line) for line in method if re.match(r"\[\d+\]", line)]
    steps = steps or [line for line in method[1:] if re.search(r"°C.*K/min", line)]
    segments = read_steps(steps)
    gases = {segment.gas for segment in segments}
    name = re.sub(r",\s*[\d.,]+ ?mg$", "", sample)
    if not keys and len(below) == 1:  # a bare table ends with the curve's name
        name = re.sub(r"^[!$&]*\]\d+\[", "", below[0])
    stated = (exotherm_in(line) for values in keys.values() for line in values)
    exo = next(filter(None, stated), None)
    return RunInfo(
        name or None, mass_in(sample), exo, gases.pop() if len(gases) == 1 else None, segments
    )
