"""The rows of a criterion study, in the table's own units."""

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.readers import (
    Column,
    Table,
    find_column,
    numbers,
    require_column,
    usable_rows,
    values_in,
)
from thermofit.studies.criterion.recognise import usual_names
from thermofit.studies.criterion.settings import Settings
from thermofit.studies.shared.power_law_data import COEFFICIENT, PowerLaw, run_labels
from thermofit.studies.study import Analysis


def read_law(table: Table, settings: Settings, analysis: Analysis) -> tuple[PowerLaw, Table]:
    """The law's data, and the table cut to the rows that they came from."""
    response, typed = _names(table, settings, analysis)
    columns = _columns(table, settings, [response, *typed])
    response, *groups = columns
    spread = settings.uncertainty and require_column(table, settings.uncertainty, settings.columns)
    values = {name: numbers(column) for name, column in columns.items()}
    positive = [columns[name] for name in (columns if settings.error_model == "log" else groups)]
    good = _usable(table, list(columns.values()), positive + ([spread] if spread else []), analysis)
    if not (values[response][good] > 0).any():
        raise InputError(f"{table.file}: {response} is never above zero, as a power law must be.")
    table = table.take(good)
    law = PowerLaw(
        response,
        values[response][good],
        {name: values[name][good] for name in groups},
        _fixed(table, settings, columns),
        settings.error_model,
        units={name: column.unit for name, column in columns.items()},
        sigma=_sigma(spread, columns[response])[good] if spread else None,
        runs=run_labels(table, settings.columns),
        labels=[table.place(row) for row in range(table.rows)],
        ordered=True,
        errors=settings.errors,
    )
    return law, table


def _names(table: Table, settings: Settings, analysis: Analysis) -> tuple[str, list[str]]:
    usual_response, usual_groups = usual_names(table)
    response = settings.response or usual_response
    groups = list(settings.groups) or [name for name in usual_groups if name != response]
    if response is None or not groups:
        missing = (
            "'response', as in response: Nu"
            if response is None
            else "'groups', as in groups: [Re, Pr]"
        )
        headers = ", ".join(f"'{column.name}'" for column in table.columns[:30])
        raise InputError(f"{table.file}: add the setting {missing}. The columns are {headers}.")
    if not (settings.response and settings.groups):
        analysis.note(
            "groups-recognised",
            f"By their names, {response} is taken as the response and {', '.join(groups)} as the "
            "groups. The settings 'response' and 'groups' choose others.",
        )
    return response, groups


def _columns(table: Table, settings: Settings, typed: list[str]) -> dict[str, Column]:
    """The response and then the groups, by name. A group under ``fixed`` need not be listed."""
    found = [(name, require_column(table, name, settings.columns)) for name in typed]
    for name in settings.fixed:
        column = None if name == COEFFICIENT else find_column(table, name, settings.columns)
        if column is not None and all(column is not other for _, other in found):
            found.append((name, column))
    columns: dict[str, Column] = {}
    for name, column in found:
        if any(column is other for other in columns.values()):
            raise InputError(
                f"Settings 'response' and 'groups' name the column '{column.header}' twice. "
                "Name each column once."
            )
        plain = name == column.header and name.endswith(("]", ")")) and column.name not in columns
        columns[column.name if plain else name] = column
    if COEFFICIENT in list(columns)[1:]:
        raise InputError(
            f"A group cannot be called '{COEFFICIENT}', which is the coefficient. Rename it, as in "
            f'groups: [C_1] with columns: {{C_1: "{columns[COEFFICIENT].header}"}}.'
        )
    return columns


def _fixed(table: Table, settings: Settings, columns: dict[str, Column]) -> dict[str, float]:
    groups = list(columns)[1:]
    fixed = {}
    for name, value in settings.fixed.items():
        column = find_column(table, name, settings.columns)
        same = [group for group in groups if column and columns[group].header == column.header]
        if name != COEFFICIENT and not same:
            choices = suggest(name, [COEFFICIENT, *groups])
            raise InputError(f"Setting 'fixed' holds '{name}', which is not a group. {choices}")
        fixed[name if name == COEFFICIENT else same[0]] = value
    return fixed


def _usable(table: Table, used: list[Column], positive: list[Column], analysis: Analysis) -> Array:
    good, causes = usable_rows([*used, *positive])
    for column in positive:
        struck = good & ~(numbers(column) > 0)
        if struck.any():
            causes[f"{column.name} is zero or negative"] = int(struck.sum())
            good &= ~struck
    if not good.any():
        counts = "; ".join(f"{cause} ({rows})" for cause, rows in causes.items())
        raise InputError(
            f"{table.file}: no row is usable: {counts or 'the table is empty'}. A power law needs "
            "numbers above zero; a 'formula' study takes any."
        )
    for cause, rows in causes.items():
        analysis.set_aside(cause, rows)
    return good


def _sigma(spread: Column, response: Column) -> Array:
    if spread.unit == "%" and response.unit != "%":
        size = np.abs(numbers(response))
        return values_in(spread, "") * np.maximum(size, 1e-6 * np.nanmax(size))
    return values_in(spread, response.unit, difference=True) if spread.unit else numbers(spread)
