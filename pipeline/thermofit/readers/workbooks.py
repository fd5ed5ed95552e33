"""Workbooks (xlsx, xls, ods) and Parquet files as grids of cells."""

import datetime
import io
import re
import zipfile
import zlib
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thermofit.errors import InputError, suggest
from thermofit.readers import cells, limits
from thermofit.readers.binary import refuse_binary
from thermofit.readers.document import Reading
from thermofit.readers.grid import Grid, grid_of_rows
from thermofit.readers.lookup import folded

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Other programs use the same container as xls.
_EXCEL_MARKS = (b"\x09\x08\x10\x00", *(w.encode("utf-16-le") for w in ("Workbook", "Encrypt")))
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)
_SHEET = re.compile(r"xl/worksheets/[^/]*\.xml")
_ODS_ELEMENT = re.compile(rb"<table:(?:covered-)?table-(row|cell)([ /][^>]{0,2000}|)>")
_CELL_ADDRESS = re.compile(
    rb'<(?:\w+:)?c [^>]{0,80}?r="([A-Z]{1,3})(\d{1,9})"[^>]{0,80}[^/>]?(?<!/)>'
)


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read_sheets(data: bytes, reading: Reading) -> tuple[str, list[Grid]]:
    """The workbook's format, and a grid for each of its sheets."""
    from python_calamine import CalamineWorkbook

    kind = "xls" if data.startswith(_COMPOUND) else _checked_archive(data, reading.file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a fault in the Rust library does not derive from Exception
        if kind == "xls" and not any(mark in data for mark in _EXCEL_MARKS):
            refuse_binary(data, reading.file)
        raise _damaged(reading.file) from None
    limits.within(len(sheets), limits.TABLES, "sheets", reading.file)
    return kind, [
        grid_of_rows([[_cell_text(cell) for cell in row] for row in rows], name)
        for name, rows in sheets.items()
    ]


def pick_sheet(grids: list[Grid], reading: Reading) -> Grid:
    """The sheet that the ``sheet`` setting names, or numbers from 1."""
    wanted = str(reading.options.sheet)
    found = [grid for grid in grids if grid.name == wanted]
    found += [grid for grid in grids if folded(grid.name) == folded(wanted)]
    found += [grid for number, grid in enumerate(grids, start=1) if str(number) == wanted]
    if not found:
        offer = suggest(wanted, (grid.name for grid in grids))
        raise InputError(f"{reading.file}: setting 'sheet': there is no sheet '{wanted}'. {offer}")
    return found[0]


def _damaged(file: str) -> InputError:
    return InputError(
        f"{file}: the workbook is damaged or has a password. Open it, and save it again as xlsx."
    )


def _checked_archive(data: bytes, file: str) -> str:
    """The format of a zipped workbook whose size is within the limits."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
            if "content.xml" not in names and not any(n.startswith("xl/") for n in names):
                refuse_binary(data, file)
            unpacked = sum(member.file_size for member in archive.infolist())
            limits.within(unpacked, limits.UNPACKED_BYTES, "bytes once unpacked", file)
            extents = [_xlsx_extent(archive.read(n)) for n in names if _SHEET.fullmatch(n)]
            if "content.xml" in names:
                extents += map(_ods_extent, archive.read("content.xml").split(b"<table:table "))
    except InputError:
        raise
    except (*_ZIP_FAULTS, ValueError):
        raise _damaged(file) from None
    for rows, columns in extents:
        limits.within(columns, limits.COLUMNS, "columns", file)
        limits.within(columns * rows, limits.SHEET_CELLS, "cells up to its last one", file)
    return "ods" if "content.xml" in names else "xlsx"


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell, all of which would be held in memory."""
    letters, rows = {b"A"}, 0
    for address in _CELL_ADDRESS.finditer(sheet):
        letters.add(address[1])
        rows = max(rows, int(address[2]))
    last = max(letters, key=lambda name: (len(name), name))
    return rows, sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _ods_extent(sheet: bytes) -> tuple[int, int]:
    """The same for a sheet whose rows and cells may each stand for many."""
    row = column = rows = columns = 0
    for element in _ODS_ELEMENT.finditer(sheet):
        repeated = re.search(rb'-repeated="(\d{1,18})"', element[2])
        count = int(repeated[1]) if repeated else 1
        row, column = (row + count, 0) if element[1] == b"row" else (row, column + count)
        if b"value-type" in element[2]:
            rows, columns = row, max(columns, column)
    return rows, columns


def _cell_text(cell: Any) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        return text + "0" if text[-4:-3] == "." else text  # so that 1.234 cannot mean 1234
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(cell)


def read_parquet(data: bytes, file: str) -> Grid:
    import pyarrow.parquet as pq

    try:
        source = pq.ParquetFile(pa.BufferReader(data))
        shape = source.metadata
        limits.within(shape.num_columns, limits.COLUMNS, "columns", file)
        limits.within(shape.num_columns * shape.num_rows, limits.CELLS, "cells", file)
        table = source.read()
        columns = [
            pa.concat_arrays([cells.from_strings([field.name]), _column_text(column, field)])
            for field, column in zip(table.schema, table.columns, strict=True)
            if not pa.types.is_nested(field.type)
        ]
        everything = pa.concat_arrays([*columns, cells.from_strings([""])])
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(f"{file}: the Parquet file is damaged. Write it again.") from None
    width, height = len(columns), table.num_rows + 1
    by_row = np.append(np.arange(width * height).reshape(width, height).T, width * height)
    return Grid(cells.take(everything, by_row), np.arange(height + 1) * width)


def _column_text(column: Any, field: Any) -> cells.Cells:
    """Arrow writes the shortest text that reads back as the same number."""
    if pa.types.is_duration(field.type):
        ticks = pc.cast(column, pa.int64()).to_pylist()
        unit = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[field.type.unit]
        return cells.from_strings(["" if tick is None else f"{tick / unit} s" for tick in ticks])
    text = pc.cast(column, pa.large_string()).combine_chunks()
    return pc.coalesce(text, cells.from_strings([""])[0])
