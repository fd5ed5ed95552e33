"""The search for the deepest minimum: many seeded starts, screened and briefly descended."""

from collections.abc import Mapping
from functools import partial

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
    if len(points) == 1:
        return [_descend_from(objective, points[0])]
    return map_tasks(partial(_descend_from, objective), points)


def usual_effort(problem: Problem) -> int:
    """The most descents that a search makes; a formula is cheap, and gets more."""
    nonlinear = max(sum(not unknown.linear for unknown in problem.free), 1)
    return min(nonlinear * (8 if problem.draw is None else 24), 160)


def search(objective: Objective, known: list[Trial]) -> list[Trial]:
    """Further trials, until the best has been reached often enough."""
    problem = objective.problem
    descents = problem.search or usual_effort(problem)
    patient = bool(problem.search) and problem.draw is None  # blind draws confirm little
    scout = _thinned(objective)
    found = [trial if scout is objective else projected(scout, trial.point) for trial in known]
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


def close_second(objective: Objective, trials: list[Trial], best: Trial) -> Trial | None:
    """A different curve that fits within the noise of the best one."""
    spare = objective.observed.size - best.point.size
    if best.residuals is None or spare < 1 or best.rss < (1e-9 * objective.size) ** 2:
        return None
    noise = best.rss / spare
    for trial in sorted(trials, key=lambda trial: trial.rss):
        # Within one bowl, the squared distance between two curves equals the rise in the sum.
        if trial.residuals is not None and best.rss <= trial.rss < best.rss + 4 * noise:
            gap = trial.residuals - best.residuals
            if gap @ gap > trial.rss - best.rss + 4 * noise:
                return trial
    return None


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


def projected(objective: Objective, point: Array) -> Trial:
    """The point with its linear unknowns solved, under relative errors too."""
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
