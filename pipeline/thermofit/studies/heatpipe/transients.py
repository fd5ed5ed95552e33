"""A level with one or two decaying transients, fitted to the block means of a hold."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.blocks import Averager, Blocks
from thermofit.studies.heatpipe.estimate import Estimate

SLOWEST = 0.4  # the longest time constant, as a share of the hold, that is extrapolated
_STARTS = (1, 2, 3, 4, 6, 8, 12)  # in 24ths of the hold


@dataclass(frozen=True)
class Approach:
    """It holds for the blocks from ``start`` on."""

    start: int
    design: Array  # the first column is the level's
    time_constant: float = 0.0  # the slowest, as a share of the hold; 0 where no transient shows

    @property
    def lags(self) -> int:
        return self.design.shape[1] // 2

    def fit(self, blocks: Blocks) -> tuple[Estimate, Array]:
        """The level, and the fitted blocks."""
        inverse = np.linalg.pinv(self.design)
        used = blocks.means[self.start :]
        fitted = self.design @ (inverse @ used)
        dof = max(len(used) - self.design.shape[1], 1)
        variance = max(_long_run_variance(used - fitted, dof), blocks.floor)
        error = np.sqrt(variance * inverse[0] @ inverse[0])
        return Estimate(float(inverse[0] @ used), float(error), dof), fitted


def flat(start: int, count: int) -> Approach:
    return Approach(start, np.ones((count - start, 1)))


def best_approach(blocks: Blocks, averager: Averager, two_lags: bool) -> Approach:
    """From the earliest block on which exponentials suit, as far as the noise can tell.

    ``two_lags`` says that the rig is known to have a fast and a slow one.
    """
    count = len(blocks.means)
    if count < 8:
        return flat(count // 2, count)
    constants = np.geomspace(0.25 / count, 10.0, 160)
    sampled = np.linspace(averager.edges[:-1], averager.edges[1:] - 1, 8).round().astype(int)
    decays = np.exp(-averager.clock[sampled][..., None] / constants).mean(axis=0)
    # The floor keeps a noiseless log from demanding a perfect exponential.
    noise = max(blocks.variance, (1e-4 * blocks.means[-1]) ** 2, 1e-12)
    brief = constants[constants <= SLOWEST]
    # An oscillation grows with the transient, so the first blocks keep some of it.
    starts = _STARTS[3:] if averager.waves.size else _STARTS
    needed = np.inf if averager.waves.size else 0.0 if two_lags else 8.0
    for start in sorted({max(round(count * share / 24), 1) for share in starts}):
        used = blocks.means[start:] - blocks.means[start:].mean()
        shapes = decays[start:] / decays[start]
        best, misfit = _best_lags(used, shapes, constants, noise, needed)
        if constants[best].max() > SLOWEST:
            # A transient too slow to extrapolate has to be proved, or noise would pass for one.
            other, greater = _best_lags(used, shapes[:, : len(brief)], brief, noise, needed)
            best, misfit = (other, greater) if greater < misfit + 10 * noise else (best, misfit)
        variance = misfit / (len(used) - 1 - 2 * len(best))
        if variance <= 2 * noise:
            break
    if used @ used - misfit <= 6 * max(variance, blocks.floor, 1e-12):
        return flat(max(start, count // 4), count)
    # The second column of each transient frees its time constant, and so widens the interval.
    stretches = np.gradient(shapes, axis=1)[:, best]
    columns = [np.ones(len(used)), shapes[:, best], stretches / np.abs(stretches).max(axis=0)]
    return Approach(start, np.column_stack(columns), float(constants[best].max()))


def _best_lags(
    used: Array, shapes: Array, constants: Array, noise: float, needed: float
) -> tuple[list[int], float]:
    """One time constant or two, by their places in ``constants``, and the misfit.

    A second must explain ``needed`` times the noise.
    """
    centred = shapes - shapes.mean(axis=0)
    centred /= np.linalg.norm(centred, axis=0)
    along = used @ centred
    single = int(np.abs(along).argmax())
    fast, slow = np.arange(single + 1)[:, None], np.arange(single, len(constants))
    overlap = centred[:, : single + 1].T @ centred[:, single:]
    first, second = along[fast] - overlap * along[slow], along[slow] - overlap * along[fast]
    # Both must pull the same way, as a heater block and its insulation do.
    apart = (constants[slow] > 2 * constants[fast]) & (first * second > 0) & (overlap < 0.9999)
    explained = (first * along[fast] + second * along[slow]) / np.maximum(1 - overlap**2, 1e-12)
    explained = np.where(apart, explained, 0.0)
    misfit, lesser = float(used @ used - along[single] ** 2), float(used @ used - explained.max())
    if len(used) < 12 or misfit - lesser <= needed * max(lesser / (len(used) - 5), noise):
        return [single], misfit
    row, column = np.unravel_index(explained.argmax(), explained.shape)
    return [int(row), single + int(column)], lesser


def _long_run_variance(residuals: Array, dof: int) -> float:
    """The variance of a block, widened where neighbouring blocks stray together."""
    squares = float(residuals @ residuals)
    if squares == 0:
        return 0.0
    together = float(np.clip(residuals[1:] @ residuals[:-1] / squares, 0.0, 0.8))
    return squares / dof * (1 + together) / (1 - together)
