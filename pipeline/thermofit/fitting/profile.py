"""Profile intervals, for where the sum of squares is not the bowl that a covariance assumes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis
from thermofit.fitting.descent import descend, project
from thermofit.fitting.objective import Objective

Interval = tuple[float | None, float | None]

_MISLEADS = 0.2  # an end that moves by this share of the half-width replaces the linear one


def profile_interval(
    objective: Objective, point: Array, basis: Basis, index: int, half_width: float
) -> Interval | None:
    """The interval of one unknown, an open end being None; None where the linear one serves.

    The rise allowed in the sum of squares is the one that gives ``half_width`` for a linear model,
    so that the interval keeps any allowance for correlated errors.
    """
    profile = _Profile(objective, point, basis, index, half_width)
    linear = [profile.within_bounds(point[index] + side * half_width) for side in (-1, 1)]
    low, high = (profile.end(value) for value in linear)
    if all(
        end is not None and abs(end - value) < _MISLEADS * half_width
        for end, value in zip((low, high), linear, strict=True)
    ):
        return None
    return low, high


class _Profile:
    def __init__(
        self, objective: Objective, point: Array, basis: Basis, index: int, half_width: float
    ) -> None:
        covariance = basis.gain @ basis.gain[index]
        self.objective, self.point, self.index = objective, point, index
        self.value, self.half_width = float(point[index]), half_width
        self.valley = covariance / covariance[index]
        self.floor = objective.rss(point)
        self.allowed = half_width**2 / covariance[index]
        self.last_inside = self.last_tried = point

    def within_bounds(self, value: float) -> float:
        return float(
            np.clip(value, self.objective.low[self.index], self.objective.high[self.index])
        )

    def end(self, linear_end: float) -> float | None:
        if linear_end == self.value:
            return linear_end
        expected = abs(linear_end - self.value) / self.half_width
        self.last_inside = self.point
        if abs(self._scaled(self.objective.rss(self._along_valley(linear_end))) - expected) < 0.07:
            return linear_end
        inner = (self.value, 0.0)
        for value in self._march(np.sign(linear_end - self.value)):
            height = self._height(value)
            if height > 1 and self.objective.is_ragged(self.last_tried):
                return None
            if abs(height - 1) < 0.01:
                return value
            through_zero = inner[0] * value < 0 and abs(inner[0]) < 1e-9 * abs(self.value)
            if height > 1 and through_zero and self._height(-inner[0]) > 1:
                return 0.0  # any size fits, but not the other sign
            if height > 1:
                return self._between(inner, (value, height))
            if value == inner[0]:
                return value  # held by a bound
            inner = (value, height)
        return 0.0 if self.objective.log[self.index] and inner[0] < self.value else None

    def _march(self, side: float) -> Iterator[float]:
        """Ever farther values; zero is neared by decades, since a scale changes most there."""
        steps = self.half_width * np.array([1, 1.5, 2.5, 5, 12, 40, 200, 2e3, 1e5])
        values = self.value + side * steps
        crossed = values * self.value <= 0
        yield from map(self.within_bounds, values[~crossed])
        if crossed.any():
            nearest = min(np.abs([self.value, *values[~crossed]]))
            for share in (0.5, 0.1, 1e-2, 1e-4, 1e-7, 1e-11):
                yield self.within_bounds(np.copysign(nearest * share, self.value))
            if not self.objective.log[self.index]:
                yield from map(self.within_bounds, values[crossed])

    def _between(self, inner: tuple[float, float], outer: tuple[float, float]) -> float:
        for _ in range(14):
            share = (1 - inner[1]) / (outer[1] - inner[1]) if np.isfinite(outer[1]) else 0.5
            share = float(np.clip(share, 0.2, 0.8)) if outer[1] - inner[1] > 0.7 else share
            ratio = outer[0] / inner[0] if inner[0] else 1.0
            by_decades = ratio > 3 or 0 < ratio < 1 / 3
            value = (
                inner[0] * ratio**0.5 if by_decades else inner[0] + share * (outer[0] - inner[0])
            )
            height = self._height(value)
            if abs(height - 1) < 0.005:
                break
            inner, outer = ((value, height), outer) if height < 1 else (inner, (value, height))
        return float(value)

    def _along_valley(self, value: float) -> Array:
        point = self.point + self.valley * (value - self.value)
        return np.clip(point, self.objective.low, self.objective.high)

    def _scaled(self, rss: float) -> float:
        return float(np.sqrt(max(rss - self.floor, 0.0) / self.allowed))

    def _height(self, value: float) -> float:
        """The root of the least rise with the unknown held at ``value``; 1 at an end."""
        problem, name = self.objective.problem, self.objective.names[self.index]
        unknowns = [replace(u, fixed=value) if u.name == name else u for u in problem.unknowns]
        held = Objective(replace(problem, unknowns=unknowns))
        ahead = self._along_valley(value)
        ahead = np.where(self.objective.log & (ahead <= 0), self.last_inside, ahead)
        guesses = [self.last_inside, ahead]
        if value * self.value > 0:  # a factor that trades against an exponent moves by decades
            guesses.append(self._along_valley(self.value * (1 + np.log(value / self.value))))
        starts = [project(held, np.delete(guess, self.index)) for guess in guesses]
        best = descend(held, min(starts, key=lambda trial: trial.rss), 30, 1e-4 * self.reach)
        height = self._scaled(best.rss)
        self.last_tried = np.insert(best.point, self.index, value)
        if height < 1:
            self.last_inside = self.last_tried
        return height

    @property
    def reach(self) -> float:
        return self.allowed / (self.allowed + self.floor)
