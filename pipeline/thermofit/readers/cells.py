"""Columns of text cells, held by Arrow so that no step loops over rows in Python.

Arrays cross to and from NumPy by their buffers: Arrow's own converters import pandas.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thermofit.arrays import Array

Cells = Any  # a pyarrow.LargeStringArray with no nulls


def from_buffers(offsets: Array, data: bytes) -> Cells:
    buffers = [None, pa.py_buffer(offsets.astype(np.int64, copy=False)), pa.py_buffer(data)]
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, buffers)


def from_strings(strings: Sequence[str]) -> Cells:
    encoded = [string.encode("utf-8", "replace") for string in strings]
    return from_buffers(np.cumsum([0, *map(len, encoded)]), b"".join(encoded))


def to_arrow(values: Array, valid: Array | None = None) -> Any:
    values = np.ascontiguousarray(values)
    buffer = pa.py_buffer(values.view(f"u{values.itemsize}"))
    bits = None if valid is None else pa.py_buffer(np.packbits(valid, bitorder="little"))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [bits, buffer])


def to_numpy(array: Any, dtype: Any, copy: bool = True) -> Array:
    """The values of an array of fixed width; those under its nulls are arbitrary."""
    if not len(array):
        return np.empty(0, dtype)
    skipped = array.offset * np.dtype(dtype).itemsize
    values = np.frombuffer(array.buffers()[1], dtype, len(array), skipped)
    return values.copy() if copy else values


def to_mask(flags: Any) -> Array:
    return to_numpy(pc.cast(flags, pa.uint8()), np.bool_)


def raw(cells: Cells) -> tuple[Array, Array]:
    """Where each cell starts and the last one ends, and the bytes of them all."""
    _, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int64, len(cells) + 1, cells.offset * 8)
    return bounds, np.frombuffer(data or b"", np.uint8)


def blank(cells: Cells) -> Array:
    bounds = raw(cells)[0]
    return bounds[1:] == bounds[:-1]


def take(cells: Cells, rows: Array) -> Cells:
    """The cells at a mask or at row numbers."""
    return pc.take(cells, to_arrow(np.flatnonzero(rows) if rows.dtype == bool else rows))


def matches(cells: Cells, pattern: str) -> Array:
    """A mask of the cells that match a pattern from end to end."""
    return to_mask(pc.match_substring_regex(cells, f"^(?:{pattern})$"))


def distinct(cells: Cells) -> tuple[list[str], Array]:
    """The different texts, and the place of each cell's text among them."""
    encoded = pc.dictionary_encode(cells)
    return encoded.dictionary.to_pylist(), to_numpy(encoded.indices, np.int32)


def sample(cells: Cells, size: int = 40) -> list[str]:
    """Some cells that are not blank, evenly spread."""
    filled = np.flatnonzero(~blank(cells))
    return take(cells, filled[:: max(1, len(filled) // size)]).to_pylist()
