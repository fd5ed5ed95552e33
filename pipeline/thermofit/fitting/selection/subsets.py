"""Which terms belong in a linear model: all subsets, forward inclusion or backward elimination.

The rows enter only through their cross products, so thousands of subsets cost little.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.names import BY_REFITTING, Criterion, Search
from thermofit.fitting.selection.ranking import RESAMPLES, Ranking, rank, with_survival
from thermofit.fitting.selection.sampling import describe_sampling
from thermofit.fitting.selection.whitening import residuals_of, whitened

MOST_FOR_ALL = 12  # candidates up to which 'auto' tries every subset
MOST_ON_REQUEST = 16
SHORTLIST = 40  # subsets that a criterion which refits compares again on each resample
ROUNDING = 1e-11  # of a column's sum of squares; what is smaller is taken for nothing
CONSTANT_ALONE = "none"


@dataclass(frozen=True)
class Selection:
    ranking: Ranking
    terms: tuple[str, ...]
    included: Array  # subsets by terms
    search: Search

    @property
    def kept(self) -> tuple[str, ...]:
        return _chosen(self.terms, self.included[self.ranking.order()[0]])

    @property
    def inclusion(self) -> dict[str, float]:
        """For each term, the share of resamples whose winner holds it."""
        if self.ranking.survival is None:
            return {}
        return dict(zip(self.terms, (self.ranking.survival @ self.included).tolist(), strict=True))


def select_terms(
    columns: Array,
    observed: Array,
    terms: Sequence[str],
    by: Criterion = "bic",
    search: Search = "auto",
    *,
    constant: bool = True,
    weights: Array | None = None,
    runs: Array | None = None,
    ordered: bool = False,
    independent: bool = False,
    resamples: int = RESAMPLES,
) -> Selection:
    """Rank subsets of ``columns`` (rows by terms), each with a constant unless told otherwise.

    ``weights`` are inverse to the rows' standard deviations. ``independent`` counts every row,
    whatever the residuals show.
    """
    table = _standardised(columns, observed, constant, weights)
    fewest = observed.size if independent else len(terms) + 6
    sampling = describe_sampling(residuals_of(table), runs, ordered, fewest)
    if sampling.effective_n < sampling.n:
        plain, table = table, whitened(table, sampling.runs, ordered)
        left = describe_sampling(residuals_of(table), runs, ordered, fewest).effective_n
        sampling = replace(sampling, effective_n=left, whitened=table is not plain)
    if len(terms) <= {"auto": MOST_FOR_ALL, "all": MOST_ON_REQUEST}.get(search, -1):
        search, included = "all", _every_subset(len(terms))
    else:
        search = "auto" if search == "all" else search
        included = _stepwise(table, len(terms), constant, search)
    family = _Subsets(table, included, constant, complete=search == "all")
    names = tuple(", ".join(_chosen(terms, row)) or CONSTANT_ALONE for row in included)
    ranking = rank(family, names, sampling, by)
    among = None
    if ranking.by in BY_REFITTING:
        among = np.sort(ranking.order()[:SHORTLIST])
        family = replace(family, included=included[among], complete=False)
    ranking = with_survival(ranking, family, resamples, among)
    return Selection(ranking, tuple(terms), included, search)


def _chosen(terms: Sequence[str], included: Array) -> tuple[str, ...]:
    return tuple(term for term, held in zip(terms, included, strict=True) if held)


def _standardised(columns: Array, observed: Array, constant: bool, weights: Array | None) -> Array:
    """The constant (zeros if there is none) and the terms, scaled alike, then the response."""
    weights = np.ones(observed.size) if weights is None else weights / np.sqrt(np.mean(weights**2))
    table = np.column_stack([columns, observed]).astype(float)
    size = np.abs(table).max(axis=0)
    if constant:
        table -= np.average(table, axis=0, weights=weights**2)
    table *= weights[:, None]
    spread = np.sqrt(np.mean(table**2, axis=0))
    table[:, :-1] /= np.where(spread > 1e-12 * size, spread, np.inf)[:-1]
    return np.column_stack([weights * constant, table])


def _every_subset(count: int) -> Array:
    return (np.arange(2**count)[:, None] >> np.arange(count)) & 1 == 1


def _stepwise(table: Array, count: int, constant: bool, search: Search) -> Array:
    """Every subset tried on the way from none to all, from all to none, or both."""
    tried = []
    for adding in {"forward": [True], "backward": [False]}.get(search, [True, False]):
        current = np.full(count, not adding)
        tried.append(current[None])
        for _ in range(count):
            steps = (current ^ np.eye(count, dtype=bool))[current != adding]
            rss = _Subsets(table, steps, constant).on(np.ones(len(table))).rss()
            current = steps[rss.argmin()]
            tried.append(steps)
    return np.unique(np.vstack(tried)[:, ::-1], axis=0)[:, ::-1]


@dataclass(frozen=True)
class _Subsets:
    table: Array
    included: Array
    constant: bool
    complete: bool = False  # ``included`` is every subset, in the order of ``_every_subset``

    @property
    def sizes(self) -> Array:
        return self.included.sum(axis=1) + int(self.constant)

    def on(self, weights: Array) -> "_Sample":
        return _Sample(self, (self.table.T * weights) @ self.table)


@dataclass(frozen=True)
class _Sample:
    family: _Subsets
    products: Array

    def fit(self) -> Array:
        """For each subset, the multiples of the table's columns that sum to its residuals."""
        included = self.family.included
        used = np.column_stack([np.ones(len(included), bool), included])
        normal = self.products[:-1, :-1] * (used[:, :, None] & used[:, None, :])
        # A trace of ridge settles the terms that this sample cannot tell apart.
        ridge = 1e-2 * ROUNDING * len(self.family.table)
        normal += np.eye(used.shape[1]) * np.where(used, ridge, 1.0)[:, None, :]
        solved = np.linalg.solve(normal, (self.products[:-1, -1] * used)[:, :, None])[:, :, 0]
        return np.column_stack([-solved, np.ones(len(included))])

    def rss(self) -> Array:
        if self.family.complete:
            rss = self._every_rss()
        else:
            solved = self.fit()
            rss = self.product(solved, solved)
        return np.maximum(rss, ROUNDING * self.products[-1, -1])

    def product(self, first: Array, second: Array) -> Array:
        return np.sum(first @ self.products * second, axis=1)

    def _every_rss(self) -> Array:
        """Eliminate each term or pass it over, which doubles the stack of matrices each time."""
        least = ROUNDING * len(self.family.table)
        stack = _eliminate_first(self.products[None], least)
        while stack.shape[1] > 1:
            stack = np.concatenate([stack[:, 1:, 1:], _eliminate_first(stack, least)])
        return stack[:, 0, 0]


def _eliminate_first(stack: Array, least: float) -> Array:
    pivot = np.where(stack[:, :1, :1] > least, stack[:, :1, :1], np.inf)
    return stack[:, 1:, 1:] - stack[:, 1:, :1] * (stack[:, :1, 1:] / pivot)
