"""How a named model gets from a table to a formula study. A model overrides what it needs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.models.catalogue import NamedModel, Symbol
from thermofit.readers import Column, Table, elapsed, find_column, require_column, values_in
from thermofit.results import Parameter, Row
from thermofit.studies.formula.named_settings import Given
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted
from thermofit.studies.study import Analysis
from thermofit.units import compatible, parse_quantity

_PLAINLY_PERCENT = 1.5


class Recipe:
    takes: ClassVar[tuple[str, ...]] = ("conditions", "window")  # of the named-model settings
    converts: ClassVar[bool] = True  # the columns, to the units of the roles

    def __init__(
        self, model: NamedModel, table: Table, settings: Settings, analysis: Analysis
    ) -> None:
        self.model, self.table, self.settings, self.analysis = model, table, settings, analysis
        self.symbols: dict[str, Symbol] = dict(model.parameters)

    def columns(self) -> dict[str, Column]:
        """The columns of the formula, by their names in it."""
        return {role: self.column(role) for role in self.model.roles}

    def fitting_settings(self, columns: dict[str, Column]) -> Settings:
        return self.settings_with(formula=self.model.formula)

    def arrange(self, samples: Sequence[Sample], response: str) -> list[Sample]:
        """The rows to fit: those whose response lies in the window."""
        low, high = self.window(samples[0].units[response])
        inside = [(s.columns[response] >= low) & (s.columns[response] <= high) for s in samples]
        return self.kept(samples, inside, "outside the window")

    def derived(self, fitted: Fitted) -> dict[str, Parameter]:
        return {}

    def report(self, fits: Sequence[Fitted]) -> None:
        """Add any further tables for the fits that are not rejected."""

    def settings_with(self, **changes: Any) -> Settings:
        return self.settings.model_copy(update=changes)

    def find(self, role: str) -> Column | None:
        """The role's column as it was read: by the settings, its header, or else its unit."""
        symbol = self.model.roles[role]
        if found := find_column(self.table, role, self.settings.columns):
            return found
        suited = [c for c in self.table.columns if compatible(c.unit, symbol.unit)]
        # One letter, such as t, names a role only together with a unit that suits it.
        named = [
            column
            for column in self.table.columns
            if column.name.casefold() in symbol.headers and (column in suited or column.name[1:])
        ]
        alike = [each for each in self.model.roles.values() if compatible(each.unit, symbol.unit)]
        guesses = named or (suited if symbol.unit and len(alike) == 1 else [])
        if len(guesses) != 1:
            return None
        self.analysis.note("column-matched", f"'{guesses[0].header}' was read as the {role}.")
        return guesses[0]

    def column(self, role: str, found: Column | None = None) -> Column:
        """The role's values in its unit, from ``conditions`` or from the table."""
        symbol = self.model.roles[role]
        if role in self.settings.conditions:
            value = self._quantity(
                self.settings.conditions[role], symbol.unit, f"conditions.{role}"
            )
            found = Column(role, role, symbol.unit, None, np.full(self.table.rows, value))
        found = found or self.require(role)
        values = elapsed(found) if role == "time" else values_in(found, symbol.unit)
        if symbol.fraction and np.mean(values > _PLAINLY_PERCENT) > 0.1:
            raise InputError(
                f"{self.table.file}: the {role} is a fraction, but '{found.header}' is above 1. "
                f'Give it as a percentage, as in units: {{"{found.name}": "%"}}.'
            )
        return replace(found, values=values, unit=symbol.unit)

    def require(self, role: str) -> Column:
        try:
            return self.find(role) or require_column(self.table, role, self.settings.columns)
        except InputError as error:
            meaning = self.model.roles[role].meaning
            raise InputError(
                f"{error} The role '{role}' is: {meaning}. One value for all rows goes in "
                "'conditions'."
            ) from None

    def window(self, unit: str) -> tuple[float, float]:
        return self.ends(self.settings.window, unit, "window") or (-np.inf, np.inf)

    def ends(
        self, given: Sequence[Given] | None, unit: str, key: str
    ) -> tuple[float, float] | None:
        """A range of the response. A bare number is in the response's own unit."""
        if given is None:
            return None
        low, high = sorted(
            end if isinstance(end, float) else self._quantity(end, unit, key) for end in given
        )
        return low, high

    def kept(self, samples: Sequence[Sample], rows: Sequence[Array], cause: str) -> list[Sample]:
        self.analysis.set_aside(cause, sum(int((~mask).sum()) for mask in rows))
        pairs = list(zip(samples, rows, strict=True))
        if not any(mask.any() for _, mask in pairs):
            raise InputError(f"{self.table.file}: no row can be fitted: all are {cause}.")
        if empty := [sample.label for sample, mask in pairs if not mask.any()]:
            self.analysis.warn("group-empty", f"Not fitted, being all {cause}: {', '.join(empty)}.")
        return [sample.take(mask) for sample, mask in pairs if mask.any()]

    @staticmethod
    def _quantity(given: Given, unit: str, key: str) -> float:
        try:
            return parse_quantity(given, unit)
        except InputError as error:
            raise InputError(f"Setting '{key}': {error}") from None


def interval_cells(quantity: Parameter) -> Row:
    low, high = quantity.ci95 or (None, None)
    return {"ci95_low": low, "ci95_high": high}


def is_determined(fitted: Fitted) -> bool:
    return all(each.status != "undetermined" for each in fitted.fit.parameters.values())
