"""Finding a column, getting its values in a unit, and counting the rows that it spoils."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.readers.document import Column, Table
from thermofit.units import convert
from thermofit.wording import listed

Chosen = Mapping[str, str | Sequence[str]]  # the ``columns`` setting


@lru_cache(maxsize=16384)
def folded(name: str) -> str:
    """A name with its case, spacing and brackets taken out.

    >>> folded("Hot In, °C") == folded("hot_in [°C]")
    True
    """
    return re.sub(
        r"[\s_()\[\],]|(?<=\w)-(?=\w)", "", unicodedata.normalize("NFKC", name)
    ).casefold()


def matching(columns: Sequence[Column], name: str) -> list[Column]:
    """The columns that a name fits best: to the letter if any does, else loosely."""
    key = folded(name)
    return (
        [column for column in columns if column.header == name]
        or [column for column in columns if column.name == name]
        or [column for column in columns if folded(column.header) == key]
        or [column for column in columns if folded(column.name) == key]
        or [column for column in columns if key in map(folded, column.aliases)]
    )


def column_named(table: Table, name: str) -> Column:
    """The column with this header, with or without its unit, in any case and spacing."""
    found = matching(table.columns, name)
    if not found:
        raise InputError(f"{table.file}: there is no column '{name}'. {_offer(table, name)}")
    return _only(found, name)


def _only(found: Sequence[Column], name: str) -> Column:
    if len(found) > 1:
        headers = " and ".join(f"'{column.header}'" for column in found[:6])
        raise InputError(
            f"{found[0].file}: '{name}' could be {headers}. Choose one by its whole header "
            f'in the settings, as in columns: {{{name}: "{found[0].header}"}}.'
        )
    return found[0]


def _offer(table: Table, name: str) -> str:
    nearest = suggest(name, (column.name for column in table.columns))
    headers = (f"'{column.header}'" for column in table.columns)
    listing = f"The columns are {listed(headers, 30)}."
    return f"{nearest} {listing}" if nearest.startswith("Did") else listing


def find_columns(table: Table, name: str, columns: Chosen | None = None) -> tuple[Column, ...]:
    """Every column for a role or a name: as ``columns`` chooses, else by role, else by header."""
    chosen = (columns or {}).get(name)
    if chosen is not None:
        headers = [chosen] if isinstance(chosen, str) else chosen
        found = tuple(column_named(table, header) for header in headers)
        # A date and a time of day in two columns were joined on reading: either has both.
        return found[:1] if all(column.kind == "datetime" for column in found) else found
    by_role = [column for column in table.columns if column.role == name]
    return tuple(by_role or matching(table.columns, name))


def find_column(table: Table, name: str, columns: Chosen | None = None) -> Column | None:
    """The one column for a role or a name, or None."""
    found = find_columns(table, name, columns)
    return _only(found, name) if found else None


def require_column(table: Table, name: str, columns: Chosen | None = None) -> Column:
    """The one column for a role or a name, or an error that says how to choose it."""
    column = find_column(table, name, columns)
    if column is None:
        raise InputError(
            f"{table.file}: no column was recognised as '{name}'. {_offer(table, name)} "
            f"Name it in the settings, as in columns: {{{name}: HEADER}}."
        )
    return column


def checked(column: Column) -> Column:
    """The column, unless an ambiguity in it was put off until its use."""
    if column.problem:
        raise InputError(column.problem)
    return column


def numbers(column: Column) -> Array:
    """The values in the file's own unit, with NaN for bad cells."""
    if checked(column).kind == "number":
        return column.values
    examples = column.values[~column.missing][:1]
    holds = "dates" if column.kind == "datetime" else "text"
    raise InputError(
        f"{column.file}: column '{column.header}' holds {holds}"
        + "".join(f" such as '{example}'" for example in examples)
        + ", not numbers. Choose another with the 'columns' setting."
    )


def values_in(column: Column, unit: str, difference: bool = False) -> Array:
    """The values in ``unit``, with NaN for bad cells."""
    values = numbers(column)
    example = f'units: {{"{column.name}": {"degC" if unit == "K" else unit or "%"}}}'
    if unit and not column.unit:
        raise InputError(
            f"{column.file}: column '{column.header}' has no unit. "
            f"Give it with the 'units' setting, as in {example}."
        )
    try:
        with np.errstate(over="ignore"):
            return convert(values, column.unit, unit, difference)
    except InputError as error:
        raise InputError(
            f"{column.file}, column '{column.header}': {error} "
            f"If the file's unit is wrong, correct it with the 'units' setting, as in {example}."
        ) from None


def usable_rows(columns: Iterable[Column]) -> tuple[Array, dict[str, int]]:
    """A mask of the rows that are good in all of these columns, and the others by cause.

    A row counts once, under the first cause that struck it.
    """
    used = [checked(column) for column in columns]
    good = np.ones(len(used[0].values), dtype=bool)
    counts: dict[str, int] = {}
    for column in used:
        for cause, rows in (*column.bad.items(), ("blank cell", np.flatnonzero(column.missing))):
            if struck := int(good[rows].sum()):
                counts[cause] = counts.get(cause, 0) + struck
                good[rows] = False
    return good, counts
