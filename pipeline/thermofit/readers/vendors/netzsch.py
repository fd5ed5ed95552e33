"""NETZSCH Proteus: ``#KEY:value`` lines, a ``##`` line of columns, and perhaps several runs."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from thermofit.readers.document import Content, Reading, RunInfo, Segment
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.headings import Heading, mend_signs, read_heading
from thermofit.readers.programme import gas_in, metadata_of, read_step, stated_info
from thermofit.readers.tables import build_table, drop_rows
from thermofit.units import normalise

SIGNATURE = re.compile(r"(?m)^##[^#\s][^/\n]*/|(?i:^#format:\W*netzsch)")
_SEGMENT_KEY = re.compile(r"(?i)(?:seg|сег|abs)\w*\.? ?(\d{1,3})")
_RAMP = re.compile(r"[^/]+/[^/]+\([^()]+\)/[^/]+/?")


def read(grid: Grid, reading: Reading) -> Content | None:
    header = next((row for row, line in grid.text_lines() if line.startswith("##")), None)
    if header is None or not len(rows := grid.number_rows(header + 1, least=1)):
        return None
    names = grid.row(header)
    if grid.separator == ALIGNED:
        names = re.split(r"\t|\s{2,}", grid.line(header))
    headings = {i: _heading(name.lstrip("#")) for i, name in enumerate(names) if name}
    fields = [_fields(grid, row) for row, line in grid.text_lines(0, header) if line[0] == "#"]
    count = max((len(values) for key, values in fields if key.upper() == "FORMAT"), default=1)
    groups = _runs(headings, count)
    dropped = {
        "line of text among the data": np.count_nonzero(grid.filled[header + 1 :]) - len(rows)
    }
    tables, headers = [], []
    for index, own in enumerate(groups):
        picked = slice(index, index + 1) if len(groups) > 1 else slice(None)
        joint = grid.separator if grid.separator in (",", ";") else " "
        headers.append(metadata_of((key, joint.join(values[picked])) for key, values in fields))
        table = build_table(grid, own, rows, reading, _info(headers[-1]), dropped=dropped)
        if len(groups) > 1:
            signals = [c.missing for c in table.columns if c.role not in ("time", "temperature")]
            table = drop_rows(table, np.all(signals or [table.lines < 0], axis=0), "empty row")
            table = replace(table, name=f"run {index + 1}")
        tables.append(table)
    metadata = metadata_of(pair for stated in headers for pair in stated.items())
    return Content("NETZSCH Proteus", tables, metadata)


def _heading(text: str) -> Heading:
    name, slash, unit = mend_signs(text).partition("/")
    if not slash:
        return read_heading(text)
    unit = unit[1:-1] if unit.startswith("(") and unit.endswith(")") else unit
    return Heading(mend_signs(text), name.strip(), normalise(unit))


def _fields(grid: Grid, row: int) -> tuple[str, list[str]]:
    """A key, and its value for each run."""
    cells = [grid.line(row)] if grid.separator == ALIGNED else grid.row(row)
    key, _, first = mend_signs(cells[0]).partition(":")
    rest = [mend_signs(cell) for cell in cells[1:]]
    return key.strip("# "), [first.strip(), *rest] if first.strip() else rest


def _runs(headings: dict[int, Heading], count: int) -> list[dict[int, Heading]]:
    """The columns of each run. A column that comes only once belongs to them all."""
    if count < 2:
        return [headings]
    keys = {i: (re.sub(r"\W*\d+\W*$", "", h.name), h.unit) for i, h in headings.items()}
    totals = Counter(keys.values())
    if not set(totals.values()) <= {1, count} or count not in totals.values():
        return [headings]
    groups: list[dict[int, Heading]] = [{} for _ in range(count)]
    for index, heading in headings.items():
        for group in groups:
            if keys[index] not in (keys[taken] for taken in group):
                group[index] = heading
                if totals[keys[index]] > 1:
                    break
    return groups


def _info(metadata: dict[str, str]) -> RunInfo:
    by_key = {key.upper(): value for key, value in metadata.items()}
    info = stated_info(metadata)
    sign = by_key.get("EXO") or by_key.get("ЭКЗО") or ""
    gases = {gas_in(v) for k, v in by_key.items() if re.match(r"PURGE|SPÜLGAS|ПРОДУВ", k)} - {None}
    return replace(
        info,
        sample=info.sample or by_key.get("IDENTITY"),
        exo="down" if sign.startswith("-") else "up" if sign.lstrip("+") == "1" else None,
        gas=gases.pop() if len(gases) == 1 else None,
        segments=_segments(by_key),
    )


def _segments(by_key: dict[str, str]) -> tuple[Segment, ...]:
    numbered = ((_SEGMENT_KEY.fullmatch(key), value) for key, value in by_key.items())
    steps = [read_step(value, int(key[1])) for key, value in numbered if key]
    exported = re.match(
        r"S(\d{1,3})(?:-(\d{1,3}))?/", by_key.get("SEGMENT", by_key.get("СЕГМЕНТ", ""))
    )
    first, last = (int(exported[1]), int(exported[2] or exported[1])) if exported else (1, 999)
    if not steps:
        steps = [read_step(value, first) for value in by_key.values() if _RAMP.fullmatch(value)][:1]
    return tuple(step for step in steps if first <= step.number <= last) or tuple(steps)
