"""Which runs to make next, judged by the covariance that the fit would then have."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array

RIDGE = 1e-10  # stands for the information on what the data leave open
OPEN = 1e7  # a scaled variance above this is the ridge's, so the parameter is undetermined
EXCHANGES = 10


@dataclass(frozen=True)
class Plan:
    """Standard errors are in units of one run's scatter, and infinite where undetermined."""

    chosen: tuple[int, ...]  # rows of the candidates, the most useful first
    before: Array  # one for each parameter
    after: Array  # a row for each run made so far, a column for each parameter


def plan_runs(made: Array, candidates: Array, count: int, aim: Array | None = None) -> Plan:
    """The ``count`` candidates that narrow the intervals most, in the geometric mean.

    ``made`` and ``candidates`` hold a run's derivatives by the parameters in each row, divided by
    its relative scatter. ``aim`` marks the parameters that matter; by default all do.
    Runs are first added for the largest determinant, which opens up confounded parameters, and
    then exchanged one at a time (Fedorov 1972).

    >>> line = lambda x: np.column_stack([np.ones(len(x)), x])
    >>> sorted(plan_runs(line([0.0, 0.1]), line([-1.0, 0.0, 1.0]), count=2).chosen)
    [0, 2]
    """
    aim = np.ones(made.shape[1], bool) if aim is None else aim
    basis = _basis(np.vstack([made, candidates]))
    made, candidates = made @ basis.to_scaled, candidates @ basis.to_scaled
    known = made.T @ made + RIDGE * np.eye(made.shape[1])

    def covariance(chosen: list[int]) -> Array:
        return np.linalg.inv(known + candidates[chosen].T @ candidates[chosen])

    def widths(chosen: list[int], among: Array) -> Array:
        """The sum of log variances after ``chosen`` and each one of ``among``."""
        return np.log(_variances_with(covariance(chosen), among, basis.to_scaled[aim])).sum(axis=1)

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(int(np.sum(candidates @ covariance(chosen) * candidates, axis=1).argmax()))
    for _ in range(EXCHANGES):
        before = list(chosen)
        for place in range(count):
            scores = widths(chosen[:place] + chosen[place + 1 :], candidates)
            if scores.min() < scores[chosen[place]] - 1e-6:
                chosen[place] = int(scores.argmin())
        if chosen == before:
            break
    ordered: list[int] = []
    while chosen:
        ordered.append(chosen.pop(int(widths(ordered, candidates[chosen]).argmin())))
    errors = [basis.errors(covariance(ordered[:runs])) for runs in range(count + 1)]
    return Plan(tuple(ordered), errors[0], np.array(errors[1:]))


@dataclass(frozen=True)
class _Basis:
    """Coordinates in which all runs together are orthonormal, so that one ridge suits them all."""

    to_scaled: Array
    unreachable: Array  # parameters that no run at all would determine

    def errors(self, covariance: Array) -> Array:
        variances = np.sum(self.to_scaled @ covariance * self.to_scaled, axis=1)
        is_open = self.unreachable | (variances > OPEN * np.sum(self.to_scaled**2, axis=1))
        return np.where(is_open, np.inf, np.sqrt(variances))


def _basis(runs: Array) -> _Basis:
    lengths = np.linalg.norm(runs, axis=0)
    lengths[lengths == 0] = 1
    _, singular, axes = np.linalg.svd(runs / lengths, full_matrices=False)
    seen = singular > 1e-7 * singular[0]
    to_scaled = axes[seen].T / singular[seen] / lengths[:, None] * np.sqrt(len(runs))
    return _Basis(to_scaled, np.sum(axes[seen] ** 2, axis=0) < 1 - 1e-8)


def _variances_with(covariance: Array, runs: Array, back: Array) -> Array:
    """Each parameter's variance after one more run, for each run (Sherman and Morrison)."""
    moved = runs @ covariance
    present = np.sum(back @ covariance * back, axis=1)
    gained = (moved @ back.T) ** 2 / (1 + np.sum(moved * runs, axis=1))[:, None]
    return np.maximum(present - gained, np.maximum(1e-14 * present, 1e-300))
