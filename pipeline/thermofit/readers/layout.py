"""Finding the table in a grid: its header, its row of units, its data, and what surrounds them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import cells as text_cells
from thermofit.readers import limits
from thermofit.readers.document import Reading
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.headings import Heading, read_heading, unit_in_cell
from thermofit.readers.numerals import NO_READING

_SUMMARY = re.compile(
    r"(?i)(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|min(?:imum)?|max(?:imum)?|count"
    r"|st(?:an)?d\w*\.?(?: ?dev\w*)?|итого|всего|сумма|среднее|разом|всього|усього|сума|середнє"
    r"|summe|gesamt|mittelwert)\W*"
)
_NUMBER = re.compile(r"[-+]?[.,]?\d[-+\d.,:/ eE]*")
_COMMENT = "(?:#|//)(?: .*|[A-Za-z]{4}[^!?]*|[0-9].*)?"
_SEARCHED = 2000  # lines of text in which a header is looked for


@dataclass(frozen=True)
class Layout:
    top: int  # the first row of the header: all above it is title and metadata
    headings: dict[int, Heading]
    rows: Array
    dropped: dict[str, int]


def find_layout(
    grid: Grid, reading: Reading, start: int = 0, stop: int | None = None
) -> Layout | None:
    """The main table in a range of rows, or None if they hold no numbers."""
    stop = len(grid) if stop is None else stop
    given = reading.options.header_line
    if given and given >= len(grid):
        raise InputError(f"{reading.file}: 'header_line' is {given}, but no data lie below that.")
    core = _longest_run(grid, given or start, stop)
    if not len(core):
        return None
    limits.within(int(np.median(grid.widths[core])), limits.COLUMNS, "columns", reading.file)
    numeric = _numeric_columns(grid, core)
    header = _with_units_row(grid, given - 1) if given else _header(grid, core, numeric, start)
    headings = _headings(grid, header, core[core > max(header, default=-1)], reading)
    first = header[-1] + 1 if header else _first_row(grid, core, start)
    rows, dropped = _body(grid, header, numeric, np.arange(first, stop), reading)
    rows = _well_formed(grid, rows, max(headings, default=0) + 1, numeric, dropped)
    if not len(rows):
        return None
    if not header and (len(rows) < 2 or 2 * grid.values[rows].sum() < grid.filled[rows].sum()):
        return None  # prose
    headings = _with_unnamed(grid, headings, rows)
    if not header:
        reading.warn("no-header", "No line names the columns: they are column1, column2 and so on.")
    return Layout(header[0] if header else first, headings, rows, dropped)


def _longest_run(grid: Grid, start: int, stop: int) -> Array:
    """The unbroken run of rows that holds the most numbers; empty rows do not break it."""
    rows = start + np.flatnonzero(grid.filled[start:stop])
    values = grid.values[rows]
    if not values.any():
        return rows[:0]
    runs = np.cumsum(values == 0)
    # Rows made wholly of numbers count for more than a header's keys with their values.
    best = np.argmax(np.bincount(runs, weights=values * values / grid.filled[rows]))
    return rows[(runs == best) & (values > 0)]


def _numeric_columns(grid: Grid, core: Array) -> Array:
    rows = core[:: max(1, len(core) // 200)]
    width = min(int(grid.widths[rows].max()), limits.COLUMNS)
    share = np.array([grid.is_value[grid.places(index, rows)].mean() for index in range(width)])
    return np.flatnonzero(share >= min(0.5, share.max()))


def _names_over(row: list[str], numeric: Array) -> int:
    """How many of the columns of numbers have a word in this row."""
    cells = [row[index] for index in numeric if index < len(row) and row[index]]
    words = [cell for cell in cells if not _NUMBER.fullmatch(cell)]
    return 0 if all(map(NO_READING.fullmatch, words)) else len(words)


def _is_header(row: list[str], numeric: Array) -> bool:
    return 2 * _names_over(row, numeric) > len(numeric)


def _is_units(row: list[str]) -> bool:
    """Whether a row gives units. Its first cell may be a label, and t, m or h may be names."""
    cells = [cell for cell in row if cell]
    units = [cell for cell in cells if unit_in_cell(cell) is not None]
    if all(len(cell) == 1 and cell.isalpha() for cell in units):
        return bool(cells) and all(cell in "smghKCFWVAJN" for cell in cells)
    labelled = bool(row[0]) and row[0] not in units
    return 2 * len(units) > len(cells) - labelled


def _header(grid: Grid, core: Array, numeric: Array, start: int) -> list[int]:
    """The rows of the header, from the top down."""
    above = start + np.flatnonzero(grid.filled[start : core[0] + 1])
    texts = [int(row) for row in above[grid.filled[above] > grid.values[above]][-_SEARCHED:]]
    last = next((row for row in reversed(texts) if _is_header(grid.row(row), numeric)), None)
    if last is None or (last < core[0] and _heads_run(grid, core, numeric, last)):
        return _weak_header(grid, core, numeric, texts)
    names = grid.row(last)
    last = next(row for row in texts if grid.row(row) == names)  # it may be repeated on each page
    header = [last]
    for higher in reversed([row for row in texts if row < last][-3:]):
        row, gap = grid.row(higher), header[0] - higher
        named = _names_over(row, numeric)
        over_units = len(header) == 1 and gap <= 2 and _is_units(names)
        is_names = over_units and named >= max(min(2, len(numeric)), len(numeric) - 1)
        if not is_names and (gap > 1 or named < len(numeric) or len(row) < 3):
            break
        header.insert(0, higher)
    return _with_units_row(grid, last) if len(header) == 1 else header


def _heads_run(grid: Grid, core: Array, numeric: Array, rival: int) -> bool:
    """Whether the run's first row is itself a header, with numbers among its names."""
    first = grid.row(core[0])
    return _names_over(first, numeric[:1]) > 0 and len(grid.row(rival)) < len(first)


def _weak_header(grid: Grid, core: Array, numeric: Array, texts: list[int]) -> list[int]:
    """A header that names only some of the columns, or names them by numbers."""
    if _names_over(grid.row(core[0]), numeric) and len(core) > 1:
        return [int(core[0])]
    near = [row for row in texts if core[0] - 2 <= row < core[0]]
    return [row for row in near if grid.filled[row] > 1 or grid.separator == ","][-1:]


def _with_units_row(grid: Grid, row: int) -> list[int]:
    """A row of names, with the row of units below it if there is one."""
    below = row + 1 + np.flatnonzero(grid.filled[row + 1 : row + 3])[:1]
    cells = grid.row(below[0]) if len(below) else []
    has_units = cells and cells.count("1") == grid.values[below[0]] < grid.filled[below[0]]
    return [row, int(below[0])] if has_units and _is_units(cells) else [row]


def _headings(grid: Grid, header: list[int], core: Array, reading: Reading) -> dict[int, Heading]:
    rows = [grid.row(row) for row in header]
    if not rows:
        return {}
    limits.within(max(map(len, rows)), limits.COLUMNS, "columns", reading.file)
    unit_rows = [index for index in range(1, len(rows)) if _is_units(rows[index])]
    units = rows.pop(unit_rows[-1]) if unit_rows else []
    if rows[-1] and len(rows[-1][0]) > 1:
        rows[-1][0] = rows[-1][0].lstrip("#% ")
    if units and unit_in_cell(units[0]) is None:  # a label such as "Units"
        units[0] = ""
    rows[-1] = _with_groups(grid, header[0], rows[-1])
    shift = _shift(grid, header[-1], core, reading)
    headings = {}
    for index in range(max(map(len, rows))):
        names = [row[index] for row in rows if index < len(row) and row[index]]
        if names:
            heading = read_heading(names[-1], units[index] if index < len(units) else "")
            others = (*names[:-1], " ".join([*names[:-1], heading.name])) if names[1:] else ()
            headings[index + shift] = replace(heading, aliases=(*others[::-1], *heading.aliases))
    return headings


def _with_groups(grid: Grid, top: int, names: list[str]) -> list[str]:
    """Repeated names take that of the merged cell above them: "Hot side" over "in" and "out"."""
    groups = grid.row(top - 1) if top else []
    named = [name for name in names if name]
    if len(set(named)) == len(named) or not 2 <= len(set(groups) - {""}) <= len(named) / 2:
        return names
    groups += [""] * (len(names) - len(groups))
    filled: Iterable[str] = accumulate(groups, lambda left, own: own or left)
    joined = [
        f"{group} {name}".strip() if name else ""
        for group, name in zip(filled, names, strict=False)
    ]
    return joined if len(set(joined) - {""}) == len(named) else names


def _shift(grid: Grid, row: int, core: Array, reading: Reading) -> int:
    """1 where the header leaves out a first column of row labels, as R writes it."""
    rows = [grid.row(index) for index in core[:50]]
    extra = int(np.median([len(cells) for cells in rows] or [0])) - int(grid.widths[row])
    if extra <= 0:
        return 0
    if grid.separator == "," and not any(re.fullmatch(r"-?\d*\.\d+", c) for r in rows for c in r):
        raise InputError(
            f"{reading.file}, line {core[0] + 1}: there are more cells than the header has names, "
            "as if commas marked both decimals and columns. Export it with another separator, "
            "or set 'separator' or 'header_line'."
        )
    labels = [cells[0] for cells in rows if cells[1:2] != [""]]
    if extra == 1 and labels == [str(number + 1) for number in range(len(rows))]:
        return 1
    reading.warn(
        "short-header",
        f"Line {row + 1} has fewer names than the rows have cells. They count from the left.",
    )
    return 0


def _first_row(grid: Grid, core: Array, start: int) -> int:
    alike = grid.values[start : core[0] + 1] >= np.median(grid.values[core])
    return start + int(np.argmax(alike)) if alike.any() else int(core[0])


def _body(
    grid: Grid, header: list[int], numeric: Array, below: Array, reading: Reading
) -> tuple[Array, dict[str, int]]:
    """The rows of data among those below the header, and a count of the others."""
    is_data = grid.values[below] > 0
    names = [grid.row(row) for row in header]
    texts = np.flatnonzero(grid.filled[below] > grid.values[below])
    comments = texts[text_cells.matches(grid.column(0, below[texts]), _COMMENT)]
    if 2 * len(comments) < is_data.sum():  # else they are labels, as in #1, #2
        is_data[comments] = False
    end = len(below)
    for index in texts[~is_data[texts] | (grid.values[below[texts]] < len(numeric) / 2)][
        :_SEARCHED
    ]:
        row = grid.row(int(below[index]))
        if row in names:
            is_data[index] = False
        elif not is_data[index] and _starts_another_table(grid, below[index], numeric, names):
            end = int(index)
            reading.warn(
                "second-table",
                f"Another table starts at line {below[index] + 1} and was not read. "
                "Set 'header_line' to read it instead.",
            )
            break
    rows = below[:end][is_data[:end]]
    while len(rows) and is_footer(grid.row(rows[-1]), numeric[0]):
        rows = rows[:-1]
    last = rows[-1] if len(rows) else -1
    inside, filled = below <= last, grid.filled[below] > 0
    return rows, {
        "line of text among the data": int(np.sum(inside & filled & ~is_data)),
        "line below the table": int(np.sum(~inside & filled)),
        "empty row": int(np.sum(~filled & (inside | (grid.widths[below] > 1)))),
    }


def _starts_another_table(grid: Grid, row: int, numeric: Array, names: list[list[str]]) -> bool:
    cells = grid.row(row)
    if len(set(cells)) < 2 or not _is_header(cells, numeric[: len(cells)]):
        return False
    following = row + 1 + np.flatnonzero(grid.filled[row + 1 : row + 8])
    if not len(following) or any(grid.row(index) in names for index in following.tolist()):
        return False
    return bool(grid.values[following[:2]].any())


def is_footer(row: list[str], first_number: int) -> bool:
    label = next(cell for cell in row if cell)
    if _SUMMARY.fullmatch(label):
        return True
    is_word = label[0].isalpha() and not NO_READING.fullmatch(label)
    return is_word and row.index(label) == first_number


def _well_formed(
    grid: Grid, rows: Array, named: int, numeric: Array, dropped: dict[str, int]
) -> Array:
    """Without the rows whose cells may have slipped into the wrong columns."""
    if not len(rows) or not grid.separator:
        return rows
    widths = grid.widths[rows]
    usual = int(np.median(widths))
    if grid.separator == ALIGNED:
        wrong = widths != usual
    else:
        width = max(usual, named)
        wrong = widths > width
        beyond = grid.places(width, rows[wrong])
        last_is_text = numeric[-1] < width - 1
        wrong[wrong] = (grid.is_filled if last_is_text else grid.is_value)[beyond]
        # A file that was copied while it was written ends in the middle of a row.
        wrong[-1] |= rows[-1] == len(grid) - 1 and widths[-1] < widths[:-1].min(initial=usual)
    dropped["row with the wrong number of cells"] = int(wrong.sum())
    return rows[~wrong]


def _with_unnamed(grid: Grid, headings: dict[int, Heading], rows: Array) -> dict[int, Heading]:
    """With a name for each column that has cells but no header."""
    width = max(int(np.median(grid.widths[rows])), max(headings, default=-1) + 1)
    filled = [index for index in range(width) if grid.is_filled[grid.places(index, rows)].any()]
    if grid.separator == "\t" and len(filled) == len(headings) > 0 and width > max(headings) + 1:
        return dict(zip(filled, headings.values(), strict=True))  # lined up with extra tabs
    return {
        index: headings.get(index) or Heading(f"column{index + 1}", f"column{index + 1}")
        for index in sorted({*headings, *filled})
    }
