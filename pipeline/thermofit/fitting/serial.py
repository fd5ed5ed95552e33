"""Errors that neighbouring rows share.

A cosine transform makes such errors nearly independent, with a variance that depends on frequency.
The constants of a curve feel only the slowest waves, and the fit has absorbed exactly those. So a
family of spectra is weighed by restricted likelihood on the slow waves, and the covariance is
averaged over it; the spread of that average gives the degrees of freedom.
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis
from thermofit.fitting.sandwich import Spread

FEWEST_ROWS = 12
_LEVEL = 0.007  # the chance of a false alarm in each test
_SHORT_LEVEL = 0.02  # a short series needs a keener test: what it misses is large enough to matter
_MOST_HIDDEN = 30.0  # the noise's variance over the residuals'
_SLOW_WAVES = 160  # of a typical run; faster ones are taken at their measured power


@dataclass(frozen=True)
class _Bands:
    """Cosine waves pooled by frequency."""

    frequency: Array  # radians a row
    count: Array
    seen: Array  # cross products of the directions and, last, the residuals, at equal noise
    felt: Array  # cross products of the directions, by each row's noise
    slow: Array


def neighbour_correlation(residuals: Array, runs: list[Array]) -> float:
    together = sum(residuals[rows[1:]] @ residuals[rows[:-1]] for rows in runs)
    return float(together / (residuals @ residuals))


def is_correlated(basis: Basis, residuals: Array, runs: list[Array]) -> bool:
    """Whether neighbours agree, or slow waves stand out, more than chance allows."""
    from scipy.special import ndtri

    dof = residuals.size - basis.rank
    pairs = residuals.size - len(runs)
    if min(pairs + 1, dof + 3) < FEWEST_ROWS:
        return False
    directions = basis.directions
    expected = -sum(np.sum(directions[r[1:]] * directions[r[:-1]]) for r in runs) / dof
    # Where the noise is uneven, a few large residuals make the correlation less certain.
    products = np.concatenate([residuals[rows[1:]] * residuals[rows[:-1]] for rows in runs])
    uneven = np.linalg.norm(products - products.mean()) / (residuals @ residuals)
    stderr = max(np.sqrt(pairs / (residuals.size * (dof + 2))), uneven)
    level = _SHORT_LEVEL if pairs < 40 else _LEVEL
    if neighbour_correlation(residuals, runs) - expected > -ndtri(level) * stderr:
        return True
    return _has_slow_waves(basis, residuals, runs)


def _has_slow_waves(basis: Basis, residuals: Array, runs: list[Array]) -> bool:
    """A drift under much white noise hardly shows between neighbours, but does in block means."""
    from scipy.special import fdtrc

    blocks = [part for rows in runs if rows.size >= 80 for part in np.array_split(rows, 16)]
    if not blocks:
        return False
    sums = np.array([residuals[rows].sum() for rows in blocks])
    scatter = np.array([residuals[rows].var(ddof=1) * rows.size for rows in blocks])
    absorbed = sum(np.sum(basis.directions[r].sum(axis=0) ** 2) / r.size for r in blocks)
    between, within = len(blocks) - absorbed, sum(rows.size - 1 for rows in blocks)
    if between < 2 or not scatter.any():
        return False
    evenness = scatter.mean() ** 2 / np.mean(scatter**2)
    ratio = sums @ sums / between / scatter.mean()
    return bool(fdtrc(between * evenness, within * evenness, ratio) < _LEVEL)


def correlated_spread(basis: Basis, residuals: Array, runs: list[Array]) -> Spread:
    size = np.sqrt(np.mean(residuals**2))
    bands = _bands(basis.directions, residuals / size, runs)
    slow, rank = bands.slow, basis.rank
    spectra, prior = _spectra(bands.frequency[slow], max(rows.size for rows in runs))
    likelihood, level, dof = _restricted_likelihood(bands, spectra)
    # A direction that holds a trace of the noise can explain it away, and favour absurd spectra.
    implied = level * (spectra @ bands.count[slow]) / residuals.size
    likelihood[implied > max(_MOST_HIDDEN, implied.min())] = -np.inf
    weights = np.exp(likelihood - likelihood.max()) * prior
    weights /= weights.sum()

    fast_power = bands.seen[~slow, rank, rank] / bands.count[~slow]
    power = np.hstack([spectra * level[:, None], np.tile(fast_power, (level.size, 1))])
    contrasts = basis.gain / np.maximum(np.abs(basis.gain).max(axis=1), 1e-300)[:, None]
    shares = np.einsum("ij,bjk,ik->bi", contrasts, bands.felt, contrasts)
    precision = 1 / np.maximum(power @ shares, 1e-100)
    doubt = weights @ (precision / (weights @ precision) - 1) ** 2
    matrix = np.tensordot(1 / (weights @ (1 / np.maximum(power, 1e-100))), bands.felt, 1)
    return Spread(matrix * size**2, np.maximum(1 / (1 / dof + doubt / 2), 2.0))


def _local_noise(residuals: Array, runs: list[Array]) -> Array:
    """Each row's noise relative to the rest, where it clearly changes along or between runs."""
    correlation = neighbour_correlation(residuals, runs)
    noise = np.ones(residuals.size)
    levels = []
    for rows in runs:
        if rows.size < 40:
            return np.ones(residuals.size)
        fresh = (residuals[rows[1:]] - correlation * residuals[rows[:-1]]) ** 2
        parts = np.array_split(np.arange(fresh.size), min(max(fresh.size // 40, 1), 12))
        power = [max(fresh[part].mean(), 1e-300) for part in parts]
        middles = [part.mean() for part in parts]
        noise[rows] = np.exp(np.interp(np.arange(rows.size), middles, np.log(power)) / 2)
        levels += power
    if max(levels) < 4 * min(levels):
        return np.ones(residuals.size)
    return np.maximum(noise / np.sqrt(np.mean(noise**2)), 0.2)


def _bands(directions: Array, residuals: Array, runs: list[Array]) -> _Bands:
    from scipy.fft import dct

    noise = _local_noise(residuals, runs)[:, None]
    evened, felt = np.column_stack([directions, residuals]) / noise, directions * noise
    seen_waves = np.vstack([dct(evened[rows], axis=0, norm="ortho") for rows in runs])
    felt_waves = np.vstack([dct(felt[rows], axis=0, norm="ortho") for rows in runs])
    frequency = np.concatenate([np.pi * np.arange(rows.size) / rows.size for rows in runs])
    typical = np.median([rows.size for rows in runs])
    number = frequency * typical / np.pi
    band = np.where(number < 7.5, np.round(number), 8 + np.floor(np.log(number / 7.5) / 0.15))
    members = [np.flatnonzero(band == label) for label in np.unique(band)]
    centres = np.array([frequency[rows].mean() for rows in members])
    return _Bands(
        frequency=centres,
        count=np.array([rows.size for rows in members]),
        seen=np.array([seen_waves[rows].T @ seen_waves[rows] for rows in members]),
        felt=np.array([felt_waves[rows].T @ felt_waves[rows] for rows in members]),
        slow=centres * typical / np.pi < max(_SLOW_WAVES, 4 * directions.shape[1]),
    )


def _spectra(frequency: Array, rows: int) -> tuple[Array, Array]:
    """Noise of any memory, of first order or filtered, alone or under white noise; and priors."""
    memory = np.geomspace(0.3, max(rows / 3, 3.0), 28)
    kept = np.exp(-1 / memory)[:, None]
    first_order = (1 - kept) ** 2 / (1 - 2 * kept * np.cos(frequency) + kept**2)
    floors = np.geomspace(1e-4, 0.3, 8)
    filtered = 1 / (1 + (frequency * memory[:, None]) ** 4)
    families = [(first_order, 0.55), (first_order**2 + 1e-8, 0.05)]
    families += [(filtered + floor, 0.1 / floors.size) for floor in floors]
    families += [(first_order + floor, 0.2 / floors.size) for floor in floors]
    families += [(first_order**2 + floor, 0.1 / floors.size) for floor in floors]
    spectra = np.vstack([family for family, _ in families])
    return spectra, np.repeat([share for _, share in families], memory.size)


def _restricted_likelihood(bands: _Bands, spectra: Array) -> tuple[Array, Array, float]:
    """For each spectrum its log likelihood and its best level, and the degrees of freedom."""
    seen, count = bands.seen[bands.slow], bands.count[bands.slow]
    # Only the directions that live in the slow waves take anything from them.
    sizes, axes = np.linalg.eigh(bands.seen[:, :-1, :-1].sum(axis=0))
    whiten = axes / np.sqrt(sizes)
    shares, turn = np.linalg.eigh(whiten.T @ seen[:, :-1, :-1].sum(axis=0) @ whiten)
    present = (whiten @ turn)[:, shares > 1e-6]
    weighted = np.tensordot(1 / spectra, seen, 1)
    normal = present.T @ weighted[:, :-1, :-1] @ present
    pull = weighted[:, -1, :-1] @ present
    explained = np.einsum("gi,gi->g", pull, np.linalg.solve(normal, pull[..., None])[..., 0])
    dof = max(float(count.sum() - present.shape[1]), 1.0)
    level = np.maximum(weighted[:, -1, -1] - explained, 1e-14 * weighted[:, -1, -1] + 1e-300) / dof
    deviance = np.log(spectra) @ count + np.linalg.slogdet(normal)[1] + dof * np.log(level)
    return -deviance / 2, level, dof
