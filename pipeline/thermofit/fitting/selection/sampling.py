"""How rows depend on one another, and ways to split and redraw them that respect it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from thermofit.arrays import Array

FOLDS = 5
MOST_FOLDS = 10
FEW_ROWS = 20  # up to here, cross-validation leaves out one row at a time
STRETCHES = 20  # correlated rows are split and redrawn in this many unbroken pieces
RUNS_TO_REDRAW = 5


@dataclass(frozen=True)
class Sampling:
    effective_n: float
    runs: Array  # each row's run, numbered from 0
    pieces: Array  # rows of one piece are always redrawn together
    whitened: bool = False  # the rows were transformed to take their dependence out

    @property
    def n(self) -> int:
        return self.runs.size

    @property
    def run_count(self) -> int:
        return int(self.runs.max()) + 1

    def folds(self) -> list[Array]:
        """Masks of the rows that each fold holds out. A run is never divided."""
        if self.run_count > 1:
            from sklearn.model_selection import GroupKFold

            splitter = GroupKFold(min(self.run_count, MOST_FOLDS))
            splits = splitter.split(self.runs, groups=self.runs)
            return [np.isin(np.arange(self.n), held) for _, held in splits]
        count = self.n if self.n <= FEW_ROWS else FOLDS
        dealt = _deal(self.pieces, count, np.random.default_rng(0))
        return [dealt == fold for fold in np.unique(dealt)]

    def halves(self, count: int) -> list[Array]:
        """Masks of part A in ``count`` seeded splits into two parts."""
        return [_deal(self.pieces, 2, np.random.default_rng(seed)) == 0 for seed in range(count)]

    def redraw(self, seed: int) -> Array:
        """How often each row occurs in one bootstrap sample."""
        count = int(self.pieces.max()) + 1
        drawn = np.random.default_rng(seed).integers(count, size=count)
        return np.bincount(drawn, minlength=count)[self.pieces].astype(float)


def describe_sampling(
    residuals: Array, runs: Array | None = None, ordered: bool = False, fewest: int = 3
) -> Sampling:
    """The dependence seen in the closest model's residuals; ``fewest`` floors the effective n."""
    n = residuals.size
    codes = np.zeros(n, int) if runs is None else np.unique(runs, return_inverse=True)[1]
    serial = serial_inflation(residuals, codes) if ordered else 1.0
    effective = max(n / max(serial, run_inflation(residuals, codes)), min(n, fewest))
    if codes.max() + 1 >= RUNS_TO_REDRAW:
        return Sampling(effective, codes, codes)
    pieces = np.arange(n)
    if serial > 1:
        place = np.argsort(np.argsort(codes, kind="stable"))
        pieces = place * min(n, STRETCHES) // n
    return Sampling(effective, codes, pieces)


def serial_inflation(residuals: Array, runs: Array) -> float:
    """Rows per independent row, by Geyer's (1992) initial positive sequence."""
    n = residuals.size
    products = np.zeros(n + n % 2)
    for run in range(runs.max() + 1):
        part = residuals[runs == run]
        power = np.abs(np.fft.rfft(part, 2 * part.size)) ** 2
        products[: part.size] += np.fft.irfft(power)[: part.size]
    if n < 3 or not products[1] > 2 * products[0] / np.sqrt(n):
        return 1.0
    pairs = products.reshape(-1, 2).sum(axis=1) / products[0]
    summed = 2 * pairs[np.cumprod(pairs > 0) == 1].sum() - 1
    return max(float(summed), 1.0)


def run_inflation(residuals: Array, runs: Array) -> float:
    """Kish's design effect, where the runs' mean residuals differ by more than chance."""
    sizes = np.bincount(runs)
    n, count = residuals.size, sizes.size
    if not 1 < count < n:
        return 1.0
    means = np.bincount(runs, residuals) / sizes
    between = sizes @ (means - residuals.mean()) ** 2 / (count - 1)
    within = np.sum((residuals - means[runs]) ** 2) / (n - count)
    if not within > 0 or fdtrc(count - 1, n - count, between / within) > 0.05:
        return 1.0
    return float(n / count * between / (between + (n / count - 1) * within))


def _deal(pieces: Array, hands: int, rng: np.random.Generator) -> Array:
    return (rng.permutation(int(pieces.max()) + 1) % hands)[pieces]
