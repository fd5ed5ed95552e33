"""Quantities that follow from fitted parameters, with the uncertainty carried over."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.estimates import stored_covariance
from thermofit.fitting.problem import Unknown
from thermofit.fitting.profile import Interval
from thermofit.fitting.uncertainty import student
from thermofit.results import Fit, Parameter, Status

Function = Callable[[Mapping[str, float]], Any]


def derive(fit: Fit, function: Function, unit: str = "", meaning: str = "") -> Parameter:
    """A function of the parameters, by the delta method; of just one, by mapping its interval."""
    value, gradient = _value(function, fit.values), _gradient(fit, function)
    used = [name for name, slope in zip(fit.covariance.names, gradient, strict=True) if slope]
    if not np.isfinite(value):
        return Parameter(None, None, None, unit, "undetermined", meaning)
    if not used:
        return Parameter(value, None, None, unit, "fixed", meaning)
    statuses = [fit.parameters[name].status for name in used]
    status: Status = "undetermined" if "undetermined" in statuses else "fitted"
    stderr = float(np.sqrt(abs(_carried(fit, gradient[None, :])[0, 0])))
    if not np.isfinite(stderr):
        return Parameter(value, None, None, unit, status, meaning)
    if len(used) == 1:
        mapped = _mapped(fit, function, used[0], rising=gradient.sum() > 0)
        if mapped is not None:
            return Parameter(value, stderr, mapped, unit, statuses[0], meaning)
    half = student(fit.scatter.dof if fit.scatter else None) * stderr
    return Parameter(value, stderr, (value - half, value + half), unit, status, meaning)


def reparametrise(
    fit: Fit, new: Mapping[Unknown, Function], drop: Collection[str] = (), **changes: Any
) -> Fit:
    """The fit with ``new`` parameters first, those of ``drop`` gone, and other fields changed."""
    parameters = {u.name: derive(fit, function, u.unit, u.meaning) for u, function in new.items()}
    gradients = {
        u.name: _gradient(fit, function)
        for u, function in new.items()
        if parameters[u.name].status != "fixed"
    }
    kept = {n: p for n, p in fit.parameters.items() if n not in drop and n not in parameters}
    size = len(fit.covariance.names)
    gradients |= {
        n: row for n, row in zip(fit.covariance.names, np.eye(size), strict=True) if n in kept
    }
    matrix = _carried(fit, np.reshape(list(gradients.values()), (len(gradients), size)))
    covariance = stored_covariance(tuple(gradients), matrix)
    return replace(fit, parameters=parameters | kept, covariance=covariance, **changes)


def _value(function: Function, values: Mapping[str, float]) -> float:
    with np.errstate(all="ignore"):
        return float(function({name: np.float64(value) for name, value in values.items()}))


def _gradient(fit: Fit, function: Function) -> Array:
    values, slopes = fit.values, []
    for name in fit.covariance.names:
        at, stderr = values[name], fit.parameters[name].stderr or 0.0
        step = 1e-6 * (abs(at) if abs(at) > 1e-3 * stderr else stderr) or 1e-6
        above, below = (_value(function, {**values, name: at + move}) for move in (step, -step))
        slopes.append(0.0 if above == below else (above - below) / (2 * step))
    return np.array(slopes)


def _carried(fit: Fit, gradients: Array) -> Array:
    size = len(fit.covariance.names)
    matrix = np.array(fit.covariance.matrix, float).reshape(size, size)
    lacking = (gradients[:, np.isnan(np.diag(matrix))] != 0).any(axis=1)
    with np.errstate(all="ignore"):
        carried = gradients @ np.nan_to_num(matrix) @ gradients.T
    return np.where(lacking[:, None] | lacking[None, :], np.nan, (carried + carried.T) / 2)


def _mapped(fit: Fit, function: Function, name: str, rising: bool) -> Interval | None:
    """The image of one parameter's interval, if the function is monotonic across it."""
    values, ends = fit.values, fit.parameters[name].ci95
    if ends is None:
        return None
    images: list[float | None] = []
    for end, side in zip(ends, (-1, 1), strict=True):
        if end is None:
            images.append(None)
            continue
        path = [_value(function, {**values, name: at}) for at in np.linspace(values[name], end, 9)]
        with np.errstate(all="ignore"):
            turns = (np.diff(path) * (side if rising else -side) < 0).any()
        images.append(path[-1] if np.isfinite(path[-1]) and not turns else None)
        if turns and _is_smooth(path):
            return None
    return (images[0], images[1]) if rising else (images[1], images[0])


def _is_smooth(path: list[float]) -> bool:
    """A turn is a maximum or a minimum, unless the path jumps through a pole."""
    steps = np.diff(path)
    return bool(
        np.isfinite(steps).all()
        and np.count_nonzero(np.diff(np.sign(steps))) <= 1
        and np.sign(path[0]) == np.sign(path[-1])
    )
