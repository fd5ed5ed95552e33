"""A caller's inputs, checked against a model and brought to its units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError, suggest
from thermofit.results import Model
from thermofit.units import parse_quantity


def prepare(model: Model, given: Mapping[str, Any]) -> tuple[dict[str, Array], tuple[int, ...]]:
    """The inputs as equally long 1-D arrays, and the shape that they were broadcast to."""
    for name in given:
        if name not in model.inputs:
            raise InputError(f"'{name}' is not an input of this fit. {suggest(name, model.inputs)}")
    complete = {**model.defaults, **given}
    missing = [
        f"{name} ({unit})" if unit else name
        for name, unit in model.inputs.items()
        if name not in complete
    ]
    if missing:
        raise InputError(f"This fit also needs {', '.join(missing)}. Give each a value.")
    arrays = {name: _numbers(name, complete[name], unit) for name, unit in model.inputs.items()}
    try:
        shape = np.broadcast_shapes(*(values.shape for values in arrays.values()))
    except ValueError:
        sizes = ", ".join(f"{name} has {values.size}" for name, values in arrays.items())
        raise InputError(
            f"The inputs differ in length: {sizes}. Give each the same number of values, or one."
        ) from None
    return {name: np.broadcast_to(values, shape).ravel() for name, values in arrays.items()}, shape


def _numbers(name: str, given: Any, unit: str) -> Array:
    """Bare numbers are in the model's unit; text may carry a unit of its own."""
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        pass
    if isinstance(given, list | tuple):
        return np.array([_numbers(name, item, unit) for item in given])
    try:
        return np.asarray(parse_quantity(given, unit))
    except InputError as error:
        raise InputError(f"Input '{name}': {error}") from None
