"""Putting tables together: the parts of one run, or the rows of many files."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers.clock import settle_order
from thermofit.readers.document import Column, Document, Table
from thermofit.readers.lookup import folded
from thermofit.units import compatible, convert
from thermofit.wording import listed

_FILLERS = {"number": np.nan, "datetime": np.datetime64("NaT", "us"), "text": ""}


def runs(documents: Iterable[Document]) -> list[Table]:
    """One table for each run. Curves of a run are put side by side, and its steps end to end."""
    found: list[Table] = []
    for document in documents:
        steps = [table for table in document.tables if table.part == "step"]
        if steps:
            found.append(replace(stack_tables(steps), name=steps[0].info.sample or "run", part=""))
        found += _merge_curves([table for table in document.tables if table.part != "step"])
    return found


def _merge_curves(tables: Sequence[Table]) -> list[Table]:
    merged: list[Table] = []
    for table in tables:
        for index, other in enumerate(merged):
            if table.part == other.part == "curve" and _same_run(table, other):
                headers = {column.header for column in other.columns}
                roles = {column.role for column in other.columns}
                added = [
                    replace(column, role=None) if column.role in roles else column
                    for column in table.columns
                    if column.header not in headers
                ]
                merged[index] = replace(other, columns=(*other.columns, *added))
                break
        else:
            merged.append(table)
    return [replace(table, part="") for table in merged]


def _same_run(one: Table, other: Table) -> bool:
    """Two curves of one sample, with the same values wherever they have the same header."""
    values = {column.header: column.values for column in other.columns}
    return (one.rows, one.info.sample) == (other.rows, other.info.sample) and all(
        np.array_equal(column.values, values[column.header], equal_nan=column.kind == "number")
        for column in one.columns
        if column.header in values
    )


def stack(documents: Iterable[Document]) -> Table:
    """The rows of every file in one table, with columns matched by name.

    Of a workbook's sheets, those with the same columns as its largest one are taken.
    """
    return stack_tables([table for document in documents for table in main_tables(document)])


def main_tables(document: Document) -> list[Table]:
    tables = runs([document])
    largest = max(tables, key=_count_numbers)
    names = {folded(column.name) for column in largest.columns}
    return [table for table in tables if {folded(c.name) for c in table.columns} == names]


def _count_numbers(table: Table) -> int:
    return table.rows * sum(column.kind == "number" for column in table.columns)


def stack_tables(tables: Sequence[Table]) -> Table:
    """The rows of these tables end to end. A column keeps the unit that it first has."""
    if not tables:
        raise InputError("There are no files to read.")
    if len(tables) == 1:
        return tables[0]
    files = list(dict.fromkeys(table.file for table in tables))
    file = listed(files, 1)
    sizes = [table.rows for table in tables]
    dropped: dict[str, int] = {}
    for table in tables:
        for cause, count in table.dropped.items():
            dropped[cause] = dropped.get(cause, 0) + count
    return replace(
        tables[0],
        columns=tuple(_stack_column(parts, sizes, file) for parts in _align(tables)),
        lines=np.concatenate([table.lines for table in tables]),
        file=file,
        dropped=dropped,
        row_files=np.repeat(np.array([table.file for table in tables], dtype=object), sizes),
    )


def _align(tables: Sequence[Table]) -> list[dict[int, Column]]:
    """For each column of the stack, the part that each table gives to it."""
    stacked: list[dict[int, Column]] = []
    by_key: dict[tuple[int, str], dict[int, Column]] = {}
    for index, table in enumerate(tables):
        waiting = list(table.columns)
        # By header, then by name, then by role: T and t stay apart, and so do mg and %.
        for level in range(3):
            unmatched = []
            for column in waiting:
                parts = by_key.get((level, _keys(column)[level]))
                if parts is None or index in parts:
                    unmatched.append(column)
                else:
                    parts[index] = column
            waiting = unmatched
        for column in waiting:
            stacked.append({index: column})
            for level, key in enumerate(_keys(column)):
                if key:
                    by_key.setdefault((level, key), stacked[-1])
    return stacked


def _keys(column: Column) -> tuple[str, str, str]:
    return column.header, folded(column.name), column.role or ""


def _stack_column(parts: dict[int, Column], sizes: Sequence[int], file: str) -> Column:
    parts = _settle_dates(parts)
    filled = [part for part in parts.values() if not part.missing.all()] or list(parts.values())
    model = next((part for part in filled if part.kind != "text"), filled[0])
    starts = np.concatenate([[0], np.cumsum(sizes)])
    values = np.full(starts[-1], _FILLERS[model.kind], dtype=model.values.dtype)
    bad: dict[str, list[Array]] = {}
    problem = next((part.problem for part in parts.values() if part.problem), "")
    for index, start in enumerate(starts[:-1]):
        part, rows = parts.get(index), np.arange(start, starts[index + 1])
        if part is None:
            bad.setdefault(f"file with no column '{model.name}'", []).append(rows)
            continue
        for cause, struck in part.bad.items():
            bad.setdefault(cause, []).append(struck + start)
        if part.missing.all():
            continue
        if clash := _clash(part, model):
            problem = problem or clash
        elif part.kind == "number":
            values[rows] = convert(part.values, part.unit, model.unit)
        else:
            values[rows] = part.values
    joined = {cause: np.concatenate(rows) for cause, rows in bad.items()}
    return replace(model, values=values, bad=joined, problem=problem, file=file, readings={})


def _settle_dates(parts: dict[int, Column]) -> dict[int, Column]:
    """A file of one day cannot tell the day from the month, but the whole log can."""
    dated = [part.readings for part in parts.values() if part.readings]
    if all(len(readings) == 1 for readings in dated):
        return parts
    orders = [order for order in dated[0] if all(order in readings for readings in dated)]
    whole = {order: np.concatenate([readings[order] for readings in dated]) for order in orders}
    order = settle_order(whole)
    if order is None:
        return parts
    return {
        index: replace(part, values=part.readings[order], problem="") if part.readings else part
        for index, part in parts.items()
    }


def _clash(part: Column, model: Column) -> str:
    """Why two files' columns of one name cannot be joined, if they cannot."""
    place = f"{part.file}: column '{part.header}'"
    if part.kind != model.kind:
        return f"{place} holds {part.kind} values, but {model.kind} values in {model.file}."
    if bool(part.zone) != bool(model.zone):
        return f"{place} and that of {model.file} do not both give a zone. Set 'timezone'."
    if bool(part.unit) != bool(model.unit) or not compatible(part.unit, model.unit):
        return (
            f"{place} is in {part.unit or 'no unit'}, but in {model.unit or 'no unit'} "
            f"in {model.file}. Give the missing or wrong unit with the 'units' setting."
        )
    return ""
