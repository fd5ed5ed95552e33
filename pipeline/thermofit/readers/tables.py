"""From chosen rows and headings of a grid to a finished table, for every format alike."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import SupportsInt

import numpy as np

from thermofit.arrays import Array
from thermofit.readers import limits
from thermofit.readers.columns import Block, typed_columns, with_serial_dates
from thermofit.readers.document import Column, Reading, RunInfo, Table
from thermofit.readers.grid import Grid
from thermofit.readers.headings import Heading
from thermofit.readers.lookup import find_columns, folded
from thermofit.readers.programme import exotherm_in
from thermofit.readers.roles import assign_roles, recognise
from thermofit.units import convert, normalise, pretty, si_unit

_MASS_CHANGE = re.compile(
    r"(?i)(?:mass|weight|tg)\W*(?:loss|change)|massen?(?:änderung|verlust)|delta m"
)


def build_table(
    grid: Grid,
    headings: Mapping[int, Heading],
    rows: Array,
    reading: Reading,
    info: RunInfo | None = None,
    segments: Array | None = None,
    dropped: Mapping[str, SupportsInt] | None = None,
) -> Table:
    """``headings`` is keyed by the grid's column; ``segments`` numbers each row's step."""
    limits.within(len(headings), limits.COLUMNS, "columns", reading.file)
    limits.within(len(headings) * len(rows), limits.CELLS, "cells", reading.file)
    cells = [grid.column(index, rows) for index in headings]
    table = table_of(Block(list(headings.values()), cells, rows + 1, grid.separator, reading), info)
    if segments is not None and all(column.role != "segment" for column in table.columns):
        numbers = segments[np.searchsorted(rows + 1, table.lines)].astype(float)
        column = Column("Segment", "Segment", "", "segment", numbers, file=reading.file)
        table = replace(table, columns=(*table.columns, column))
    counts = {cause: int(count) for cause, count in (dropped or {}).items() if count}
    return replace(table, name=grid.name or table.name, dropped={**counts, **table.dropped})


def table_of(block: Block, info: RunInfo | None) -> Table:
    reading, info = block.reading, info or RunInfo()
    named = [_with_given_unit(h, reading) for h in _told_apart(block.headings, reading)]
    columns = typed_columns(replace(block, headings=named))
    columns = assign_roles(columns, [heading.role for heading in named], reading)
    columns = with_serial_dates([_milliwatts(column, reading) for column in columns], reading)
    stated = (exotherm_in(column.header) for column in columns if column.role == "heat_flow")
    info = replace(info, exo=info.exo or next(stated, None))
    table = Table("data", tuple(columns), block.lines, info, reading.file)
    return _any_temperature(_without_padding(table), reading)


def deduce_units(
    headings: Mapping[int, Heading], units: Mapping[int, str], why: str, reading: Reading
) -> dict[int, Heading]:
    """Units for the headings that lack one, with a note that says on what ground."""
    deduced = {
        index: replace(heading, unit=units[index])
        for index, heading in headings.items()
        if index in units and not heading.unit and _given_unit(heading, reading) is None
    }
    if deduced:
        listed = ", ".join(
            f"{heading.name} in {pretty(heading.unit)}" for heading in deduced.values()
        )
        reading.note(
            "unit-deduced",
            f"The file gives no units. {why}: {listed}. The 'units' setting overrides this.",
        )
    return {index: deduced.get(index, heading) for index, heading in headings.items()}


def drop_rows(table: Table, unwanted: Array, cause: str) -> Table:
    if not unwanted.any():
        return table
    dropped = {**table.dropped, cause: table.dropped.get(cause, 0) + int(unwanted.sum())}
    return replace(table.take(~unwanted), dropped=dropped)


def _told_apart(headings: Sequence[Heading], reading: Reading) -> list[Heading]:
    seen: Counter[str] = Counter()
    told: list[Heading] = []
    for heading in headings:
        seen[heading.header] += 1
        if (count := seen[heading.header]) > 1:
            header = f"{heading.name}_{count}{heading.header.removeprefix(heading.name)}"
            # The same name in another unit is the same signal; else the first one has the role.
            twin = any(h.header == heading.header and h.unit == heading.unit for h in told)
            if twin:
                reading.warn(
                    "repeated-column",
                    f"The name '{heading.header}' is repeated. It stands for the first such "
                    f"column; the next is called '{header}'.",
                )
            aliases = () if twin else (heading.name,)
            heading = replace(
                heading, header=header, name=f"{heading.name}_{count}", aliases=aliases
            )
        told.append(heading)
    return told


def _given_unit(heading: Heading, reading: Reading) -> str | None:
    """What the ``units`` setting says of a column, by any of its names or by its role."""
    units = reading.options.units
    if not units:
        return None
    for name in (heading.header, heading.name):
        if name in units:
            return normalise(str(units[name]))
    names = {folded(name) for name in (heading.header, heading.name, *heading.aliases)}
    for role, chosen in reading.options.columns.items():
        if names & set(map(folded, [chosen] if isinstance(chosen, str) else chosen)):
            names.add(folded(role))
    claim = recognise(heading.name, heading.unit)
    if claim and not heading.unit and claim[0] not in reading.options.columns:
        names.add(folded(claim[0]))
    # T and t are different columns, so a single letter must match in case.
    loose = (unit for key, unit in units.items() if folded(key) in names and len(key) > 1)
    return next((normalise(str(unit)) for unit in loose), None)


def _with_given_unit(heading: Heading, reading: Reading) -> Heading:
    given = _given_unit(heading, reading)
    if given is None:
        if not heading.unit and re.match(
            r"(?i)day fraction|fraction of (a |the )?day", heading.name
        ):
            return replace(heading, unit="d")
        return heading
    if heading.unit and given != heading.unit:
        reading.warn(
            "unit-overridden",
            f"Column '{heading.header}' was read in {pretty(given) or 'no unit'}, as the 'units' "
            f"setting says, and not in the file's {pretty(heading.unit)}.",
        )
    return replace(heading, unit=given)


def _milliwatts(column: Column, reading: Reading) -> Column:
    """A header in capitals turns a calorimeter's mW into MW."""
    if (
        column.role != "heat_flow"
        or not column.unit.startswith("MW")
        or not column.header.isupper()
    ):
        return column
    reading.note("unit-deduced", f"In column '{column.header}', MW was read as milliwatts.")
    return replace(column, unit="m" + column.unit[1:])


def _without_padding(table: Table) -> Table:
    """Drops an instrument's marker rows, and the zeros with which it fills up a buffer."""
    axes = [c for c in table.columns if c.role in ("time", "temperature") and c.kind == "number"]
    if not axes or table.rows < 3:
        return table
    numeric = [c.values for c in table.columns if c.kind == "number" and c.role != "segment"]
    if len(numeric) > 1 and not any(abs(values[-1]) > 0 for values in numeric):
        used = np.flatnonzero(np.any([np.abs(values) > 0 for values in numeric], axis=0))
        if len(used) and (axes[0].role == "time" or table.rows - used[-1] > 2):
            table = drop_rows(table, np.arange(table.rows) > used[-1], "trailing row of zeros")
    for time in (c.values for c in table.columns if c.role == "time" and c.kind == "number"):
        marker = time == -1
        counts_up = len(time) > 2 and marker.sum() == 1 and time[2] - time[1] == time[1] + 1
        if not counts_up and not (time[~marker] < 0).any() and not marker.all():
            return drop_rows(table, marker, "marker row")
    return table


def _any_temperature(table: Table, reading: Reading) -> Table:
    """The furnace's temperature stands in where a curve lacks the sample's."""
    roles = [column.role for column in table.columns]
    if "temperature" in roles or "furnace_temperature" not in roles:
        return table
    if "mass" not in roles and "heat_flow" not in roles:
        return table
    furnace = find_columns(table, "furnace_temperature")[0]
    reading.warn(
        "furnace-temperature",
        f"There is no sample temperature, so '{furnace.header}' is used. The sample lags it.",
    )
    return _swapped(table, furnace, replace(furnace, role="temperature"))


def with_whole_mass(table: Table, reading: Reading) -> Table:
    """A balance that was zeroed on the sample gives only the change, to which its mass is added."""
    masses = [c for c in table.columns if c.role == "mass"]
    masses = masses or [c for c in table.columns if _MASS_CHANGE.match(c.name)]
    if (
        table.part == "step"
        or len(masses) != 1
        or masses[0].kind != "number"
        or masses[0].missing.all()
    ):
        return table
    column = masses[0]
    if column.unit == "%":
        whole = 100.0
    elif si_unit(column.unit) == "kg" and table.info.mass:
        whole = convert(table.info.mass, "kg", column.unit)
    else:
        return table
    if not any(c.role == "temperature" for c in table.columns):
        return table
    first, last = column.values[~column.missing][[0, -1]]
    if abs(first - whole) < 0.1 * whole and column.role is None:
        return _swapped(table, column, replace(column, role="mass"))
    if abs(first) > 0.02 * whole:
        return table
    sign = -1 if last > first and re.search(r"(?i)loss|verlust", column.name) else 1
    reading.note(
        "mass-change",
        f"Column '{column.header}' starts from zero, so the sample's mass was taken as its "
        f"change from {whole:g} {pretty(column.unit)}.",
    )
    name, values = "Whole mass", whole + sign * column.values
    added = replace(column, header=name, name=name, aliases=(), role="mass", values=values)
    table = _swapped(table, column, replace(column, role=None))
    return replace(table, columns=(*table.columns, added))


def _swapped(table: Table, old: Column, new: Column) -> Table:
    return replace(table, columns=tuple(new if c is old else c for c in table.columns))
