"""A text or a sheet as rows of cells, before anything is known of what they mean."""

import csv
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from thermofit.arrays import Array
from thermofit.readers import cells as text_cells
from thermofit.readers.cells import Cells
from thermofit.readers.decoding import plain_characters

ALIGNED = " "  # the separator of columns that are set apart by spaces
BREAK = "\x1f"  # stands for the separator once quotes and alignment are resolved
_LONGEST_QUOTED = 8  # lines


def _byte_set(members: bytes) -> Array:
    return np.isin(np.arange(256), list(members))


_DIGITS = _byte_set(b"0123456789")
_OPENERS = _byte_set(b"0123456789+-.,")
_CLOSERS = _byte_set(b"0123456789.%ZM-")


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells  # row after row, and one blank cell to stand for those that a row lacks
    starts: Array  # of each row, and the end of the last
    separator: str = ""  # "" for a sheet
    name: str = ""
    source: Sequence[str] = ()  # the lines as they were, of aligned text

    def __len__(self) -> int:
        return len(self.starts) - 1

    def row(self, index: int) -> list[str]:
        """The cells of a row, up to the last that is filled."""
        row = self.cells[self.starts[index] : self.starts[index + 1]].to_pylist()
        while row and not row[-1]:
            row.pop()
        return row

    def line(self, index: int) -> str:
        if self.source:
            return self.source[index].strip()
        return (self.separator or "\t").join(self.row(index)).strip()

    def column(self, index: int, rows: Array) -> Cells:
        return text_cells.take(self.cells, self.places(index, rows))

    def places(self, column: int, rows: Array) -> Array:
        """Where a column's cells are among all the cells."""
        places = self.starts[rows] + column
        return np.where(places < self.starts[rows + 1], places, len(self.cells) - 1)

    @cached_property
    def is_filled(self) -> Array:
        return ~text_cells.blank(self.cells)

    @cached_property
    def is_value(self) -> Array:
        """For each cell, whether it begins and ends as a number or a date does."""
        bounds, data = text_cells.raw(self.cells)
        if not len(data):
            return self.is_filled
        first, last = data.take(bounds[:-1], mode="clip"), data.take(bounds[1:] - 1, mode="clip")
        closed = _DIGITS[last] | (_DIGITS[first] & _CLOSERS[last])
        return self.is_filled & _OPENERS[first] & closed

    @cached_property
    def filled(self) -> Array:
        """How many cells of each row are filled."""
        return self._per_row(self.is_filled)

    @cached_property
    def values(self) -> Array:
        """How many cells of each row look like numbers or dates."""
        return self._per_row(self.is_value)

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.starts)

    def _per_row(self, flags: Array) -> Array:
        return np.add.reduceat(flags, self.starts[:-1], dtype=np.int32)

    def number_rows(self, start: int, stop: int | None = None, least: int = 2) -> Array:
        """The rows in a range that are mostly numbers."""
        values, filled = self.values[start:stop], self.filled[start:stop]
        return start + np.flatnonzero((values >= least) & (2 * values >= filled))

    def text_lines(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, str]]:
        """The lines in a range that hold some text, each with its row."""
        rows = start + np.flatnonzero(self.filled[start:stop] > self.values[start:stop])
        return ((row, self.line(row)) for row in rows.tolist())


def grid_of_rows(rows: Sequence[Sequence[str]], name: str) -> Grid:
    text = "\n".join(BREAK.join(row).replace("\n", " ") for row in rows)
    return Grid(*split_cells(plain_characters(text), BREAK), name=name)


def grid_of_text(text: str, separator: str) -> Grid:
    if len(separator.encode()) > 1:
        text, separator = text.replace(separator, "\t"), "\t"
    if '"' in text and not _quotes_are_idle(text, separator):
        unquoted = "\n".join(_unquoted(text.split("\n"), separator))
        return Grid(*split_cells(unquoted, BREAK), separator)
    return Grid(*split_cells(text.replace('"', ""), separator), separator)


def split_cells(text: str, separator: str) -> tuple[Cells, Array]:
    data, mark = text.encode("utf-8", "replace"), separator.encode()
    codes = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero((codes == mark[0]) | (codes == 10))
    row_ends = np.flatnonzero(codes[ends] == 10) + 1
    packed = data.translate(None, mark + b"\n")
    ends -= np.arange(len(ends))
    cells = text_cells.from_buffers(np.concatenate([[0], ends, [len(packed)] * 2]), packed)
    return pc.utf8_trim_whitespace(cells), np.concatenate([[0], row_ends, [len(ends) + 1]])


def _quotes_are_idle(text: str, separator: str) -> bool:
    """Whether no pair of quotes holds a separator, a line break or another quote."""
    codes = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
    marks = codes[(codes == 34) | (codes == ord(separator)) | (codes == 10)]
    quotes = np.flatnonzero(marks == 34)
    if len(quotes) % 2:
        return False
    return bool(np.all(quotes[1::2] - quotes[::2] == 1) and np.all(np.diff(quotes[::2]) > 2))


def _unquoted(lines: list[str], separator: str) -> Iterator[str]:
    """Line for line, so that a stray quote cannot swallow the table below it."""
    index = 0
    while index < len(lines):
        span = _quoted_span(lines, index, separator)
        line = " ".join(lines[index : index + span])
        if '"' in line and len(line) < csv.field_size_limit():
            yield BREAK.join(next(csv.reader([line], delimiter=separator, skipinitialspace=True)))
        else:
            yield line.replace(separator, BREAK)
        yield from [""] * (span - 1)
        index += span


def _quoted_span(lines: list[str], index: int, separator: str) -> int:
    """How many lines a row takes, where a quoted cell holds line breaks."""
    line = lines[index]
    if line.count('"') % 2 and (line.startswith('"') or separator + '"' in line):
        for extra, later in enumerate(lines[index + 1 : index + _LONGEST_QUOTED], start=2):
            if later.count('"') % 2:
                return extra
    return 1
