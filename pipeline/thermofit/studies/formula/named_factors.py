"""The response and the factors of a planned experiment, in the table's own units."""

from collections.abc import Collection, Mapping
from typing import TypeVar

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import Column, column_named, find_columns
from thermofit.studies.formula.named_recipe import Recipe
from thermofit.wording import listed

MOST_FACTORS = 9

Term = TypeVar("Term")


class Experiment(Recipe):
    converts = False
    response: str
    factors: list[str]

    def could_be_factor(self, column: Column) -> bool:
        raise NotImplementedError

    def columns(self) -> dict[str, Column]:
        settings = self.settings
        named = [settings.response] if settings.response else []
        responses = self._chosen("response", named)
        factors = self._chosen("factors", settings.factors)
        other_uses = {*settings.group_by, settings.runs, settings.weights, settings.sigma}
        spare = [
            column
            for column in self.table.columns
            if column not in (*responses, *factors) and column.name not in other_uses
        ]
        if not factors:
            factors = [column for column in spare if self.could_be_factor(column)]
            self._tell("factors", factors, spare, bool(factors))
        if not responses:
            responses = [c for c in spare if c.kind == "number" and c not in factors]
            self._tell("response", responses, spare, len(responses) == 1)
        used = {column.name: column for column in (responses[0], *factors)}
        if len(used) <= len(factors) or len(factors) > MOST_FACTORS:
            raise InputError(
                f"Setting 'factors' must name 1 to {MOST_FACTORS} columns, all with names that "
                "differ from each other and from the response."
            )
        self.response, *self.factors = used
        return used

    def check_names(self, parameters: Collection[str]) -> None:
        for name in (name for name in (self.response, *self.factors) if name in parameters):
            raise InputError(
                f"{self.table.file}: the column '{name}' has the name of a constant of the "
                f"{self.model.name} model. Rename the column."
            )

    def _chosen(self, role: str, names: Collection[str]) -> list[Column]:
        chosen = [column_named(self.table, name) for name in names]
        return chosen or list(find_columns(self.table, role, self.settings.columns))

    def _tell(self, key: str, found: list[Column], spare: list[Column], clear: bool) -> None:
        if not clear:
            raise InputError(
                f"{self.table.file}: the {self.model.name} model needs the setting '{key}'. "
                f"Choose from {', '.join(repr(column.name) for column in spare[:30])}."
            )
        names = listed([f"'{column.header}'" for column in found], most=MOST_FACTORS)
        self.analysis.note("column-matched", f"Taken as the {key}: {names}.")


def independent(terms: Mapping[Term, Array]) -> list[Term]:
    """The terms, in order, that a constant and the earlier ones cannot imitate."""
    rows = len(next(iter(terms.values())))
    basis, kept = np.ones((rows, 1)) / np.sqrt(rows), []
    for term, column in terms.items():
        rest = column - basis @ (basis.T @ column)
        if np.linalg.norm(rest) > 1e-7 * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
            kept.append(term)
    return kept


def complete_rows(columns: Mapping[str, Column]) -> Array:
    good = ~np.any([column.missing for column in columns.values()], axis=0)
    if not good.any():
        raise InputError(f"No row has a value in all of {', '.join(columns)}.")
    return good
