"""Published correlations from the ht library, evaluated at the study's rows."""

import inspect
from collections.abc import Callable
from difflib import get_close_matches
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.readers import Table, find_column, numbers, require_column, values_in
from thermofit.studies.criterion.settings import Settings
from thermofit.studies.shared.power_law_report import Overlay
from thermofit.studies.study import Analysis
from thermofit.units import convert, si_unit


def overlays(table: Table, settings: Settings, unit: str, analysis: Analysis) -> list[Overlay]:
    """ht works in SI, so its values are converted to the response's ``unit``."""
    correlations = [_correlation(name) for name in settings.overlay]
    known = [name for each in correlations for name in inspect.signature(each).parameters]
    for name in settings.overlay_arguments:
        if name not in known:
            raise InputError(
                f"Setting 'overlay_arguments': no overlay takes '{name}'. {suggest(name, known)}"
            )
    found = []
    for correlation in correlations:
        name = correlation.__name__
        arguments = _arguments(correlation, table, settings, analysis)
        values = np.array([_value(correlation, arguments, row) for row in range(table.rows)])
        failed = int(np.isnan(values).sum())
        if failed == table.rows:
            raise InputError(
                f"Setting 'overlay': {name} gives no number at any row. Check 'overlay_arguments'."
            )
        if failed:
            analysis.note("overlay-gaps", f"{name} gives no number at {failed} of the rows.")
        found.append(Overlay(name, convert(values, si_unit(unit), unit) if unit else values))
    return found


def _correlation(name: str) -> Callable[..., Any]:
    """A function that ht exports, by its name or by a part of it that only one has."""
    import ht

    functions = {key: value for key in ht.__all__ if inspect.isfunction(value := getattr(ht, key))}
    wanted = name.removeprefix("ht.").casefold().replace("-", "_").replace(" ", "_")
    matches = [key for key in functions if key.casefold() == wanted]
    matches = matches or [key for key in functions if key.casefold().endswith(f"_{wanted}")]
    if len(matches) != 1:
        near = matches or [
            key for key in functions if get_close_matches(wanted, _spellings(key), cutoff=0.75)
        ]
        advice = suggest("", near) if near else "See https://ht.readthedocs.io for the names."
        raise InputError(f"Setting 'overlay': '{name}' names no one correlation of ht. {advice}")
    return functions[matches[0]]


def _spellings(name: str) -> list[str]:
    words = name.casefold().split("_")
    return [*words, *("_".join(words[start:]) for start in range(len(words)))]


def _arguments(
    correlation: Callable[..., Any], table: Table, settings: Settings, analysis: Analysis
) -> dict[str, Any]:
    arguments: dict[str, Any] = {}
    for name, parameter in inspect.signature(correlation).parameters.items():
        given = settings.overlay_arguments.get(name)
        required = parameter.default is parameter.empty
        if given is not None:
            arguments[name] = _in_si(table, given, settings) if isinstance(given, str) else given
        elif required and find_column(table, name, settings.columns):
            arguments[name] = _in_si(table, name, settings)
        elif required and name == "fd" and "Re" in arguments:
            from fluids import friction_factor

            arguments[name] = np.vectorize(friction_factor, otypes=[float])(arguments["Re"])
            message = f"{correlation.__name__} is given the friction factor of a smooth tube."
            analysis.note("overlay-friction", message)
        elif required:
            raise InputError(
                f"Setting 'overlay': {correlation.__name__} needs '{name}', and no column has that "
                f"name. Give a column or a number in SI, as in overlay_arguments: {{{name}: 1.0}}."
            )
    return arguments


def _in_si(table: Table, name: str, settings: Settings) -> Array:
    column = require_column(table, name, settings.columns)
    return values_in(column, si_unit(column.unit)) if column.unit else numbers(column)


def _value(correlation: Callable[..., Any], arguments: dict[str, Any], row: int) -> float:
    at_row = {key: float(v[row]) if np.ndim(v) else v for key, v in arguments.items()}
    try:
        value = float(correlation(**at_row))
    except (ArithmeticError, ValueError, TypeError, LookupError):
        return np.nan
    return value if 0 < value < np.inf else np.nan
