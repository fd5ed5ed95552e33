"""What the reader saw in a file, as ``thermofit inspect`` shows it."""

from dataclasses import asdict
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.readers.clock import iso_times
from thermofit.readers.document import Column, Document, Table
from thermofit.units import convert, si_unit


def describe(document: Document) -> dict[str, Any]:
    """Plain lists, dicts and numbers. Columns with a role are in SI."""
    return {
        "file": document.name,
        "format": document.format,
        "encoding": document.encoding,
        "metadata": dict(document.metadata),
        "tables": [_describe_table(table) for table in document.tables],
        "notes": [asdict(note) for note in document.notes],
    }


def in_si(column: Column, table: Table) -> tuple[Array, str]:
    """A column of numbers in SI, with its unit. Percent of a known mass is given in kg."""
    unit = si_unit(column.unit)
    with np.errstate(over="ignore"):
        values = convert(column.values, column.unit, unit)
    if column.role == "mass" and column.unit == "%" and table.info.mass:
        return values * table.info.mass, "kg"
    return values, unit


def _describe_table(table: Table) -> dict[str, Any]:
    run: dict[str, Any] = asdict(table.info) | {"rate": table.info.rate}
    return {
        "name": table.name,
        "rows": table.rows,
        "columns": [_describe_column(column, table) for column in table.columns],
        "run": run | {"segments": list(run["segments"])},
        "dropped": dict(table.dropped),
    }


def _describe_column(column: Column, table: Table) -> dict[str, Any]:
    values, unit = column.values, column.unit
    if column.role and column.kind == "number":
        values, unit = in_si(column, table)
    ends: list[Any] = [None, None]
    good = values[:0] if column.kind == "text" or column.problem else values[np.isfinite(values)]
    if len(good):
        span = np.array([good.min(), good.max()])
        ends = iso_times(span, column.zone) if column.kind == "datetime" else span.tolist()
    bad = {cause: len(rows) for cause, rows in column.bad.items()}
    blank = int(column.missing.sum()) - sum(bad.values())
    return {
        "name": column.name,
        "role": column.role,
        "unit": unit if unit or column.unit else None,
        "min": ends[0],
        "max": ends[1],
        "header": column.header,
        "file_unit": column.unit or None,
        "type": column.kind,
        "bad_cells": bad | ({"blank cell": blank} if blank > 0 else {}),
        "problem": column.problem or None,
    }
