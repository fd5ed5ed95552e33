"""A problem as a solver sees it: weighted residuals and their slopes, over a vector of unknowns."""

from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.problem import Problem

_COMPLEX_STEP = 2.0**-80  # a power of two, so that dividing by it rounds nothing
_RELATIVE_STEP = 6e-6  # the cube root of the machine precision


class Objective:
    """Callers silence NumPy's warnings: a model is tried far outside its domain."""

    def __init__(self, problem: Problem) -> None:
        free = problem.free
        self.problem = problem
        self.names = tuple(unknown.name for unknown in free)
        self.low = np.array([max(u.bounds[0], 0.0) if u.log else u.bounds[0] for u in free], float)
        self.high = np.array([unknown.bounds[1] for unknown in free], float)
        self.linear = np.array([u.linear and not problem.relative for u in free], bool)
        self.log = np.array([u.log for u in free], bool) & ~self.linear
        self.observed = np.asarray(problem.observed, float)
        self.target = np.log(self.observed) if problem.relative else self.observed
        self.weights = np.ones(self.observed.size)
        if problem.sigma is not None:
            self.weights = (self.observed if problem.relative else self.weights) / problem.sigma
        self.size = float(np.linalg.norm(self.weights * (1.0 if problem.relative else self.target)))
        self.exact_slopes = problem.complex_step or problem.jacobian is not None
        self._held = {u.name: u.fixed for u in problem.unknowns if u.fixed is not None}
        self._steps = np.zeros(len(free))
        self._predicted: tuple[bytes, Array] | None = None
        self._sloped: tuple[bytes, Array] | None = None

    def values(self, point: Array) -> dict[str, float]:
        return {**self._held, **dict(zip(self.names, point, strict=True))}

    def in_direct_form(self) -> "Objective":
        """Relative errors as weights, to first order, which keeps linear unknowns linear."""
        if not self.problem.relative:
            return self
        sigma = self.observed / self.weights
        return Objective(replace(self.problem, relative=False, sigma=sigma))

    def predict(self, point: Array) -> Array:
        key = point.tobytes()
        if self._predicted is None or self._predicted[0] != key:
            self._predicted = key, self._evaluate(point)
        return self._predicted[1]

    def residuals(self, point: Array) -> Array:
        """Observed less predicted, weighted."""
        predicted = self.predict(point)
        return self.weights * (
            self.target - (np.log(predicted) if self.problem.relative else predicted)
        )

    def rss(self, point: Array) -> float:
        residuals = self.residuals(point)
        total = float(residuals @ residuals)
        return total if np.isfinite(total) else np.inf

    def jacobian(self, point: Array, columns: Array | None = None, rough: bool = False) -> Array:
        """Slopes of the weighted predictions; ``rough`` allows one-sided differences."""
        slopes = self.slopes(point, columns, rough)
        scale = self.weights / self.predict(point) if self.problem.relative else self.weights
        weighted = slopes * scale[:, None]
        weighted[~np.isfinite(weighted)] = 0.0
        return weighted

    def slopes(self, point: Array, columns: Array | None = None, rough: bool = False) -> Array:
        """d model / d unknown, with a row for each observation."""
        whole = columns is None
        if whole and self._sloped is not None and self._sloped[0] == point.tobytes():
            return self._sloped[1]
        wanted = np.arange(point.size) if columns is None else columns
        given = self.problem.jacobian(self.values(point)) if self.problem.jacobian else {}
        slopes = np.empty((self.observed.size, len(wanted)), order="F")
        for place, index in enumerate(wanted.tolist()):
            column = given.get(self.names[index])
            if column is None and self.problem.complex_step:
                column = self._complex_slope(point, index)
            slopes[:, place] = self._difference(point, index, rough) if column is None else column
        if whole and not rough:
            self._sloped = point.tobytes(), slopes
        return slopes

    def linear_terms(self, point: Array) -> tuple[Array, Array]:
        """The weighted term of each linear unknown, and what is left for them to explain."""
        probe = np.where(self.linear, 0.0, point)
        offset = self._evaluate(probe)
        indices = np.flatnonzero(self.linear)
        if offset.any() and self.exact_slopes:
            terms = self.slopes(probe, indices)
        else:
            unit = float(np.abs(offset).max()) or 1.0
            terms = np.empty((offset.size, indices.size), order="F")
            for place, index in enumerate(indices):
                probe[index] = unit
                terms[:, place] = (self._evaluate(probe) - offset) / unit
                probe[index] = 0.0
        return terms * self.weights[:, None], (self.target - offset) * self.weights

    def is_ragged(self, point: Array) -> bool:
        """Whether rounding has eaten the model here, as in ``1 - exp(-t/tau)`` for a vast tau.

        Its steps then fit the noise, and would pass for a minimum.
        """
        if self.linear.all() or not self.exact_slopes:
            return False
        moving = np.flatnonzero(~self.linear)
        slopes, residuals = self.jacobian(point, moving), self.residuals(point)
        for index, slope in zip(moving, slopes.T, strict=True):
            probe = point.copy()
            probe[index] *= 1 + 1e-7
            expected = slope * (probe[index] - point[index])
            length = np.linalg.norm(expected)
            miss = np.linalg.norm(residuals - self.residuals(probe) - expected)
            if length > 1e-10 * self.size and miss > 0.2 * length:
                return True
        return False

    def _evaluate(self, point: Array) -> Array:
        try:
            predicted = np.asarray(self.problem.model(self.values(point)))
        except ArithmeticError:
            return np.full(self.observed.size, np.nan)
        if predicted.dtype.kind == "c":
            predicted = np.where(predicted.imag == 0, predicted.real, np.nan)
        if predicted.shape != self.observed.shape:
            predicted = np.broadcast_to(predicted, self.observed.shape)
        return predicted

    def _complex_slope(self, point: Array, index: int) -> Array | None:
        step = np.ldexp(_COMPLEX_STEP, np.frexp(point[index])[1])
        values = {**self.values(point), self.names[index]: np.complex128(point[index], step)}
        try:
            slope = np.imag(self.problem.model(values)) / step
        except ArithmeticError:
            return None
        # On a branch cut, as for a negative base, the imaginary part is no slope.
        return slope if np.abs(slope).max() * step < 1e-12 * self._height(point) else None

    def _height(self, point: Array) -> float:
        return float(np.abs(self.predict(point)).max() + np.abs(self.observed).max()) or 1.0

    def _difference(self, point: Array, index: int, rough: bool) -> Array:
        """A difference quotient, its step tuned to move the model neither much nor too little."""
        natural = _RELATIVE_STEP * (abs(point[index]) or 1.0)
        # A value near zero says nothing of its scale; any other must not be stepped far from.
        unscaled = self.linear[index] or (abs(point[index]) < 1e-6 and not self.log[index])
        longest = natural * (1e15 if unscaled else 1e3)
        step = min(self._steps[index], longest) or natural
        height = self._height(point)
        for _ in range(4):
            slope = self._quotient(point, index, step, rough)
            moved = float(np.abs(slope).max()) * step / height
            if 1e-8 < moved < (np.inf if self.linear[index] else 1e-4):
                self._steps[index] = 0.0 if self.log[index] else step
                break
            factor = np.clip(3e-6 / moved, 1e-4, 1e4) if moved else 1e4
            better = float(np.clip(step * factor, 1e-6 * natural, longest))
            if better == step or not np.isfinite(better):
                break
            step = better
        return slope

    def _quotient(self, point: Array, index: int, step: float, rough: bool) -> Array:
        def moved_to(value: float) -> tuple[float, Array]:
            if self.low[index] <= value <= self.high[index]:
                probe = point.copy()
                probe[index] = value
                predicted = self._evaluate(probe)
                if np.isfinite(predicted).all():
                    return value, predicted
            return point[index], self.predict(point)

        right, above = moved_to(point[index] + step)
        one_sided = (rough or self.linear[index]) and right != point[index]
        left, below = (
            (point[index], self.predict(point)) if one_sided else moved_to(point[index] - step)
        )
        return (above - below) / (right - left) if right != left else np.zeros(above.size)
