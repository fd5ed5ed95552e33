"""Criteria that refit every model to a part of the rows and judge it on the rest."""

from typing import Protocol

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.names import BY_HALVES, Criterion


class Sample(Protocol):
    """Every model of a family, on one weighting of the rows.

    ``fit`` gives a row for each model that stands for its residuals, and is linear in them.
    """

    def fit(self) -> Array: ...

    def rss(self) -> Array: ...

    def product(self, first: Array, second: Array) -> Array:
        """The inner product of two sets of residuals, on this sample's rows."""


class Family(Protocol):
    @property
    def sizes(self) -> Array:
        """How many parameters each model has."""

    def on(self, weights: Array) -> Sample: ...


def cross_validate(family: Family, weights: Array, folds: list[Array]) -> Array:
    """Each model's mean squared error on rows that it was not fitted to."""
    total = np.zeros(family.sizes.size)
    for held in folds:
        residuals = family.on(weights * ~held).fit()
        total += family.on(weights * held).product(residuals, residuals)
    return total / weights.sum()


def split_criteria(family: Family, weights: Array, halves: list[Array]) -> dict[Criterion, Array]:
    """The symmetric forms of the four criteria on parts A and B, averaged over the splits."""
    whole = family.on(weights)
    from_whole = whole.fit()
    totals = np.zeros((len(BY_HALVES), family.sizes.size))
    for in_a in halves:
        a, b = family.on(weights * in_a), family.on(weights * ~in_a)
        from_a, from_b = a.fit(), b.fit()
        totals += [
            b.product(from_a, from_a) + a.product(from_b, from_b),
            whole.product(from_a, from_a) + whole.product(from_b, from_b),
            whole.product(from_a - from_b, from_a - from_b),
            whole.product(from_a - from_whole, from_whole - from_b),
        ]
    return dict(zip(BY_HALVES, totals / len(halves), strict=True))
