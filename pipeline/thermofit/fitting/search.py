"""The search for the deepest minimum: many seeded starts, screened and briefly descended."""

from collections.abc import Mapping
from functools import partial
from itertools import combinations

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.descent import Trial, descend, project
from thermofit.fitting.objective import Objective
from thermofit.fitting.problem import Problem, Unknown
from thermofit.parallel import map_tasks

_SEED = 20150337
_BATCH = 4  # descents between two looks at whether to stop
_SCREENED = 12  # random points tried for each descent
_MOST_ROWS = 1500


def given_trials(objective: Objective) -> list[Trial]:
    """A descent from each start that the problem gives in full."""
    own = {u.name: u.start for u in objective.problem.free if u.start is not None}
    needed = {u.name for u in objective.problem.free if not u.linear}
    starts = [own, *({**own, **start} for start in objective.problem.starts)]
    points = [_point(objective, start) for start in starts if needed <= start.keys()]
    return (
        map_tasks(partial(_descend_from, objective), points)
        if points[1:]
        else [_descend_from(objective, point) for point in points]
    )


def search(objective: Objective, known: list[Trial], descents: int, patient: bool) -> list[Trial]:
    """Further trials; unless ``patient``, it stops once the best has been reached often enough."""
    scout = _thinned(objective)
    found = [trial if scout is objective else _projected(scout, trial.point) for trial in known]
    nonlinear = sum(not unknown.linear for unknown in objective.problem.free)
    for first in range(0, descents, _BATCH):
        best = min(found, key=lambda trial: trial.rss, default=None)
        around = best.point if best is not None and np.isfinite(best.rss) else None
        numbers = range(first, min(first + _BATCH, descents))
        found += map_tasks(partial(_explore, scout, around), numbers)
        if not patient and _confirmed(scout, found, len(known), nonlinear):
            break
    fresh = found[len(known) :]
    if scout is objective:
        return fresh
    leaders = sorted(fresh, key=lambda trial: trial.rss)[:2]
    return [_descend_from(objective, trial.point) for trial in leaders]


def ties(objective: Objective, one: float, other: float) -> bool:
    """Whether two sums of squares are those of one minimum."""
    slack = 1e-5 * min(one, other) + (1e-11 * objective.size) ** 2
    return bool(np.isfinite(one + other) and abs(one - other) <= slack)


def plainest(objective: Objective, trials: list[Trial]) -> Trial:
    """The best trial; of equals the one that bends the model least, so never an alias."""
    ranked = sorted(trials, key=lambda trial: trial.rss)
    smooth = (trial for trial in ranked if not objective.is_ragged(trial.point))
    best = next(smooth, ranked[0])
    if objective.problem.draw is None or not np.isfinite(best.rss):
        return best
    equals = [t for t in ranked if t.rss >= best.rss and ties(objective, t.rss, best.rss)]
    moving = np.flatnonzero(~objective.linear)
    bends = [
        np.linalg.norm(objective.jacobian(trial.point, moving) * trial.point[moving])
        for trial in equals
    ]
    return next(t for t, bend in zip(equals, bends, strict=True) if not bend > 1.5 * min(bends))


def canonical(objective: Objective, trial: Trial) -> Trial:
    """Of a minimum's mirror images, the nearest to the start; else positive and rising values."""
    moving = np.flatnonzero(~objective.linear).tolist()
    if len(moving) > 8:
        return trial
    starts = np.array([np.nan if u.start is None else u.start for u in objective.problem.free])

    def oddness(point: Array) -> tuple[float, ...]:
        at, start = point[moving], starts[moving]
        distance = np.log(np.abs(at / start)) ** 2
        wrong_signs = int(np.sum((at < 0) != (start < 0)))
        return wrong_signs, round(distance[np.isfinite(distance)].sum(), 9), *np.abs(at)

    for _ in moving:
        before = trial
        for order, signs in _mirrors(moving, trial.point.size):
            image = trial.point[order] * signs
            inside = ((image >= objective.low) & (image <= objective.high))[moving].all()
            if inside and oddness(image) < oddness(trial.point):
                mirrored = _projected(objective, image)
                if (
                    abs(mirrored.rss - trial.rss)
                    <= 1e-9 * trial.rss + (1e-13 * objective.size) ** 2
                ):
                    trial = mirrored
        if trial is before:
            break
    return trial


def _mirrors(moving: list[int], size: int) -> list[tuple[Array, Array]]:
    """Orders and signs: one or two signs flipped, and one or two pairs exchanged."""
    pairs = list(combinations(moving, 2))
    mirrors = []
    for flipped in [*combinations(moving, 1), *pairs]:
        signs = np.ones(size)
        signs[list(flipped)] = -1.0
        mirrors.append((np.arange(size), signs))
    alike = [
        (a, b) for a, b in combinations(pairs, 2) if a[1] - a[0] == b[1] - b[0] and a[1] != b[0]
    ]
    for swaps in [*combinations(pairs, 1), *alike]:
        order = np.arange(size)
        for one, other in swaps:
            order[[one, other]] = other, one
        mirrors.append((order, np.ones(size)))
    return mirrors


def _confirmed(objective: Objective, found: list[Trial], given: int, nonlinear: int) -> bool:
    """Whether to stop: the fewer the descents that end elsewhere, the sooner."""
    best, descents = min(trial.rss for trial in found), len(found) - given
    if not np.isfinite(best):
        return descents >= 4 * _BATCH
    if best < (1e-11 * objective.size) ** 2:
        return True
    hits = [ties(objective, trial.rss, best) for trial in found]
    if all(hits) and descents >= _BATCH * (nonlinear - 1):
        return True
    if any(hits[:given]):
        return descents >= 8 * nonlinear
    return descents >= 8 * nonlinear and sum(hits) >= min(len(found) / 2, 12)


def _thinned(objective: Objective) -> Objective:
    rows = objective.observed.size
    if rows <= 2 * _MOST_ROWS or objective.problem.model_on is None:
        return objective
    chosen = np.random.default_rng(_SEED).choice(rows, _MOST_ROWS, replace=False)
    return Objective(objective.problem.subset(np.sort(chosen)))


def _explore(objective: Objective, around: Array | None, number: int) -> Trial:
    """One descent from the best of some random points; every other one keeps part of the best."""
    random = np.random.default_rng([_SEED, number])
    problem = objective.problem
    nonlinear = [u.name for u in problem.free if not u.linear]
    kept = {u.name: u.start for u in problem.free if u.start is not None and number % 4 == 0}
    if kept.keys() >= set(nonlinear):
        kept = {}
    if around is not None and number % 2 and len(nonlinear) > 1:
        count = random.integers(1, min(3, len(nonlinear) - 1) + 1)
        first = random.integers(len(nonlinear) - count + 1)
        values = objective.values(around)
        kept = {name: values[name] for name in nonlinear[:first] + nonlinear[first + count :]}
    with np.errstate(all="ignore"):
        direct = objective.in_direct_form()
        best = Trial(np.ones(len(objective.names)), np.inf)
        for tried in range(10 * _SCREENED):
            if tried >= (_SCREENED if problem.draw else 3) and np.isfinite(best.rss):
                break
            trial = project(direct, _point(objective, _drawn(problem, random, kept), random))
            best = trial if trial.rss < best.rss else best
        return _descend_from(objective, best.point)


def _drawn(
    problem: Problem, random: np.random.Generator, kept: Mapping[str, float]
) -> dict[str, float]:
    spanned = {u.name: _within(u.span, random) for u in problem.free if u.span}
    if problem.draw is not None:
        return problem.draw(random, {**spanned, **kept})
    return {**{u.name: _blind_draw(problem, u, random) for u in problem.free}, **spanned, **kept}


def _within(ends: tuple[float, float], random: np.random.Generator) -> float:
    low, high = ends
    if low > 0 and high > 20 * low:
        return float(np.exp(random.uniform(np.log(low), np.log(high))))
    return float(random.uniform(low, high))


def _blind_draw(problem: Problem, unknown: Unknown, random: np.random.Generator) -> float:
    """For a model that is a closed box: a value near the start, or of a size in the data."""
    if np.isfinite(unknown.bounds).all():
        return _within(unknown.bounds, random)
    if unknown.start and random.random() < 0.6:
        return unknown.start * 10 ** random.normal(0, random.choice([0.1, 0.5, 1.5]))
    columns = [problem.observed, *problem.inputs.values()]
    sizes = [float(np.abs(column).max()) or 1.0 for column in columns]
    size = random.choice([1.0, *sizes, *(1 / size for size in sizes[1:])])
    sign = -1.0 if not unknown.log and random.random() < 0.25 else 1.0
    return float(sign * size * 10 ** random.normal(-0.2, 0.7))


def _point(
    objective: Objective, values: Mapping[str, float], random: np.random.Generator | None = None
) -> Array:
    """The values as a vector within the bounds; a random one is folded in, not piled on a bound."""
    point = np.array([values.get(name, 1.0) for name in objective.names], float)
    low, high = objective.low, objective.high
    if random is not None:
        for index in np.flatnonzero((point < low) | (point > high)):
            ends, value = (low[index], high[index]), point[index]
            if ends[0] <= -value <= ends[1]:
                point[index] = -value
            elif np.isfinite(ends).all():
                point[index] = _within(ends, random)
            else:
                edge = np.clip(value, *ends)
                point[index] = edge + (edge - value) * random.random()
    return np.clip(np.where(objective.log & (point <= 0), 1.0, point), low, high)


def _projected(objective: Objective, point: Array) -> Trial:
    direct = objective.in_direct_form()
    trial = project(direct, point)
    return trial if direct is objective else project(objective, trial.point)


def _descend_from(objective: Objective, point: Array) -> Trial:
    with np.errstate(all="ignore"):
        trial = project(objective, point)
        direct = objective.in_direct_form()
        if direct is not objective and direct.linear.any():
            guided = project(objective, descend(direct, project(direct, point)).point)
            trial = guided if guided.rss < trial.rss else trial
        return descend(objective, trial)
