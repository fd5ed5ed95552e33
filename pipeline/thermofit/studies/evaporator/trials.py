"""A table of trials: each quantity from its column or its setting, and the rows that are sound."""

from collections.abc import Mapping

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.readers import Column, Table, find_column, usable_rows, values_in
from thermofit.studies.evaporator.roles import Role
from thermofit.studies.evaporator.settings import Settings
from thermofit.studies.study import Analysis

LABELS = ("mode", "trial", "point", "record")
MOST_NAMED = 5


def role_column(
    table: Table, name: str, role: Role, chosen: Mapping[str, str | tuple[str, ...]]
) -> Column | None:
    """The column that ``columns`` chooses under any of the role's names, else one so headed."""
    names = sorted((name, *role.aliases), key=lambda each: each not in chosen)
    return next(filter(None, (find_column(table, each, chosen) for each in names)), None)


class Trials:
    """Values are in SI, with one entry for every row of the table and NaN where it has none."""

    def __init__(
        self, table: Table, settings: Settings, roles: Mapping[str, Role], analysis: Analysis
    ) -> None:
        self.table, self.settings, self.roles, self.analysis = table, settings, roles, analysis
        self.good = np.ones(table.rows, bool)
        self.causes = np.full(table.rows, "", dtype=object)
        self.used: list[Column] = []
        found = (find_column(table, name, settings.columns) for name in LABELS)
        self.label = next(filter(None, found), None)

    def check_roles(self, derived: Mapping[str, Role]) -> None:
        known = [*self.roles, *derived, *LABELS, "run", "rig"]
        aliases = {alias for role in self.roles.values() for alias in role.aliases}
        for name in self.settings.columns:
            if name not in (*known, *aliases, self.settings.variable):
                raise InputError(f"Setting 'columns': '{name}' is no role. {suggest(name, known)}")

    def column(self, name: str) -> Column | None:
        return role_column(self.table, name, self.roles[name], self.settings.columns)

    def has(self, *names: str) -> bool:
        return all(self._setting(name) is not None or self.column(name) for name in names)

    def get(self, name: str, unit: str | None = None, *, needed: bool = True) -> Array:
        """A bad cell sets its row aside, unless the quantity is not ``needed`` for the row."""
        role, given, column = self.roles[name], self._setting(name), self.column(name)
        if given is not None:
            if column is not None and all(column is not other for other in self.used):
                self.used.append(column)
                message = f"The setting '{name}' is used in place of the column '{column.header}'."
                self.analysis.note("setting-over-column", message)
            return np.full(self.table.rows, float(given))
        if column is None:
            raise self.missing(name)
        values = self.read(column, role.unit if unit is None else unit, role.difference, needed)
        sound = values >= 0 if role.may_be_zero else values > 0
        if needed:
            state = "negative" if role.may_be_zero else "zero or negative"
            self.exclude(~sound, f"{column.name} is {state}")
        return np.where(sound, values, np.nan)

    def optional(self, name: str, default: float | Array = np.nan, *, needed: bool = True) -> Array:
        if self.has(name):
            return self.get(name, needed=needed)
        return np.full(self.table.rows, default)

    def read(
        self, column: Column, unit: str, difference: bool = False, needed: bool = True
    ) -> Array:
        values = values_in(column, unit, difference)
        self.used.append(column)
        if needed:
            for cause, rows in column.bad.items():
                self.exclude(np.isin(np.arange(self.table.rows), rows), cause)
            self.exclude(~usable_rows([column])[0], "blank cell")
        return values

    def missing(self, *names: str) -> InputError:
        """The error for a quantity that any one of ``names`` would have given."""
        name = names[0]
        headers = ", ".join(f"'{column.header}'" for column in self.table.columns[:30])
        setting = f", or add the setting '{name}'" if name in Settings.model_fields else ""
        return InputError(
            f"{self.table.file}: nothing gives {' or '.join(map(repr, names))}. Name its column, "
            f"as in columns: {{{name}: HEADER}}{setting}. "
            f"The columns are {headers}."
        )

    def exclude(self, rows: Array, cause: str) -> Array:
        """Set these rows aside; the answer marks those that were sound until now."""
        struck = self.good & rows
        self.causes[struck] = cause
        self.good = self.good & ~struck
        return struck

    def name(self, row: int | np.integer) -> str:
        if self.label is None or self.label.missing[row]:
            return self.table.place(int(row))
        return f"{self.label.name} {str(self.label.values[row]).removesuffix('.0')}"

    def names(self, rows: Array) -> str:
        found = np.flatnonzero(rows)
        more = f" and {found.size - MOST_NAMED} more" if found.size > MOST_NAMED else ""
        return "; ".join(self.name(row) for row in found[:MOST_NAMED]) + more

    def identity(self, rows: Array) -> dict[str, Array]:
        """The columns by which these rows are found again in the user's table."""
        columns = {"line": self.table.lines[rows]}
        if self.table.row_files is not None:
            columns = {"file": self.table.row_files[rows], **columns}
        if self.label is None:
            return columns
        values = self.label.values[rows]
        whole = self.label.kind == "number" and bool((values == values.round()).all())
        return {self.label.name: values.astype(int) if whole else values, **columns}

    def close(self, advice: str = "") -> None:
        """Record the rows set aside. It is an error if none is left."""
        counts = {
            cause: int(np.sum(self.causes == cause))
            for cause in dict.fromkeys(self.causes[~self.good])
        }
        if not self.good.any():
            listed = "; ".join(f"{cause} ({rows})" for cause, rows in counts.items())
            raise InputError(f"{self.table.file}: no row is usable: {listed}. {advice}".strip())
        for cause, rows in counts.items():
            self.analysis.set_aside(cause, rows)
        if counts:
            rows_aside = {**self.identity(~self.good), "cause": self.causes[~self.good]}
            self.analysis.add_table("points_set_aside", rows_aside, {})

    def _setting(self, name: str) -> float | None:
        return getattr(self.settings, name, None)
