"""Each row's uncertainty, from the ``weights`` or the ``sigma`` setting."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.expressions import Name, Node, Number, evaluate, names, parse
from thermofit.readers import Column, Table, column_named, numbers, values_in
from thermofit.results import Finding
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.names import column_for
from thermofit.studies.formula.settings import Settings
from thermofit.units import compatible, is_unit, parse_quantity

_WEIGHT = re.compile(r"weight|(^|[\W_])(w|wt|wts|wgt|n|count|counts)($|[\W_\d])", re.IGNORECASE)
_UNCERTAINTY = re.compile(
    r"sig|σ|±|std|dev|err|unc|(^|[\W_])(s|sd|se|sem|u|e|[sdue]y)($|[\W_\d])", re.IGNORECASE
)
_QUANTITY = re.compile(r"[\d.]+(?:[eE][-+]?\d+)?\s*([^\d\s*/+^.(-].*)")


@dataclass(frozen=True)
class Weighting:
    node: Node
    columns: dict[str, Column]
    are_weights: bool  # else standard uncertainties of the response
    findings: tuple[Finding, ...] = ()
    in_percent: bool = False

    def sigma(self, equation: Equation, columns: Mapping[str, Array], unit: str) -> Array:
        """Of the left side. A weight of zero gives infinity, and one below zero NaN."""
        response = columns[equation.response]
        values = {name: numbers(column) for name, column in self.columns.items()}
        if self.are_weights:
            return np.ones(response.size) / np.sqrt(evaluate(self.node, values))
        if isinstance(self.node, Name) and not self.in_percent:
            column = self.columns[self.node.name]
            if unit and column.unit:
                values[self.node.name] = values_in(column, unit, difference=True)
        size = np.abs(response) / 100 if self.in_percent else 1.0
        return evaluate(self.node, values) * size * equation.stretch(columns)


def read_weighting(table: Table, settings: Settings, response: Column) -> Weighting | None:
    key, text = ("weights", settings.weights) if settings.weights else ("sigma", settings.sigma)
    if not text:
        return None
    try:
        column = column_for(table, text, settings, loosely=True)
        if column is not None:
            return _from_column(column, response, key)
        quantity = _QUANTITY.fullmatch(text.strip())
        if key == "sigma" and quantity and is_unit(quantity[1]):
            percent = quantity[1] == "%" and response.unit != "%"
            size = parse_quantity(text, "%" if percent else response.unit, difference=True)
            return Weighting(Number(size), {}, are_weights=False, in_percent=percent)
        node = parse(text)
        columns = {
            name: column_for(table, name, settings, loosely=True) or column_named(table, name)
            for name in names(node)
        }
    except InputError as error:
        raise InputError(f"Setting '{key}': {error}") from None
    return Weighting(node, columns, are_weights=key == "weights")


def _from_column(column: Column, response: Column, key: str) -> Weighting:
    """People write ``weights: sigma`` for either meaning, so the column's name and unit decide."""
    percent = column.unit == "%" and response.unit != "%"
    alike = bool(column.unit) and compatible(column.unit, response.unit)
    findings: tuple[Finding, ...] = ()
    are_weights = key == "weights"
    if are_weights and not _WEIGHT.search(column.name):
        beside = column.name.casefold() in (f"{p}{response.name}".casefold() for p in "dsuΔδ")
        are_weights = not (alike or percent or beside or _UNCERTAINTY.search(column.name))
        findings = (_reading(column.name, are_weights),)
    node = Name(column.name)
    return Weighting(node, {column.name: column}, are_weights, findings, percent)


def _reading(name: str, are_weights: bool) -> Finding:
    if are_weights:
        message = (
            f"Column '{name}' was read as weights, each 1/sigma^2. If it holds standard "
            "uncertainties, name it under 'sigma' instead."
        )
    else:
        message = (
            f"Column '{name}' was read as standard uncertainties, so each row weighs 1/{name}^2. "
            f'If it holds the weights themselves, write weights: "1*{name}".'
        )
    return Finding("info", "weights-read-as", message)
