"""Many formulas give one curve for several sets of values: a sign, an order or a phase is free."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.descent import Trial
from thermofit.fitting.objective import Objective
from thermofit.fitting.search import projected

_MOST_UNKNOWNS = 8


def canonical(objective: Objective, trial: Trial) -> Trial:
    """Of a minimum's mirror images, the nearest to the start; else positive and rising values."""
    moving = np.flatnonzero(~objective.linear).tolist()
    if len(moving) > _MOST_UNKNOWNS:
        return trial
    starts = np.array([np.nan if u.start is None else u.start for u in objective.problem.free])

    def oddness(point: Array) -> tuple[float, ...]:
        at, start = point[moving], starts[moving]
        distance = np.log(np.abs(at / start)) ** 2
        wrong_signs = int(np.sum((at < 0) != (start < 0)))
        return wrong_signs, round(distance[np.isfinite(distance)].sum(), 9), *np.abs(at)

    def twin(image: Array) -> Trial | None:
        inside = ((image >= objective.low) & (image <= objective.high))[moving].all()
        if not (inside and oddness(image) < oddness(trial.point)):
            return None
        mirrored = projected(objective, image)
        slack = 1e-9 * trial.rss + 1e-13 * objective.size * np.sqrt(trial.rss)
        return mirrored if abs(mirrored.rss - trial.rss) <= slack else None

    for _ in range(3 * len(moving)):
        better = next(filter(None, map(twin, _images(trial.point, moving, starts))), None)
        if better is None:
            break
        trial = better
    return trial


def _images(point: Array, moving: list[int], starts: Array) -> Iterator[Array]:
    """One or two signs flipped, a phase turned or reflected, and one or two pairs exchanged."""

    def changed(indices: list[int], values: Array | float) -> Array:
        image = point.copy()
        image[indices] = values
        return image

    pairs = [list(pair) for pair in combinations(moving, 2)]
    for flipped in [*([index] for index in moving), *pairs]:
        yield changed(flipped, -point[flipped])
    for index in moving:
        for turn in (np.pi, 2 * np.pi):
            lowest = 0.0 if np.isnan(starts[index]) else starts[index] - turn / 2
            if not lowest <= point[index] < lowest + turn:
                yield changed([index], lowest + (point[index] - lowest) % turn)
            for other in moving:
                if other != index and (point[other] < 0) != (starts[other] < 0):
                    phase = lowest + (-point[index] - lowest) % turn
                    yield changed([other, index], np.array([-point[other], phase]))
    for pair in pairs:
        yield changed(pair, point[pair[::-1]])
    for (a, b), (c, d) in combinations(pairs, 2):
        if b - a == d - c and b != c:
            yield changed([a, b, c, d], point[[b, a, d, c]])
