"""Finding the character that separates the columns of a text."""

import csv
import re
from collections import Counter

from thermofit.errors import InputError
from thermofit.readers import limits
from thermofit.readers.aligned import grid_of_aligned
from thermofit.readers.decoding import plain_characters
from thermofit.readers.document import Reading
from thermofit.readers.grid import ALIGNED, Grid, grid_of_text

_CANDIDATES = ("\t", ";", "|", ",", ALIGNED)  # the first that does about as well as any wins
_NAMED = {"tab": "\t", "\\t": "\t", "space": ALIGNED, "comma": ",", "semicolon": ";"}
_VALUE = re.compile(
    r"[-+]?(?:\d{1,3}(?:[ \xa0\u202f'’.,]\d{3})+|\d*)(?:[.,]\d*)?(?:[eEdD][-+]?\d+)? ?%?"
    r"|(?:\d{1,4}[-./]\w{1,9}[-./]\d{1,4},?[ T]*)?(?:\d+:[\d:]+(?:[.,]\d+)?[-+:\d A-Z]{0,10})?"
)
_GLUED = re.compile(r"[;|]|,\S*\d|\d\S*,")  # two cells with another separator between them
_SAMPLED = 120


def grid_of(text: str, reading: Reading) -> Grid:
    text = plain_characters(text)
    given = reading.options.separator
    separator = _NAMED.get(given.lower(), given) if given else _detect(text)
    if separator in ('"', "\n", "\r"):
        raise InputError(f"setting 'separator' cannot be {separator!r}. Give one such as ';'.")
    if separator != ALIGNED:
        return grid_of_text(text, separator)
    middle = text[text.rfind("\n", 0, len(text) // 2) + 1 :].partition("\n")[0]
    limits.within(len(middle.split()), limits.COLUMNS, "columns", reading.file)
    return grid_of_aligned(text)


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
    size = min(_SAMPLED, max(8, 2000 * len(lines) // max(1, sum(map(len, lines)))))
    return lines[:: max(1, len(lines) // size)] + lines[-3:]


def _detect(text: str) -> str:
    lines = _sample_lines(text)
    scores, digits = {}, _digits(lines)
    for separator in _CANDIDATES:
        scores[separator] = _score(
            [line for line in lines if separator in line or separator == ALIGNED], separator
        )
        if scores[separator] >= 0.8 * digits and separator != ALIGNED:
            return separator
    best = next(s for s in _CANDIDATES if scores[s] >= 0.8 * max(scores.values()))
    if best != ALIGNED or any("  " in line.strip() for line in lines):
        return best
    # Labels such as "Run 12" split well at their spaces, but the header tells otherwise.
    names = [line for line in text[:20_000].split("\n")[:50] if not re.search(r"\b\d", line)]
    for separator in _CANDIDATES[:-1]:
        usual = Counter(line.count(separator) for line in lines).most_common(1)[0][0]
        if scores[separator] and usual and any(line.count(separator) == usual for line in names):
            return separator
    return ALIGNED


def _score(lines: list[str], separator: str) -> int:
    """The digits that fall in well-formed values, in lines that split into equally many cells."""
    by_width: Counter[int] = Counter()
    for line in lines:
        cells = [cell.strip() for cell in _split(line, separator)]
        if len(cells) < 2:
            continue
        values = [cell for cell in cells if _VALUE.fullmatch(cell[:60])]
        if separator == "," and re.search(r"\d(?:\t|  +)-?\d", line):
            continue  # these are decimal commas
        if separator != ALIGNED:
            by_width[0] += _digits(values)  # empty cells are often left off the end of a row
        elif not any(_GLUED.search(cell[:100]) for cell in set(cells).difference(values)):
            by_width[len(cells)] += _digits(values)
    return max(by_width.values(), default=0)


def _split(line: str, separator: str) -> list[str]:
    if separator == ALIGNED:
        return re.findall(r"[^ \t]+", line)
    if '"' in line:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(separator)


def _digits(values: list[str]) -> int:
    joined = "".join(values)
    return sum(map(joined.count, "0123456789"))
