"""Finding the character that separates the columns of a text."""

import csv
import re
from collections import Counter

from thermofit.errors import InputError
from thermofit.readers.aligned import grid_of_aligned
from thermofit.readers.document import Reading
from thermofit.readers.grid import ALIGNED, Grid, grid_of_text

_CANDIDATES = ("\t", ";", "|", ",", ALIGNED)  # the first that does about as well as any wins
_NAMED = {"tab": "\t", "\\t": "\t", "space": ALIGNED, "comma": ",", "semicolon": ";"}
_VALUE = re.compile(
    r"[-+]?(?:\d{1,3}(?:[ \xa0\u202f'’.,]\d{3})+|\d*)(?:[.,]\d*)?(?:[eEdD][-+]?\d+)? ?%?"
    r"|(?:\d{1,4}[-./]\w{1,9}[-./]\d{1,4},?[ T]*)?(?:\d+:[\d:]+(?:[.,]\d+)?[-+:\d A-Z]{0,10})?"
)
_SAMPLED = 120


def grid_of(text: str, reading: Reading) -> Grid:
    given = reading.options.separator
    separator = _NAMED.get(given.lower(), given) if given else _detect(_sample_lines(text))
    if separator in ('"', "\n", "\r"):
        raise InputError(f"setting 'separator' cannot be {separator!r}. Give one such as ';'.")
    return grid_of_aligned(text) if separator == ALIGNED else grid_of_text(text, separator)


def _sample_lines(text: str) -> list[str]:
    """Lines with digits from all over the text, as the header may have a separator of its own."""
    if len(text) < 20_000:
        lines = text.split("\n")
    else:
        starts = {text.find("\n", at) + 1 for at in range(0, len(text), len(text) // _SAMPLED)}
        lines = [text[start : start + 20_000].partition("\n")[0] for start in sorted(starts)]
    lines = [line for line in lines if re.search(r"\d", line)]
    if not lines:  # a short table above a great many empty rows
        lines = [line for line in text[:20_000].split("\n") if re.search(r"\d", line)]
    size = min(_SAMPLED, max(8, 4000 * len(lines) // max(1, sum(map(len, lines)))))
    return lines[:: max(1, len(lines) // size)] + lines[-3:]


def _detect(lines: list[str]) -> str:
    scores = {separator: _score(lines, separator) for separator in _CANDIDATES}
    return next(s for s in _CANDIDATES if scores[s] >= 0.8 * max(scores.values()))


def _score(lines: list[str], separator: str) -> int:
    """The digits that fall in well-formed values, in lines that split into equally many cells."""
    by_width: Counter[int] = Counter()
    for line in lines:
        if separator == ALIGNED:
            cells = line.split()
        elif '"' in line:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        else:
            cells = line.split(separator)
        if len(cells) > 1:
            values = [cell for cell in map(str.strip, cells) if _VALUE.fullmatch(cell[:60])]
            # Empty cells are often left off the end of a row, but spaces must be regular.
            width = len(cells) if separator == ALIGNED else 0
            by_width[width] += sum(map(str.isdigit, "".join(values)))
    return max(by_width.values(), default=0)
