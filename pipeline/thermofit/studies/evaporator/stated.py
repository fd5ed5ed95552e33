"""A table's own derived columns, compared with the values worked out here."""

from collections.abc import Mapping

import numpy as np

from thermofit.arrays import Array
from thermofit.readers import Column, numbers, values_in
from thermofit.readers.lookup import find_columns
from thermofit.results import Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.evaporator.roles import Role
from thermofit.studies.evaporator.trials import MOST_NAMED, Trials
from thermofit.units import compatible, convert, pretty

PREFIXES = ("printed", "stated", "reported", "published", "given", "calculated", "calc")
TOLERANCE = 0.02  # beyond the rounding of the table's last digit


def stated_column(trials: Trials, name: str, role: Role) -> Column | None:
    """A column that is no input, and is named as this quantity with or without a prefix."""
    for base in (name, *role.aliases):
        marked = (form for word in PREFIXES for form in (f"{word}_{base}", f"{base}_{word}"))
        for header in (base, *marked):
            for column in find_columns(trials.table, header, trials.settings.columns):
                is_input = any(column is other for other in trials.used)
                if column.kind == "number" and not is_input and compatible(column.unit, role.unit):
                    return column
    return None


def compare_stated(trials: Trials, ours: Mapping[str, Array], roles: Mapping[str, Role]) -> None:
    """``ours`` has a value for every row of the table; only the sound rows are compared."""
    rows: list[Row] = []
    for name, role in roles.items():
        column = stated_column(trials, name, role) if name in ours else None
        if column is None:
            continue
        theirs = values_in(column, role.unit, role.difference)
        compared = trials.good & np.isfinite(theirs) & np.isfinite(ours[name]) & (ours[name] != 0)
        if not compared.any():
            continue
        rounding = convert(_last_digit(column) / 2, column.unit, role.unit, role.difference)
        with np.errstate(all="ignore"):
            gaps = np.where(compared, theirs / ours[name] - 1, 0.0)
            differs = compared & (np.abs(gaps) > TOLERANCE + rounding / np.abs(ours[name]))
        rows.append(
            {
                "quantity": name,
                "column": column.header,
                "compared": int(compared.sum()),
                "differing": int(differs.sum()),
                "largest_difference": gaps[np.abs(gaps).argmax()],
            }
        )
        if differs.any():
            message = _mismatch(trials, column, role, theirs, ours[name], differs)
            trials.analysis.warn("stated-value-differs", message)
    if rows:
        trials.analysis.add_table("stated", rows, {"largest_difference": ""})


def stated_section() -> Section:
    headings = (
        Heading("column", "Column"),
        Heading("compared", "Rows compared", decimals=0),
        Heading("differing", "Rows that differ", decimals=0),
        Heading("largest_difference", "Largest difference", "%", decimals=2),
    )
    text = (
        "The table carries derived columns of its own. They are not used, only compared with the "
        f"values worked out here; a row differs beyond {100 * TOLERANCE:g} % and its rounding."
    )
    return Section(
        "The table's own results", (text,), tables=(TableView("stated", "Comparison", headings),)
    )


def _last_digit(column: Column) -> float:
    """The place of the last digit that the column shows, up to units."""
    values = numbers(column)
    values = values[np.isfinite(values)]
    for decimals in range(13):
        if np.allclose(values.round(decimals), values, rtol=1e-12, atol=0):
            return 10.0**-decimals
    return 0.0


def _mismatch(
    trials: Trials, column: Column, role: Role, theirs: Array, ours: Array, differs: Array
) -> str:
    rows, unit = np.flatnonzero(differs), f" {pretty(role.unit)}".rstrip()
    cases = "; ".join(
        f"{trials.name(row)} states {theirs[row]:.5g}{unit}, but its readings give {ours[row]:.4g}"
        for row in rows[:MOST_NAMED]
    )
    more = f"; and {rows.size - MOST_NAMED} more rows" if rows.size > MOST_NAMED else ""
    return (
        f"Column '{column.name}' disagrees with the reduction: {cases}{more}. The value from the "
        "readings is used. Check the table's arithmetic."
    )
