"""A fit's model as a function of its parameters and inputs."""

import pkgutil
from collections.abc import Callable, Mapping
from functools import lru_cache
from importlib import import_module

import numpy as np

from thermofit import expressions
from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.models import evaluators
from thermofit.results import Model

_parsed = lru_cache(maxsize=256)(expressions.parse)


def response(model: Model, parameters: Mapping[str, float], inputs: Mapping[str, Array]) -> Array:
    """The model's value for each row of the inputs, which are 1-D and equally long."""
    rows = max((len(values) for values in inputs.values()), default=1)
    parameters = {model.symbols.get(name, name): value for name, value in parameters.items()}
    if model.expression is not None:
        values = expressions.evaluate(_parsed(model.expression), {**parameters, **inputs})
    else:
        with np.errstate(all="ignore"):
            values = _evaluator(model.evaluator or "")(parameters, inputs, model.constants)
    return np.array(np.broadcast_to(values, rows), dtype=float)


@lru_cache
def _evaluator(name: str) -> Callable[..., Array]:
    # The name comes from a file, so it may only pick one of our own modules.
    if name not in {module.name for module in pkgutil.iter_modules(evaluators.__path__)}:
        raise InputError(f"This version cannot evaluate the model '{name}'. Upgrade thermofit.")
    return import_module(f"{evaluators.__name__}.{name}").evaluate
