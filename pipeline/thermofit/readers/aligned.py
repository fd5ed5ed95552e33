"""Columns that are set apart by spaces, whose names and empty cells may hold spaces too."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from thermofit.readers.grid import ALIGNED, BREAK, Grid, split_cells

Span = tuple[int, int]

_WORDS = re.compile(r'"[^"]*"|[^ \t]+')
_STAMPS = re.compile(r'"[^"]*"|\S+(?: \d\d?:\d\d\S*(?: [AP]M\b)?)?')
_PHRASES = re.compile(r"\S+(?: \S+)*")
_NAMES = re.compile(
    r'"[^"]*"|[^\s(\[]*[(\[][^()\[\]]{0,40}[)\]]\S*|\S+?, \S+|\S+(?: ?[(\[][^()\[\]]{0,40}[)\]])?'
)
_UP_TO_UNITS = re.compile(r"[^\s()\[\]][^()\[\]]{0,60}[(\[][^()\[\]]{0,40}[)\]]|\S+")
_TWO_WORDS = re.compile(r"(?i)(?:heat|sample|furnace|program) (?:flow|temp\S*|mass|weight)|\S+")
_HEADER_PATTERNS = (_PHRASES, _NAMES, _WORDS, _UP_TO_UNITS, _TWO_WORDS)
_NUMBER = re.compile(r"[-+]?[.,]?\d[-+\d.,:/'\xa0\u202feEdDT]*")
_LABEL = re.compile(r"^\s*(?:[#%!]+|[A-Za-z]+:(?=\s))")
_HEADER_ROWS = 4


def grid_of_aligned(text: str) -> Grid:
    lines = text.split("\n")
    sample = [(i, lines[i]) for i in range(0, len(lines), max(1, len(lines) // 200))]
    data = [(i, line) for i, line in sample if _number_share(line) == 1]
    data = data or [(i, line) for i, line in sample if _number_share(line) > 0]
    mixed = [(i, line) for i, line in sample if _number_share(line) > 0]
    if len(mixed) > 4 * len(data) + 40:
        data = mixed
    above = _line_above(lines, data[0][0]) if data else ""
    pattern, count = _best_split([line for _, line in data], above)
    spans = _column_spans([line for _, line in data], pattern, count)
    rows = [pattern.findall(line) for line in lines]
    for index, row in enumerate(rows):
        if row and (len(row) != count or not _NUMBER.fullmatch(row[-1])):
            nearby = rows[index + 1 : index + 1 + _HEADER_ROWS]
            heads_data = any(len(r) == count and any(map(_NUMBER.fullmatch, r)) for r in nearby)
            rows[index] = _odd_line(lines[index], row, count, spans, heads_data)
    joined = "\n".join(map(BREAK.join, rows)).replace('"', "")
    return Grid(*split_cells(joined, BREAK), ALIGNED, source=lines)


def _number_share(line: str) -> float:
    words = line.split()
    return sum(bool(_NUMBER.fullmatch(word)) for word in words) / len(words) if words else 0


def _line_above(lines: Sequence[str], index: int) -> str:
    """The nearest line of words above the data, which is likely its header."""
    above = (line for line in reversed(lines[:index]) if re.search(r"\w", line))
    return next((line for line in above if not _number_share(line)), "")


def _best_split(lines: Sequence[str], header: str) -> tuple[re.Pattern[str], int]:
    """The way to split that gives the most lines an equal number of cells."""
    header_counts = {len(names) for names in _header_splits(header)}
    ranked = []
    for pattern in (_WORDS, _STAMPS, _PHRASES):
        counts = Counter(len(pattern.findall(line)) for line in lines)
        count, agreeing = counts.most_common(1)[0] if counts else (1, 0)
        ranked.append(((count > 1, agreeing, count in header_counts), pattern, count))
    return max(ranked, key=lambda entry: entry[0])[1:]


def _column_spans(lines: Sequence[str], pattern: re.Pattern[str], count: int) -> list[Span]:
    """The characters that each column takes up; none where the columns do not line up."""
    rows = [[cell.span() for cell in pattern.finditer(line)] for line in lines]
    columns = zip(*(row for row in rows if len(row) == count), strict=True)
    spans = [(min(a for a, _ in cells), max(b for _, b in cells)) for cells in columns]
    apart = all(left[1] < right[0] for left, right in pairwise(spans))
    padded = any("  " in line for line in lines)
    return spans if apart and padded else []


def _header_splits(line: str) -> list[list[str]]:
    unlabelled = _LABEL.sub("", line)
    return [p.findall(text) for text in (unlabelled, line) for p in _HEADER_PATTERNS]


def _odd_line(
    line: str, row: list[str], count: int, spans: list[Span], heads_data: bool
) -> list[str]:
    share = _number_share(line)
    if share > 0 and len(row) == count:
        return row
    if share >= 0.5:
        placed = _by_position(line, spans) if len(row) < count else []
        return placed if sum(map(bool, placed)) == len(row) else row
    if not heads_data:
        return [line]
    fitting = (names for names in _header_splits(line) if len(names) == count)
    return next(fitting, None) or _by_position(line, spans) or [line]


def _by_position(line: str, spans: list[Span]) -> list[str]:
    """Each word goes to the column that it overlaps most, or else is nearest to."""
    cells: list[list[str]] = [[] for _ in spans]
    for word in _WORDS.finditer(line[:5000]) if spans else ():
        overlaps = [min(end, word.end()) - max(start, word.start()) for start, end in spans]
        cells[overlaps.index(max(overlaps))].append(word[0])
    return [" ".join(words) for words in cells]
