"""Rival models of any form, already fitted to the same rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.names import BY_REFITTING, Criterion
from thermofit.fitting.selection.ranking import RESAMPLES, SPLITS, Ranking, rank, with_survival
from thermofit.fitting.selection.sampling import describe_sampling


@dataclass(frozen=True)
class Rival:
    """Give ``jacobian`` or ``refit`` to have the model cross-validated.

    ``refit`` fits the model to the given row indices and returns its residuals at every row.
    Without it, a refit is one Gauss-Newton step, which is exact for a linear model.
    """

    name: str
    residuals: Array  # observed minus fitted, weighted alike for every rival
    parameters: int  # how many were fitted
    jacobian: Array | None = None  # of the fitted values, rows by parameters, weighted alike
    refit: Callable[[Array], Array] | None = None


def rank_rivals(
    rivals: Sequence[Rival],
    by: Criterion = "bic",
    *,
    runs: Array | None = None,
    ordered: bool = False,
    resamples: int = RESAMPLES,
) -> Ranking:
    """Rank by every criterion that applies. At least one rival must have finite residuals."""
    rivals = [rival for rival in rivals if np.isfinite(rival.residuals).all()]
    closest = min(rivals, key=lambda rival: float(rival.residuals @ rival.residuals))
    fewest = max(rival.parameters for rival in rivals) + 5
    sampling = describe_sampling(closest.residuals, runs, ordered, fewest)
    bases = [_basis(rival.jacobian) for rival in rivals]
    stepped = all(basis is not None for basis in bases)
    exact = any(rival.refit for rival in rivals)
    refittable = all(r.refit or b is not None for r, b in zip(rivals, bases, strict=True))
    splits = (1 if exact else SPLITS) if refittable else 0
    names = tuple(rival.name for rival in rivals)
    ranking = rank(_Rivals(rivals, bases, exact), names, sampling, by, splits)
    if ranking.by in BY_REFITTING and not stepped:
        return ranking
    # With no Jacobians the residuals are redrawn as they are (Kishino, Miyata and Hasegawa 1990).
    cheap = _Rivals(rivals, bases if stepped else [None] * len(rivals), exact=False)
    return with_survival(ranking, cheap, resamples)


def _basis(jacobian: Array | None) -> Array | None:
    """Orthonormal columns for the ways in which a refit can move the fitted values."""
    if jacobian is None or not np.isfinite(jacobian).all():
        return None
    lengths = np.linalg.norm(jacobian, axis=0)
    scaled = jacobian[:, lengths > 0] / lengths[lengths > 0]
    columns, singular, _ = np.linalg.svd(scaled, full_matrices=False)
    return columns[:, singular > 1e-8]


@dataclass(frozen=True)
class _Rivals:
    rivals: Sequence[Rival]
    bases: Sequence[Array | None]
    exact: bool

    @property
    def sizes(self) -> Array:
        return np.array([rival.parameters for rival in self.rivals])

    def on(self, weights: Array) -> "_Sample":
        return _Sample(self, weights)


@dataclass(frozen=True)
class _Sample:
    family: _Rivals
    weights: Array

    def fit(self) -> Array:
        pairs = zip(self.family.rivals, self.family.bases, strict=True)
        return np.array([self._refit(rival, basis) for rival, basis in pairs])

    def rss(self) -> Array:
        residuals = self.fit()
        return self.product(residuals, residuals)

    def product(self, first: Array, second: Array) -> Array:
        return (first * second) @ self.weights

    def _refit(self, rival: Rival, basis: Array | None) -> Array:
        if (self.weights == 1).all():
            return rival.residuals
        if self.family.exact and rival.refit:
            return rival.refit(np.flatnonzero(self.weights))
        if basis is None:
            return rival.residuals
        weighted = basis.T * self.weights
        inverse = np.linalg.pinv(weighted @ basis, rcond=1e-10, hermitian=True)
        return rival.residuals - basis @ (inverse @ (weighted @ rival.residuals))
