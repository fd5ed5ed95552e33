"""Each unknown's value, interval and status."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis
from thermofit.fitting.objective import Objective
from thermofit.fitting.profile import Interval, profile_interval
from thermofit.fitting.uncertainty import Uncertainty, is_rounding
from thermofit.results import Covariance, Parameter, Status

_LOOSE = 3.0  # times its value: a half-width beyond this no longer places a scale
_DECADES = 1e6  # the ratio of an interval's ends at which it says nothing
_TIED = 0.99995  # a correlation at which one unknown is lost with another


@dataclass(frozen=True)
class Estimates:
    parameters: dict[str, Parameter]
    covariance: Array  # NaN for an unknown that has none
    profiled: dict[str, Interval]  # where the linear interval would mislead
    loose: tuple[str, ...]  # separable in principle, but not bounded by these data


def estimates(
    objective: Objective, point: Array, basis: Basis, errors: Uncertainty | None, profile: bool
) -> Estimates:
    at_bound = (point <= objective.low) | (point >= objective.high)
    known = ~basis.undetermined & (errors is not None)
    covariance = np.full((point.size, point.size), np.nan)
    profiled: dict[str, Interval] = {}
    lost = np.zeros(point.size, bool)
    if errors is not None:
        known &= np.isfinite(errors.half_width)
        covariance = np.where(np.outer(known, known), errors.covariance, np.nan)
        if profile and _may_curve(objective, point):
            profiled = _profiles(objective, point, basis, errors, known & ~at_bound)
        lost = _lost(objective, point, basis, errors, profiled)
        if lost.any():
            # Refits along such a valley can fail, which would make the other intervals too narrow.
            profiled = {n: ends for n, ends in profiled.items() if lost[objective.names.index(n)]}
    parameters, loose = {}, []
    for unknown in objective.problem.unknowns:
        name, unit, meaning = unknown.name, unknown.unit, unknown.meaning
        if unknown.fixed is not None:
            parameters[name] = Parameter(float(unknown.fixed), None, None, unit, "fixed", meaning)
            continue
        index = objective.names.index(name)
        value, stderr, interval = float(point[index]), None, None
        status: Status = "at_bound" if at_bound[index] else "fitted"
        if errors is not None and known[index]:
            stderr, half = float(np.sqrt(covariance[index, index])), errors.half_width[index]
            interval = _interval(objective, index, value, half, profiled.get(name))
            if status == "fitted" and lost[index]:
                status = "undetermined"
                loose.append(name)
        elif basis.undetermined[index] and (basis.idle[index] or not at_bound[index]):
            status = "undetermined"
        parameters[name] = Parameter(value, stderr, interval, unit, status, meaning)
    return Estimates(parameters, covariance, profiled, tuple(loose))


def stored_covariance(names: tuple[str, ...], matrix: Array) -> Covariance:
    rows = (tuple(cell if np.isfinite(cell) else None for cell in row) for row in matrix.tolist())
    return Covariance(names, tuple(rows))


def _lost(
    objective: Objective,
    point: Array,
    basis: Basis,
    errors: Uncertainty,
    profiled: dict[str, Interval],
) -> Array:
    """Unknowns that have run off along a valley or range over decades, and those tied to them."""
    if objective.linear.all():
        return np.zeros(point.size, bool)
    vague = errors.half_width > _LOOSE * np.abs(point)
    in_valley = (np.abs(basis.turn[basis.singular < 1e-4]) > 0.1).any(axis=0)
    lost = in_valley & (vague | (np.abs(point) < 1e-140) & (point != 0))
    for index, name in enumerate(objective.names):
        if name in profiled:
            lost[index] |= _is_boundless(profiled[name])
        if objective.log[index] and not profiled.get(name, (None,))[0]:
            lost[index] |= vague[index]
    axes = basis.turn.T / basis.singular
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)
    return lost | (np.abs(axes @ axes[lost].T) > _TIED).any(axis=1)


def _is_boundless(interval: Interval) -> bool:
    low, high = interval
    if low is None or high is None:
        return True
    return low * high > 0 and not 1 / _DECADES < low / high < _DECADES


def _may_curve(objective: Objective, point: Array) -> bool:
    plain = objective.problem.loss == "linear" and not objective.linear.all()
    return plain and not is_rounding(objective, objective.residuals(point) * 1e-3)


def _profiles(
    objective: Objective, point: Array, basis: Basis, errors: Uncertainty, wanted: Array
) -> dict[str, Interval]:
    found = {
        objective.names[index]: profile_interval(objective, point, basis, index, half_width)
        for index, half_width in enumerate(errors.half_width.tolist())
        if wanted[index] and half_width > 0
    }
    return {name: interval for name, interval in found.items() if interval is not None}


def _interval(
    objective: Objective, index: int, value: float, half_width: float, profiled: Interval | None
) -> Interval:
    if profiled is not None and (objective.problem.errors == "auto" or None in profiled):
        return profiled
    low, high = objective.low[index], objective.high[index]
    return float(max(value - half_width, low)), float(min(value + half_width, high))
