"""From the bytes of a file to tables with units and roles."""

from thermofit.readers.description import describe
from thermofit.readers.document import Column, Document, Note, ReadOptions, RunInfo, Segment, Table
from thermofit.readers.files import NoTableError, read_file, read_files
from thermofit.readers.logs import Log, elapsed, join_log
from thermofit.readers.lookup import (
    column_named,
    find_column,
    find_columns,
    numbers,
    require_column,
    usable_rows,
    values_in,
)
from thermofit.readers.stacking import runs, stack
from thermofit.readers.store import load_documents, save_documents

__all__ = [
    "Column",
    "Document",
    "Log",
    "NoTableError",
    "Note",
    "ReadOptions",
    "RunInfo",
    "Segment",
    "Table",
    "column_named",
    "describe",
    "elapsed",
    "find_column",
    "find_columns",
    "join_log",
    "load_documents",
    "numbers",
    "read_file",
    "read_files",
    "require_column",
    "runs",
    "save_documents",
    "stack",
    "usable_rows",
    "values_in",
]
