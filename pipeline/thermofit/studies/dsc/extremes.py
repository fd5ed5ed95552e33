"""The extremes of an evenly sampled curve, each with its height and its width."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array


@dataclass(frozen=True)
class Extreme:
    apex: int
    sign: int
    height: float
    halves: tuple[int, int]  # nodes to half height, before and after the apex

    @property
    def width(self) -> int:
        return max(2, sum(self.halves))


def extremes(values: Array, swing: float) -> list[Extreme]:
    """Each turn that the curve leaves by more than ``swing``, and the extreme that it ends on.

    >>> extremes(np.array([0.0, 0, 0, 2, 4, 2, 0, 0, 0]), swing=1.0)[0]
    Extreme(apex=4, sign=1, height=4.0, halves=(1, 1))
    """
    return [_measure(sign * values, apex, sign, swing) for apex, sign in _turns(values, swing)]


def _turns(values: Array, swing: float) -> list[tuple[int, int]]:
    slope = np.diff(values)
    nodes = [*(np.flatnonzero(slope[:-1] * slope[1:] <= 0) + 1).tolist(), values.size - 1]
    levels = values.tolist()
    points, extreme, sign = [], 0, 0
    for node in nodes:
        change = levels[node] - levels[extreme]
        if sign * change > 0:
            extreme = node
        elif abs(change) > swing:
            points += [(extreme, sign)] if sign else []
            extreme, sign = node, 1 if change > 0 else -1
    return [*points, (extreme, sign)] if sign else points


def _measure(values: Array, apex: int, sign: int, swing: float) -> Extreme:
    drops = [_drop(side, swing) for side in (values[apex::-1], values[apex:])]
    early, late = (float(drop.max()) for drop in drops)
    # A curve that ends soon after the apex has had no time to come down.
    reaches_end = apex + drops[1].size == values.size
    brief = drops[1].size < 2 * np.argmax(drops[0] >= early / 2) + 2
    height = early if reaches_end and brief else min(early, late)
    first, second = (
        int(np.argmax(drop >= height / 2)) if drop.max() >= height / 2 else drop.size - 1
        for drop in drops
    )
    return Extreme(apex, sign, height, (first, second))


def _drop(side: Array, swing: float) -> Array:
    """How far the curve lies below the apex, until it climbs higher or settles on a plateau."""
    higher = np.flatnonzero(side > side[0])
    drop = side[0] - side[: higher[0] if higher.size else side.size]
    near = np.arange(drop.size // 2)
    change = np.maximum(*(np.abs(drop[ahead] - drop[near]) for ahead in (3 * near // 2, 2 * near)))
    settled = np.flatnonzero((drop[near] > 3 * swing) & (change < 0.05 * drop[near]))
    return drop[: 2 * settled[0] + 1] if settled.size else drop
