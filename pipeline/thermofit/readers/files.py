"""Reading a file: its format is told from its content, never from its name."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from os import PathLike
from pathlib import Path

from thermofit.errors import InputError, suggest
from thermofit.readers import limits, workbooks
from thermofit.readers.binary import is_binary, refuse_binary
from thermofit.readers.clean import read_clean
from thermofit.readers.decoding import decode
from thermofit.readers.document import Content, Document, Note, Reading, ReadOptions, Table
from thermofit.readers.general import read_general
from thermofit.readers.grid import Grid
from thermofit.readers.lookup import find_columns
from thermofit.readers.separators import grid_of
from thermofit.readers.tables import with_whole_mass
from thermofit.readers.vendors import read_vendor


class NoTableError(InputError):
    """A file of prose, such as a licence or a note, that lies among the data."""


def read_file(path: str | PathLike[str], options: ReadOptions | None = None) -> Document:
    """Everything in a file, or an InputError that says why it cannot be read."""
    path = Path(path)
    reading = Reading(path.name, options or ReadOptions())
    data = _bytes_of(path)
    with ThreadPoolExecutor(1) as beside:
        hashing = beside.submit(hashlib.sha256, data)
        content, encoding = read_clean(data, reading) or _read_any(data, reading)
    tables = tuple(with_whole_mass(table, reading) for table in content.tables if table.rows)
    if not tables:
        raise NoTableError(
            f"{path.name}: no table with rows of numbers was found. If the file has one, "
            "set 'separator', 'header_line' or 'encoding'."
        )
    _note_dropped(tables, reading)
    digest = hashing.result().hexdigest()
    notes = tuple(dict.fromkeys(reading.notes))
    return Document(path.name, digest, content.format, encoding, content.metadata, tables, notes)


def read_files(
    paths: Iterable[str | PathLike[str]], options: ReadOptions | None = None
) -> tuple[Document, ...]:
    """A study's files. One with no table, such as a licence, is skipped with a warning."""
    options = options or ReadOptions()
    documents, skipped = [], {}
    for path in paths:
        try:
            documents.append(read_file(path, options))
        except NoTableError as error:
            skipped[Path(path).name] = error
    if skipped and not documents:
        raise next(iter(skipped.values()))
    notes = _unused_units(documents, options)
    if skipped:
        message = f"Files beside it that hold no table were skipped: {', '.join(skipped)}."
        notes.append(Note("warning", "file-skipped", message))
    first = [replace(document, notes=(*document.notes, *notes)) for document in documents[:1]]
    return (*first, *documents[1:])


def _unused_units(documents: list[Document], options: ReadOptions) -> list[Note]:
    """A mistyped column in the ``units`` setting would otherwise be ignored in silence."""
    tables = [table for document in documents for table in document.tables]
    notes = []
    for key in options.units:
        if key not in options.columns and not any(find_columns(table, key) for table in tables):
            offer = suggest(key, (column.name for table in tables for column in table.columns))
            message = f"Setting 'units' names '{key}', which is not a column. {offer}"
            notes.append(Note("warning", "unit-unused", message))
    return notes


def _bytes_of(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder. Give the files in it.")
        limits.within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
        with path.open("rb") as stream:
            data = stream.read(path.stat().st_size or limits.FILE_BYTES)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check its name.") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}).") from None
    if not data:
        raise InputError(f"{path.name}: the file is empty. Export it again, or remove it.")
    return data


def _grids_of(data: bytes, reading: Reading) -> tuple[str, str | None, list[Grid]]:
    """The container's format if it is not text, the encoding if it is, and the cells."""
    if workbooks.is_workbook(data):
        container, grids = workbooks.read_sheets(data, reading)
        return container, None, grids
    if data.startswith(b"PAR1") and b"\0" in data:
        return "parquet", None, [workbooks.read_parquet(data, reading.file)]
    text, encoding = decode(data, reading)
    if is_binary(text) or text.startswith("%PDF"):
        refuse_binary(data, reading.file)
    if text.startswith("version https://git-lfs"):
        raise InputError(f"{reading.file}: this is a Git LFS pointer. Run 'git lfs pull' first.")
    if re.match(r'(?i)\s*(?:<(?:\?xml|!doctype|html|table)|\[?\s*\{\s*")', text[:200]):
        raise InputError(
            f"{reading.file}: this is HTML, XML or JSON, not a table. Save it as CSV or xlsx."
        )
    return "", encoding, [grid_of(text, reading)]


def _read_any(data: bytes, reading: Reading) -> tuple[Content, str | None]:
    container, encoding, grids = _grids_of(data, reading)
    chosen = grids
    if reading.options.sheet is not None and container in ("xlsx", "xls", "ods"):
        chosen = [workbooks.pick_sheet(grids, reading)]
    vendor = None if reading.options.header_line else read_vendor(chosen, grids, reading)
    return vendor or read_general(chosen, container, reading), encoding


def _note_dropped(tables: tuple[Table, ...], reading: Reading) -> None:
    counts: Counter[str] = Counter()
    for table in tables:
        counts.update(table.dropped)
    if counts:
        listed = ", ".join(f"{cause} ({count})" for cause, count in counts.items())
        tell = reading.warn if "row with the wrong number of cells" in counts else reading.note
        tell("rows-dropped", f"Left out on reading: {listed}.")
