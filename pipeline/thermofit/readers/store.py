"""The tidy store: Parquet in SI for people, and enough beside it to restore every bit.

Tables with the same columns share a Parquet file, so that a log in hundreds of files is one.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import cells
from thermofit.readers.description import describe, in_si
from thermofit.readers.document import Column, Document, Note, RunInfo, Segment, Table

RECORD = "read.json"  # what was read, guessed and dropped
_EXACT = "exact"  # the folder of values as they were read, which the next stage loads
_COLUMN_FIELDS = ("header", "name", "unit", "role", "zone", "problem", "file", "aliases")


class _Arrays:
    """Arrays end to end in one buffer; each is known by its type, its start and its length."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []
        self.size = 0

    def put(self, values: Array) -> list[Any]:
        if values.dtype == object:
            words, codes = cells.distinct(cells.from_strings(values.tolist()))
            return ["text", words, self.put(codes)]
        self.parts.append(values.tobytes())
        self.size += values.nbytes
        return [values.dtype.str, self.size - values.nbytes, len(values)]


def _get(buffer: bytes, entry: list[Any]) -> Array:
    if entry[0] == "text":
        return np.array(entry[1], dtype=object)[_get(buffer, entry[2])]
    return np.frombuffer(buffer, entry[0], entry[2], entry[1]).copy()


def save_documents(documents: Sequence[Document], folder: str | PathLike[str]) -> None:
    """The same documents always give the same bytes."""
    folder = Path(folder)
    (folder / _EXACT).mkdir(parents=True, exist_ok=True)
    for stale in folder.glob("table*.parquet"):
        stale.unlink()
    _save_tidy([table for document in documents for table in document.tables], folder)
    record = [describe(document) | {"sha256": document.sha256} for document in documents]
    _write_json(folder / RECORD, {"files": record}, indent=1)
    arrays = _Arrays()
    index = [_pack_document(document, arrays) for document in documents]
    _write_json(folder / _EXACT / "index.json", {"documents": index, "bytes": arrays.size})
    packed = pa.compress(b"".join(arrays.parts), codec="zstd", asbytes=True)
    (folder / _EXACT / "values.zst").write_bytes(packed)


def load_documents(folder: str | PathLike[str]) -> tuple[Document, ...]:
    exact = Path(folder) / _EXACT
    try:
        index = json.loads((exact / "index.json").read_bytes())
        packed = (exact / "values.zst").read_bytes()
        buffer = pa.decompress(packed, index["bytes"], codec="zstd", asbytes=True)
        return tuple(_unpack_document(entry, buffer) for entry in index["documents"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder}: the tidy data are missing or damaged. Run the ingest stage again."
        ) from None


def _write_json(path: Path, content: Any, indent: int | None = None) -> None:
    text = json.dumps(content, indent=indent, ensure_ascii=False)
    path.write_bytes(text.encode("utf-8", "backslashreplace") + b"\n")


def _pack_document(document: Document, arrays: _Arrays) -> dict[str, Any]:
    entry = {item.name: getattr(document, item.name) for item in fields(document)}
    return entry | {
        "metadata": dict(document.metadata),
        "tables": [_pack_table(table, arrays) for table in document.tables],
        "notes": [asdict(note) for note in document.notes],
    }


def _unpack_document(entry: dict[str, Any], buffer: bytes) -> Document:
    tables = tuple(_unpack_table(table, buffer) for table in entry["tables"])
    restored: dict[str, Any] = {"tables": tables, "notes": tuple(Note(**n) for n in entry["notes"])}
    return Document(**entry | restored)


def _pack_table(table: Table, arrays: _Arrays) -> dict[str, Any]:
    columns = [
        {name: getattr(column, name) for name in _COLUMN_FIELDS}
        | {
            "values": arrays.put(column.values),
            "bad": {cause: arrays.put(rows) for cause, rows in column.bad.items()},
            "readings": {order: arrays.put(dates) for order, dates in column.readings.items()},
        }
        for column in table.columns
    ]
    return {
        "name": table.name,
        "columns": columns,
        "lines": arrays.put(table.lines),
        "info": asdict(table.info),
        "file": table.file,
        "part": table.part,
        "dropped": dict(table.dropped),
    }


def _unpack_table(entry: dict[str, Any], buffer: bytes) -> Table:
    def unpack(column: dict[str, Any]) -> Column:
        restored: dict[str, Any] = {
            "values": _get(buffer, column["values"]),
            "aliases": tuple(column["aliases"]),
            "bad": {cause: _get(buffer, rows) for cause, rows in column["bad"].items()},
            "readings": {order: _get(buffer, dates) for order, dates in column["readings"].items()},
        }
        return Column(**column | restored)

    segments = tuple(Segment(**segment) for segment in entry["info"]["segments"])
    restored: dict[str, Any] = {
        "columns": tuple(map(unpack, entry["columns"])),
        "lines": _get(buffer, entry["lines"]),
        "info": RunInfo(**entry["info"] | {"segments": segments}),
    }
    return Table(**entry | restored)


def _save_tidy(tables: Sequence[Table], folder: Path) -> None:
    groups: dict[Any, list[Any]] = {}
    for table in tables:
        tidy = _tidy(table)
        groups.setdefault(tuple((f.name, str(f.type)) for f in tidy.schema), []).append(tidy)
    for number, group in enumerate(groups.values(), start=1):
        whole = pa.concat_tables(group).combine_chunks()
        texts = [field.name for field in whole.schema if field.type == pa.large_string()]
        pq.write_table(whole, folder / f"table{number}.parquet", use_dictionary=texts)


def _tidy(table: Table) -> Any:
    """Columns under their role or their name, with the SI unit in brackets."""
    origin = cells.from_strings([table.file, table.name])
    arrays = {
        "file": cells.take(origin, np.zeros(table.rows, np.int8)),
        "table": cells.take(origin, np.ones(table.rows, np.int8)),
        "line": cells.to_arrow(table.lines),
    }
    roles = [column.role for column in table.columns]
    for column in table.columns:
        if column.problem:
            continue
        name = column.role if column.role and roles.count(column.role) == 1 else column.name
        if column.kind == "text":
            array = cells.from_strings(column.values.tolist())
        elif column.kind == "datetime":
            array = cells.to_arrow(column.values, valid=~column.missing)
            array = array.view(pa.timestamp("us", "UTC" if column.zone else None))
        else:
            values, unit = in_si(column, table)
            name, array = f"{name} [{unit}]" if unit else name, cells.to_arrow(values)
        while name in arrays:
            name += "_"
        arrays[name] = array
    return pa.Table.from_arrays(list(arrays.values()), names=list(arrays))
