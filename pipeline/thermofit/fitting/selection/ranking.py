"""Rank a family of models by every criterion, and see how often the winner survives."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.criteria import information_criteria, order_by_f_test
from thermofit.fitting.selection.names import BY_HALVES, BY_REFITTING, Criterion
from thermofit.fitting.selection.refitting import Family, cross_validate, split_criteria
from thermofit.fitting.selection.sampling import Sampling
from thermofit.parallel import map_tasks

SPLITS = 8
RESAMPLES = 200
ROWS_TO_BOOTSTRAP = 3  # for each parameter of the largest model


@dataclass(frozen=True)
class Ranking:
    """Every array has one entry for each model, in the order in which they were given."""

    names: tuple[str, ...]
    by: Criterion
    sizes: Array
    rss: Array
    scores: dict[Criterion, Array]  # NaN where a criterion does not apply to a model
    sampling: Sampling
    survival: Array | None = None  # the share of resamples that each model wins
    jackknife: bool = False  # the resamples leave out one row each, and are no bootstrap

    def order(self, by: Criterion | None = None) -> Array:
        """Indices of the models, best first."""
        by = by or self.by
        return _order(by, self.scores[by], self.rss, self.sizes, self.sampling.effective_n)

    @cached_property
    def best(self) -> str:
        return self.names[self.order()[0]]

    @cached_property
    def winners(self) -> dict[Criterion, str]:
        return {name: self.names[self.order(name)[0]] for name in self.scores}


def rank(
    family: Family,
    names: tuple[str, ...],
    sampling: Sampling,
    by: Criterion = "bic",
    splits: int = SPLITS,
) -> Ranking:
    """Score by each criterion that applies; ``splits=0`` leaves out those that refit.

    Where the rows are too few for ``by``, the ranking is by BIC, and says so in its ``by``.
    """
    weights = np.ones(sampling.n)
    rss = family.on(weights).rss()
    # Correlated rows count as fewer independent ones with the same mean square.
    n = sampling.effective_n
    scores = information_criteria(rss * n / sampling.n, family.sizes, n)
    if splits and sampling.n > 2:
        folds, halves = sampling.folds(), sampling.halves(splits)
        enough = family.sizes <= min((~held).sum() for held in folds)
        scores["cv"] = np.where(enough, cross_validate(family, weights, folds), np.nan)
        enough = family.sizes <= min(min(in_a.sum(), (~in_a).sum()) for in_a in halves)
        for name, values in split_criteria(family, weights, halves).items():
            scores[name] = np.where(enough, values, np.nan)
    # A criterion that can judge only some of the testable models would favour the small ones.
    testable = np.isfinite(scores["bic"])
    scores = {
        name: values
        for name, values in scores.items()
        if name == "bic"
        or (np.isfinite(values).any() and (name == "aicc" or np.isfinite(values[testable]).all()))
    }
    return Ranking(names, by if by in scores else "bic", family.sizes, rss, scores, sampling)


def with_survival(
    ranking: Ranking, family: Family, resamples: int = RESAMPLES, among: Array | None = None
) -> Ranking:
    """Repeat the choice on resamples. ``family`` holds the models ``among``, or all.

    A bootstrap sample of few rows repeats so many that a large model passes through them all,
    so few rows are left out one at a time instead.
    """
    sampling, by = ranking.sampling, ranking.by
    if not resamples or sampling.n < 3:
        return ranking
    jackknife = bool(sampling.n < ROWS_TO_BOOTSTRAP * family.sizes.max())
    resamples = sampling.n if jackknife else resamples
    share = sampling.effective_n / sampling.n
    n = share * (sampling.n - jackknife)
    folds = sampling.folds() if by == "cv" else []
    halves = sampling.halves(SPLITS) if by in BY_HALVES else []

    def winner(seed: int) -> int:
        weights = 1.0 * (np.arange(sampling.n) != seed) if jackknife else sampling.redraw(seed)
        rss = family.on(weights).rss()
        if by not in BY_REFITTING:
            scores = information_criteria(share * rss, family.sizes, n)[by]
        elif by == "cv":
            scores = cross_validate(family, weights, folds)
        else:
            scores = split_criteria(family, weights, halves)[by]
        return int(_order(by, scores, rss, family.sizes, n)[0])

    won = np.array(map_tasks(winner, range(resamples)))
    counts = np.bincount(won if among is None else among[won], minlength=len(ranking.names))
    return replace(ranking, survival=counts / resamples, jackknife=jackknife)


def _order(by: Criterion, scores: Array, rss: Array, sizes: Array, n: float) -> Array:
    if by == "fisher":
        return order_by_f_test(rss, sizes, n)
    # Scores that differ by rounding alone tie; the smaller model wins, then the one given first.
    order = np.argsort(scores)
    rising = scores[order]
    level = np.empty(order.size, int)
    level[order] = np.cumsum(~np.isclose(rising, np.roll(rising, 1), 1e-8, 0, equal_nan=True))
    return np.lexsort((sizes, level))
