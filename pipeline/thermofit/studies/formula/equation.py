"""A formula with its names sorted into columns and parameters."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.expressions import (
    Name,
    Node,
    evaluate,
    invert,
    names,
    parse_equation,
    substitute,
    to_latex,
    to_text,
)
from thermofit.results import Model


@dataclass(frozen=True)
class Equation:
    text: str
    left: Node  # holds columns alone
    right: Node
    response: str  # the column that is explained
    inputs: tuple[str, ...]  # every other column
    parameters: tuple[str, ...]

    @property
    def latex(self) -> str:
        return f"{to_latex(self.left)} = {to_latex(self.right)}"

    @property
    def is_plain(self) -> bool:
        """Whether the left side is just a column."""
        return isinstance(self.left, Name)

    def observed(self, columns: Mapping[str, Array]) -> Array:
        return np.asarray(evaluate(self.left, columns), float)

    def stretch(self, columns: Mapping[str, Array]) -> Array:
        """How far the left side moves for a unit change in the response."""
        response = columns[self.response]
        step = 1e-20 * (np.abs(response).max(initial=0.0) or 1.0)
        moved = evaluate(self.left, {**columns, self.response: response + 1j * step})
        return np.abs(np.imag(moved)) / step

    def model(self, columns: Mapping[str, Array], units: Mapping[str, str]) -> Model:
        """The response itself where the left side can be undone on these rows, else that side."""
        inputs = {name: units.get(name, "") for name in self.inputs}
        solved = invert(self.left, self.right, self.response)
        undone = invert(self.left, Name(self.response), self.response)
        if solved is not None and undone is not None and self.response not in names(self.right):
            back = evaluate(undone, {**columns, self.response: self.observed(columns)})
            measured = columns[self.response]
            if np.allclose(back, measured, rtol=1e-6, atol=1e-9 * np.abs(measured).max(initial=0)):
                return Model(self.response, units.get(self.response, ""), inputs, to_text(solved))
        if self.response in names(self.right):
            inputs[self.response] = units.get(self.response, "")
        return Model(to_text(self.left), "", inputs, to_text(self.right))


def read_equation(text: str, columns: Collection[str], fixed: Mapping[str, float]) -> Equation:
    left, right = parse_equation(text)
    left = substitute(left, {name: fixed[name] for name in names(left) if name in fixed})
    measured = names(left)
    if not measured:
        raise InputError(
            f"The left side of '{text}' names no column. Put the measured quantity there."
        )
    response = next((name for name in measured if name not in names(right)), measured[0])
    if left == Name(response) and response in names(right):
        raise InputError(
            f"'{response}' is on both sides of '{text}'. Rearrange it, with the measured "
            "quantity on the left alone."
        )
    every = dict.fromkeys((*names(right), *measured))
    return Equation(
        " ".join(text.split()),
        left,
        right,
        response,
        tuple(name for name in every if name in columns and name != response),
        tuple(name for name in names(right) if name not in columns),
    )
