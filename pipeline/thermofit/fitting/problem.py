"""What is to be fitted: a model, its unknowns, the observations and their errors."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any, Literal

import numpy as np

from thermofit.arrays import Array

Values = Mapping[str, Any]  # floats, or complex numbers during a complex step
Predictor = Callable[[Values], Array]
Draw = Callable[["np.random.Generator", Mapping[str, float]], dict[str, float]]
Loss = Literal["linear", "huber", "soft_l1", "cauchy"]


@dataclass(frozen=True)
class Unknown:
    name: str
    start: float | None = None  # None lets the search find one
    unit: str = ""
    meaning: str = ""
    bounds: tuple[float, float] = (-inf, inf)
    fixed: float | None = None  # held at this value
    linear: bool = False  # the model is linear in all such unknowns at once
    log: bool = False  # positive, and may lie decades from its start
    span: tuple[float, float] | None = None  # where to search; unlike bounds, it binds nothing


@dataclass(frozen=True)
class Shift:
    """A systematic error: how the observations move when it is off by one standard deviation."""

    name: str  # as in "the baseline"
    change: Array  # one value for each row, in the unit of the observations


@dataclass(frozen=True)
class Problem:
    model: Predictor  # every unknown's value by name, to one prediction a row
    observed: Array
    unknowns: Sequence[Unknown]
    inputs: Mapping[str, Array] = field(default_factory=dict)  # for validity and for trends
    jacobian: Callable[[Values], Mapping[str, Array]] | None = None  # d model / d unknown, by name
    complex_step: bool = False  # the model is analytic and accepts complex values
    sigma: Array | None = None  # each row's standard deviation, in the unit of the observations
    absolute_sigma: bool = False  # trust its size too, not only the ratios between rows
    relative: bool = False  # errors are proportional to the value, so logarithms are fitted
    loss: Loss = "linear"
    runs: Array | None = None  # each row's run; the rows of a run may share an error
    runs_named: bool = True  # False: they may be mere parts of one table, and must clearly differ
    ordered: bool = False  # rows follow one another within a run, as on a curve or in a log
    errors: Literal["auto", "independent"] = "auto"
    starts: Sequence[Mapping[str, float]] = ()  # further candidate starts, whole or in part
    search: int | None = None  # seeded extra starts; None searches only where it is needed
    labels: Sequence[str] | None = None  # how a message names each row, as in "line 12"
    shifts: Sequence[Shift] = ()
    draw: Draw | None = None  # completes some values to a plausible random start
    model_on: Callable[[Array], Predictor] | None = None  # the model on chosen rows, made cheaply

    @property
    def free(self) -> tuple[Unknown, ...]:
        return tuple(unknown for unknown in self.unknowns if unknown.fixed is None)

    def label(self, row: int) -> str:
        return f"row {row + 1}" if self.labels is None else str(self.labels[row])

    def starting_at(self, values: Values) -> "Problem":
        """The same problem, solved from ``values`` alone: for refits and resampling."""
        unknowns = [replace(u, start=values.get(u.name, u.start)) for u in self.unknowns]
        return replace(self, unknowns=unknowns, starts=(), search=0)

    def subset(self, rows: Array) -> "Problem":
        """The problem on some of its rows, given as a mask or as indices, which may repeat."""
        index = np.arange(len(self.observed))[rows]
        shape, model, jacobian = np.shape(self.observed), self.model, self.jacobian

        def take(column: Any) -> Array:
            return np.broadcast_to(column, shape)[index]

        def slopes(values: Values) -> dict[str, Array]:
            assert jacobian is not None
            return {name: take(column) for name, column in jacobian(values).items()}

        return replace(
            self,
            model=self.model_on(index) if self.model_on else lambda values: take(model(values)),
            model_on=None,
            observed=take(self.observed),
            inputs={name: take(column) for name, column in self.inputs.items()},
            jacobian=None if jacobian is None else slopes,
            sigma=None if self.sigma is None else take(self.sigma),
            runs=None if self.runs is None else take(self.runs),
            labels=[self.label(row) for row in index],
            shifts=[Shift(shift.name, take(shift.change)) for shift in self.shifts],
        )
