"""One hold as block means, which are nearly independent whatever the noise does row by row."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.oscillation import find_frequencies, waves_at

BLOCKS = 24


@dataclass(frozen=True)
class Blocks:
    means: Array
    variance: float  # of one mean, from the later half of the hold
    dof: float
    floor: float  # the least variance that slow noise between rows implies; mostly 0

    @property
    def later(self) -> Array:
        return self.means[len(self.means) // 2 :]

    @property
    def drift(self) -> tuple[float, float]:
        """The change along a straight line through the later half, and its standard error."""
        count = len(self.later)
        along = (np.arange(count) - (count - 1) / 2) / count
        spread = float(along @ along)
        return float(along @ self.later) / spread, float(np.sqrt(self.variance / spread))


@dataclass(frozen=True)
class Averager:
    """Turns any series of one hold into blocks, free of the hold's oscillation."""

    clock: Array  # from 0 to 1
    edges: Array
    waves: Array  # rows by waves
    amplitudes: Array  # gives the waves' amplitudes from the rows

    def means(self, values: Array) -> Array:
        sums = np.add.reduceat(values, self.edges[:-1], axis=0)
        return np.asarray((sums.T / np.diff(self.edges)).T)

    def blocks(self, values: Array) -> Blocks:
        calm = values - self.waves @ (self.amplitudes @ values)
        means = self.means(calm)
        later = means[len(means) // 2 :]
        terms = 3 if len(later) > 5 else 2
        left = _detrended(later, terms)
        floor = _slow_noise(calm[len(calm) // 3 :]) * len(means) / len(calm)
        dof = len(later) - terms
        return Blocks(means, max(float(left @ left) / dof, floor), dof, floor)


def averager_for(time: Array, drop: Array) -> Averager:
    rows, clock = len(time), (time - time[0]) / (time[-1] - time[0])
    edges = np.linspace(0, rows, (BLOCKS if rows >= 2 * BLOCKS else rows) + 1).round().astype(int)
    first = rows // 6
    late = clock[first:]
    trend = np.column_stack([np.ones_like(late), late, np.exp(-late / 0.08), np.exp(-late / 0.25)])
    frequencies = find_frequencies(late, drop[first:], trend)
    waves = waves_at(clock, frequencies)
    amplitudes = np.zeros((waves.shape[1], rows))
    if frequencies:
        both = np.column_stack([waves[first:], trend])
        amplitudes[:, first:] = np.linalg.pinv(both, rcond=1e-6)[: waves.shape[1]]
    return Averager(clock, edges, waves, amplitudes)


def _detrended(values: Array, terms: int) -> Array:
    powers = np.vander(np.linspace(-1, 1, len(values)), terms)
    return np.asarray(values - powers @ np.linalg.lstsq(powers, values)[0])


def _slow_noise(values: Array) -> float:
    """The long-run variance of noise with a fading memory; 0 for white or swinging noise."""
    left, rows = _detrended(values, 4), len(values)
    if rows < 30 or not left @ left > 0:
        return 0.0
    covariances = np.fft.irfft(np.abs(np.fft.rfft(left, 2 * rows)) ** 2)[: rows // 4] / rows
    if covariances[1] < 3 / np.sqrt(rows) * covariances[0]:
        return 0.0
    lag = max(int(np.argmax(covariances[1:] < 0.6 * covariances[1])), 1)
    kept = float(np.clip(covariances[1 + lag] / covariances[1], 0.05, 0.99) ** (1 / lag))
    memory = 1 / (1 - kept)
    if covariances[: round(4 * memory) + 1].min() < -0.45 * covariances[1]:
        return 0.0
    # The trend that was taken out carried off some of the slow noise with it.
    lost = 1 + min(30 * memory / rows, 3.0)
    return float(covariances[0] + 2 * covariances[1] * memory * lost)
