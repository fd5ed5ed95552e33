"""The quick way through a large table with nothing amiss: Arrow parses all but its first lines.

At the first thing out of the ordinary it gives up, and the general reader starts afresh.
"""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import cells, limits
from thermofit.readers.binary import is_binary
from thermofit.readers.columns import Block
from thermofit.readers.decoding import decode, plain_characters
from thermofit.readers.document import Content, Reading
from thermofit.readers.general import text_format
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.layout import Layout, find_layout, is_footer
from thermofit.readers.numerals import plain_numbers
from thermofit.readers.programme import key_values, metadata_of, stated_info
from thermofit.readers.separators import grid_of
from thermofit.readers.tables import table_of
from thermofit.readers.vendors import read_vendor

LARGE_BYTES = 1_000_000
_HEAD_BYTES = 30_000


def read_clean(data: bytes, reading: Reading) -> tuple[Content, str] | None:
    """The content and the encoding, just as the general reader would give them, or None."""
    head = data[: data.find(b"\n", _HEAD_BYTES) + 1]
    if (
        len(data) < LARGE_BYTES
        or b"\0" in head
        or b"\r\r" in head
        or reading.options.decimal == ","
    ):
        return None
    trial = replace(reading, notes=[])
    try:
        text, encoding = decode(head, trial)
        if is_binary(text) or not encoding.startswith("utf-8"):
            return None
        grid = grid_of(text, trial)
        layout = None if read_vendor([grid], [grid], trial) else find_layout(grid, trial)
    except InputError:
        return None
    if layout is None or trial.notes or not _is_regular(grid, layout):
        return None
    columns = _parse(data, grid, layout)
    if columns is None:
        return None
    limits.within(len(columns) * len(columns[0]), limits.CELLS, "cells", reading.file)
    lines = np.arange(len(columns[0])) + layout.rows[0] + 1
    metadata = metadata_of(key_values(grid, layout.top))
    block = Block(list(layout.headings.values()), columns, lines, grid.separator, reading)
    if block.has_commas:
        return None
    table = table_of(block, stated_info(metadata))
    return Content(text_format(grid), [table], metadata), encoding


def _is_regular(grid: Grid, layout: Layout) -> bool:
    headers = {heading.header for heading in layout.headings.values()}
    return (
        grid.separator != ALIGNED
        and not any(layout.dropped.values())
        and not len(grid.number_rows(0, layout.top))
        and bool(np.all(grid.widths[layout.rows] == len(headers)))
        and list(layout.headings) == list(range(len(headers)))
    )


def _parse(data: bytes, grid: Grid, layout: Layout) -> list[Any] | None:
    """Arrays for the columns that begin as plain numbers or ISO dates, and cells for the others."""
    from pyarrow import csv

    types = [_type_of(grid.column(index, layout.rows)) for index in layout.headings]
    numeric = [index for index, kind in enumerate(types) if kind == pa.float64()]
    names = [str(index) for index in layout.headings]
    end = len(data) - (len(data[-100:]) - len(data[-100:].rstrip(b"\r\n")))
    try:
        parsed = csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[:end]),
            csv.ReadOptions(skip_rows=int(layout.rows[0]), column_names=names, block_size=2**18),
            csv.ParseOptions(delimiter=grid.separator, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict(zip(names, types, strict=True)), null_values=[""]),
        )
    except (pa.ArrowException, ValueError):
        return None
    if all(parsed.column(index).null_count for index in numeric):  # there may be empty rows
        return None
    last = data[data.rfind(b"\n", 0, end) + 1 : end].decode("utf-8", "replace")
    if is_footer([cell.strip('" ') for cell in last.split(grid.separator)], numeric[0]):
        return None
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(_values, parsed.columns))


def _type_of(start: cells.Cells) -> Any:
    filled = cells.take(start, ~cells.blank(start))
    if plain_numbers(filled) is not None:
        return pa.float64()
    # Days alone may have their times in the next column, which is joined to them as text.
    is_stamp = cells.matches(filled, r"\d{4}-\d\d-\d\d[ T][\d:.]+").all()
    only_days = cells.matches(filled, ".{11}[0:.]+").all()
    return pa.timestamp("us") if is_stamp and not only_days else pa.large_string()


def _values(column: Any) -> Array | cells.Cells:
    if column.type == pa.large_string():
        texts = pc.utf8_trim_whitespace(column).combine_chunks()
        if cells.raw(texts)[1].max(initial=0) < 128:
            return texts
        words, codes = cells.distinct(texts)
        return cells.take(cells.from_strings([plain_characters(word) for word in words]), codes)
    is_number = column.type == pa.float64()
    dtype = np.float64 if is_number else "datetime64[us]"
    values = np.concatenate([cells.to_numpy(chunk, dtype, copy=False) for chunk in column.chunks])
    if column.null_count:
        values[cells.to_mask(column.is_null().combine_chunks())] = np.nan if is_number else "NaT"
    return values
