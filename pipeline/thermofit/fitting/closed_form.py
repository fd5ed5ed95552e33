"""Problems made from a formula, or from the terms of a regression."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array
from thermofit.expressions import Node, evaluate, linear_names, names, parse
from thermofit.fitting.draws import StartDrawer
from thermofit.fitting.problem import Predictor, Problem, Unknown, Values


def regression(
    observed: ArrayLike,
    terms: Mapping[str, ArrayLike],
    unknowns: Iterable[Unknown] = (),
    **fields: Any,
) -> Problem:
    """The sum of ``coefficient * term``; ``unknowns`` add units, bounds or fixed values by name.

    >>> from thermofit.fitting import solve
    >>> round(solve(regression([1, 3, 5], {"a": 1, "b": [0, 1, 2]})).values["b"], 9)
    2.0
    """
    target = np.asarray(observed, float)
    columns = {n: np.broadcast_to(np.asarray(t, float), target.shape) for n, t in terms.items()}
    given = {unknown.name: unknown for unknown in unknowns}
    return Problem(
        lambda values: sum(
            (values[n] * term for n, term in columns.items()), np.zeros(target.shape)
        ),
        target,
        [replace(given.get(name, Unknown(name)), linear=True) for name in columns],
        jacobian=lambda _: columns,
        **fields,
    )


def expression_problem(
    expression: str | Node,
    inputs: Mapping[str, ArrayLike],
    observed: ArrayLike,
    unknowns: Iterable[Unknown] = (),
    **fields: Any,
) -> Problem:
    """A formula in which every name that is not an input is an unknown; it needs no start."""
    node = parse(expression) if isinstance(expression, str) else expression
    target = np.asarray(observed, float)
    columns = {n: np.broadcast_to(np.asarray(v, float), target.shape) for n, v in inputs.items()}
    used = [name for name in names(node) if name not in columns]
    given = {unknown.name: unknown for unknown in unknowns if unknown.name in used}
    every = given | {name: Unknown(name) for name in used if name not in given}
    fixed = {name: unknown.fixed for name, unknown in every.items() if unknown.fixed is not None}
    linear = linear_names(node, [name for name in every if name not in fixed])

    def model_on(rows: Array) -> Predictor:
        return partial(_predict, node, {name: column[rows] for name, column in columns.items()})

    return Problem(
        partial(_predict, node, columns),
        target,
        [replace(unknown, linear=name in linear) for name, unknown in every.items()],
        inputs=columns,
        complex_step=True,
        draw=StartDrawer(node, {**columns, **fixed}, target, linear),
        model_on=model_on,
        **fields,
    )


def _predict(node: Node, columns: Mapping[str, Array], values: Values) -> Array:
    return evaluate(node, {**columns, **values})
