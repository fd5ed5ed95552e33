"""Cells to numbers: decimal marks, thousands, and the words that stand in for a reading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from thermofit.arrays import Array
from thermofit.readers import cells as text_cells
from thermofit.readers.cells import Cells, matches
from thermofit.units import is_unit, normalise

NO_READING = re.compile(
    r"(?i)[-–—?*#._ ]+|#.*[!?]|#?n[/.]?[ad]\.?|[-+]?(?:nan|inf(?:inity)?|1\.#\w+)|null|none|<na>"
    r"|\[-?\d+\].*|bad\b.*|i/o timeout|pt created|no (?:data|sample|result|value|good data.*)"
    r"|shutdown|intf shut|comm fail\w*|scan off|calc (?:failed|off)|configure|not connect\w*"
    r"|(?:over|under) ?(?:range|flow)|out of serv\w*|arc off-line|err(?:or)?|fail(?:ed)?|invalid"
    r"|missing|timeout|offline|unit down|ovf|#?н/д|нет(?: данных)?|нема\w*(?: даних)?|ошибка"
    r"|помилка|обрыв|обрив|fehler|ungültig|kein wert|k\.a\.|#nv"
)
_SENTINELS = (-9999.0, -99999.0, -999999.0, -9999.9, -9999.99, -999.0, -999.9, -999.25, -32768.0)
_OVERFLOW = 9e36  # data loggers write 9.9E+37 for an open input
_GLIMPSE = 2000  # cells that usually prove a decimal mark
_OTHER_MINUS = r"^(?:\(([0-9][0-9., ]*)\)|([0-9][0-9., ]*)-|(?:[–—‐‑]|- ) ?([0-9].*))$"
_GAP = "[ \xa0\u202f\u2009'’]"
_EXPONENT = "(?:[eEdD][-+]?[0-9]+)?"
_WITH_UNIT = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?\s*(\D.{0,12})")


@dataclass(frozen=True)
class Numbers:
    values: Array
    bad: dict[str, Array] = field(default_factory=dict)


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _pattern(mark: str) -> str:
    """A number with this decimal mark, whose thousands may be set off."""
    grouped = f"[1-9][0-9]{{0,2}}(?:(?:[{_other(mark)}]|{_GAP})[0-9]{{3}})+"
    lakhs = f"[1-9][0-9]?(?:[{_other(mark)}][0-9]{{2}})+[{_other(mark)}][0-9]{{3}}"
    return f"[-+]?(?:(?:[0-9]+|{grouped}|{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+){_EXPONENT}"


def plain_numbers(cells: Cells | Array) -> Array | None:
    """The values, if every cell is a number as a program would write it."""
    if isinstance(cells, np.ndarray):
        return cells
    try:
        pc.cast(cells[:8], pa.float64())  # a failure on all the cells is slow
        return text_cells.to_numpy(pc.cast(cells, pa.float64()), np.float64)
    except pa.ArrowInvalid:
        return None


def decimal_marks(cells: Cells) -> tuple[set[str], int | None]:
    """The decimal marks that the cells prove, and the first cell that reads two ways."""
    if len(cells) > _GLIMPSE and len(proved := decimal_marks(cells[:_GLIMPSE])[0]) == 1:
        return proved, None
    present = {mark for mark in ".," if ord(mark) in text_cells.raw(cells)[1]}
    if not present:
        return set(), None
    point, comma = matches(cells, _pattern(".")), matches(cells, _pattern(","))
    proved = {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}
    both = np.flatnonzero(point & comma)
    two_ways = both[matches(text_cells.take(cells, both), ".*[.,].*")]
    return proved, int(two_ways[0]) if len(two_ways) else None


def parse_numbers(cells: Cells, mark: str) -> Numbers:
    """Correctly rounded values. A cell that can be read only with the other mark is read so."""
    values = np.full(len(cells), np.nan)
    waiting = np.flatnonzero(~text_cells.blank(cells))
    for decimal, respelt in ((mark, False), (mark, True), (_other(mark), True)):
        if not len(waiting):
            break
        part = text_cells.take(cells, waiting)
        if respelt:
            part = pc.replace_substring_regex(part, _OTHER_MINUS, r"-\1\2\3")
            part = pc.replace_substring_regex(part, r" ?[×x*·] ?10\^([-+]?[0-9]+)$", r"e\1")
        fits = matches(part, _pattern(decimal))
        values[waiting[fits]] = _cast(text_cells.take(part, fits), decimal)
        waiting = waiting[~fits]
    return screened(values, _causes(text_cells.take(cells, waiting), waiting))


def _cast(cells: Cells, mark: str) -> Array:
    present = np.bincount(text_cells.raw(cells)[1], minlength=256) > 0
    if present[[ord(_other(mark)), ord(" "), ord("'")]].any() or present[128:].any():
        cells = pc.replace_substring_regex(cells, f"[{_other(mark)}]|{_GAP}", "")
    for written, meant in ((",", "."), ("d", "e"), ("D", "e")):
        if present[ord(written)]:
            cells = pc.replace_substring(cells, written, meant)
    return text_cells.to_numpy(pc.cast(cells, pa.float64()), np.float64)


def _causes(cells: Cells, rows: Array) -> dict[str, Array]:
    """The commonest words by name, and the rest together."""
    words, codes = text_cells.distinct(cells)
    common = np.argsort(-np.bincount(codes), kind="stable")[:8]
    bad = {f"'{words[code][:30]}' in place of a number": rows[codes == code] for code in common}
    named = np.concatenate([rows[:0], *bad.values()])
    if len(named) < len(rows):
        bad["other text in place of a number"] = np.setdiff1d(rows, named)
    return bad


def screened(values: Array, bad: dict[str, Array]) -> Numbers:
    """With the codes for a missing reading set aside, where they lie far from the readings."""
    if not len(values) or (values.min() > -999 and values.max() < _OVERFLOW):
        return Numbers(values, bad)
    coded = np.isin(values, _SENTINELS) | (np.abs(values) == 9.9e37) | np.isinf(values)
    if coded.any():
        lowest = np.min(values[~coded & ~np.isnan(values)], initial=0.0)
        for code in np.unique(values[coded]):
            if abs(code) > _OVERFLOW or code < 2 * lowest:
                rows = np.flatnonzero(values == code)
                bad = bad | {f"{code:g} in place of a reading": rows}
                values[rows] = np.nan
    return Numbers(values, bad)


def mostly_numbers(cells: Cells, numbers: Numbers) -> bool:
    """Whether numbers are no rarer than the words that do not stand for a missing reading."""
    unread = np.isnan(numbers.values) & ~text_cells.blank(cells)
    good = int(np.count_nonzero(~np.isnan(numbers.values)))
    if good >= unread.sum():
        return True
    words, codes = text_cells.distinct(text_cells.take(cells, unread))
    if len(words) > 200:
        return False
    is_text = np.array([not (NO_READING.fullmatch(w) or re.match(r"-9+\b", w)) for w in words])
    return good >= is_text[codes].sum()


def without_unit(cells: Cells, examples: Sequence[str]) -> tuple[Cells, str]:
    """Cells such as ``12.5 mg`` as bare numbers, and their common unit."""
    suffixes = [found[1] for text in examples if (found := _WITH_UNIT.fullmatch(text))]
    suffixes = [suffix for suffix in suffixes if re.match(r"[^\W\d]|[%°]", suffix)]
    if 2 * len(suffixes) <= len(examples) or len(set(suffixes)) > 1 or not is_unit(suffixes[0]):
        return cells, ""
    bare = pc.utf8_trim_whitespace(pc.replace_substring(cells, suffixes[0], ""))
    return bare, normalise(suffixes[0])


def first_ruined(cells: Cells, values: Array, is_small: bool) -> int | None:
    """A cell such as 50.026.184, where a spreadsheet took the decimal point for thousands.

    Dropped zeros make such a column jump tenfold; ``is_small`` says that it cannot be millions.
    """
    if not (np.abs(values) >= 1e6).any():
        return None
    grouped = matches(cells, "[-+]?[0-9]{1,3}(?:(?:[.][0-9]{3}){2,}|(?:,[0-9]{3}){2,})")
    if not grouped.any() or (values[grouped] % 1000 == 0).any():
        return None
    steps = np.abs(np.diff(np.log10(np.abs(values[np.isfinite(values) & (values != 0)]))))
    tenfold = (steps > 0.9) & (np.abs(steps - np.round(steps)) < 0.01)
    smooth = len(steps) > 4 and np.mean(np.abs(steps - np.round(steps)) < 0.01) > 0.8
    return int(np.argmax(grouped)) if is_small or (smooth and tenfold.sum() > 1) else None
