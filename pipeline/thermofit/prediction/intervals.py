"""Confidence and prediction intervals, carried from a fit's covariance by the delta method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.prediction.inputs import prepare
from thermofit.prediction.response import response
from thermofit.results import Fit, Model
from thermofit.results.domain import is_near
from thermofit.results.strict_json import plain

_RANGE_SLACK = 1e-9  # a range's own end is still inside it after a change of unit


@dataclass(frozen=True)
class Prediction:
    """Arrays of the inputs' shape. An interval is (low, high), and NaN where it is unknown."""

    value: Array
    ci95: tuple[Array, Array]  # holds the true curve
    prediction95: tuple[Array, Array]  # holds one new measurement
    unit: str
    in_range: Array

    def to_dict(self) -> dict[str, Any]:
        return plain(self)


def predict(fit: Fit, inputs: Mapping[str, Any]) -> Prediction:
    if fit.model is None:
        raise InputError("This fit has no equation to evaluate. Read its constants instead.")
    rows, shape = prepare(fit.model, inputs)
    value = response(fit.model, fit.values, rows)
    with np.errstate(all="ignore"):
        spread = _standard_error(fit, fit.model, rows)
        confidence, prediction = _intervals(fit, value, spread)
    return Prediction(
        value.reshape(shape),
        (confidence[0].reshape(shape), confidence[1].reshape(shape)),
        (prediction[0].reshape(shape), prediction[1].reshape(shape)),
        fit.model.unit,
        (_in_range(fit, _in_use(fit, rows, inputs)) & np.isfinite(value)).reshape(shape),
    )


def _standard_error(fit: Fit, model: Model, rows: Mapping[str, Array]) -> Array:
    """Differences along the covariance's own axes, which survive strongly correlated constants."""
    names, values = fit.covariance.names, fit.values
    matrix = np.array(fit.covariance.matrix, dtype=float).reshape(len(names), len(names))
    variance = np.zeros_like(response(model, values, rows))
    free = any(parameter.status != "fixed" for parameter in fit.parameters.values())
    if not np.isfinite(matrix).all() or (free and not names):
        return variance * np.nan
    scale = np.sqrt(np.maximum(np.diag(matrix), 0))
    divisor = np.where(scale > 0, scale, 1.0)
    strengths, axes = np.linalg.eigh(matrix / np.outer(divisor, divisor))
    centre = np.array([values[name] for name in names])
    for strength, axis in zip(strengths, axes.T, strict=True):
        direction = np.sqrt(max(strength, 0)) * axis * scale
        if direction.any():
            step = _step(centre, direction)
            above, below = (
                response(model, values | dict(zip(names, shifted, strict=True)), rows)
                for shifted in (centre + step * direction, centre - step * direction)
            )
            variance += ((above - below) / (2 * step)) ** 2
    return np.sqrt(variance)


def _step(centre: Array, direction: Array) -> float:
    """A share of a standard error that is small, yet large enough to outlast rounding."""
    moved = (direction != 0) & (centre != 0)
    largest = np.abs(direction[moved] / centre[moved]).max(initial=0.0)
    return float(np.clip(1e-5 / largest, 1e-6, 1.0)) if largest else 1e-3


def _intervals(fit: Fit, value: Array, spread: Array) -> list[tuple[Array, Array]]:
    from scipy.special import ndtri, stdtrit

    scatter = fit.scatter
    dof = scatter.dof if scatter else None
    quantile = ndtri(0.975) if dof is None else stdtrit(dof, 0.975)
    sigma = np.nan if scatter is None or scatter.sigma is None else scatter.sigma
    if scatter and scatter.relative:
        spread = np.where(spread == 0, 0.0, spread / np.abs(value))
        factors = [np.exp(quantile * width) for width in (spread, np.hypot(spread, sigma))]
        ends = [(value / factor, value * factor) for factor in factors]
        return [(np.minimum(*pair), np.maximum(*pair)) for pair in ends]
    halves = [quantile * width for width in (spread, np.hypot(spread, sigma))]
    return [(value - half, value + half) for half in halves]


def _in_use(fit: Fit, rows: Mapping[str, Array], given: Mapping[str, Any]) -> dict[str, Array]:
    """A default outside the data's range stands in for an input that this call does without."""
    return {
        name: values
        for name, values in rows.items()
        if name in given or _in_range(fit, {name: values}).all()
    }


def _in_range(fit: Fit, rows: Mapping[str, Array]) -> Array:
    inside = np.array(True)
    for name, (low, high) in fit.validity.items():
        if name in rows:
            slack = _RANGE_SLACK * max(abs(low), abs(high))
            inside = inside & (rows[name] >= low - slack) & (rows[name] <= high + slack)
    if fit.domain is not None and all(name in rows for name in fit.domain.names):
        inside = inside & is_near(fit.domain, rows)
    return inside
