"""A published correlation, refitted across the pipes of a study."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import evaluate, parse
from thermofit.fitting import Outcome, Problem, Unknown, expression_problem, fit, solve
from thermofit.models.heatpipe_correlations import GROUPS, Correlation
from thermofit.results import Model
from thermofit.studies.heatpipe.samples import Sample
from thermofit.studies.shared.power_law import deviations

# The scatter that is expected between pipes and within one, to judge what the points can settle.
_BETWEEN, _WITHIN = 0.06, 0.02


@dataclass(frozen=True)
class Refit:
    correlation: Correlation
    samples: Sequence[Sample]
    outcome: Outcome
    held: tuple[str, ...]  # kept at their published values
    published: Array  # by the published constants, with any illegible ones fitted
    held_out: Array  # each pipe as the others predict it; NaN where they cannot

    @property
    def observed(self) -> Array:
        return self.outcome.problem.observed

    @property
    def pipes(self) -> int:
        return len({sample.pipe for sample in self.samples})


def refit(
    correlation: Correlation, samples: Sequence[Sample], errors: Literal["auto", "independent"]
) -> Refit | None:
    """None where the points are too few to leave any freedom."""
    if len(samples) < 2:
        return None
    groups = [correlation.groups(sample.duty) for sample in samples]
    inputs = {name: np.array([each[name] for each in groups]) for name in correlation.inputs}
    pipes = np.array([sample.pipe for sample in samples])
    slopes = _slopes(correlation, inputs)
    free = _free_constants(correlation, slopes, pipes)
    if len(samples) <= len(free):
        return None

    def problem_with(names: Collection[str]) -> Problem:
        return expression_problem(
            correlation.expression,
            inputs,
            np.array([sample.observed for sample in samples]),
            _unknowns(correlation, names),
            relative=True,
            runs=pipes,
            errors=errors,
            labels=[sample.place for sample in samples],
        )

    problem = problem_with(free)
    units = {name: GROUPS[name].unit for name in inputs}
    model = Model(correlation.response, correlation.unit, units, correlation.expression)
    outcome = fit(
        problem, model, title=correlation.title, skip={"leverage", "profile", "error-model"}
    )
    illegible = [name for name in correlation.constants if name not in correlation.published]
    printed = problem_with(illegible)
    published = solve(printed).fitted if illegible else printed.model(correlation.published)
    design = np.column_stack([slopes[name] for name in free])
    held_out = _leave_one_pipe_out(problem.starting_at(outcome.values), design, pipes)
    held = tuple(name for name in correlation.constants if name not in free)
    return _with_statistics(Refit(correlation, samples, outcome, held, published, held_out))


def _unknowns(correlation: Correlation, free: Collection[str]) -> list[Unknown]:
    return [
        Unknown(
            name,
            start=constant.published or 0.0,
            meaning=constant.meaning,
            log=constant.is_factor,
            fixed=None if name in free else constant.published,
        )
        for name, constant in correlation.constants.items()
    ]


def _slopes(correlation: Correlation, inputs: Mapping[str, Array]) -> dict[str, Array]:
    """How the response's logarithm moves with each exponent, and with each factor's logarithm."""
    tree = parse(correlation.expression)
    start = {name: each.published or 0.0 for name, each in correlation.constants.items()}
    slopes = {}
    for name, constant in correlation.constants.items():
        nudged = start[name] + 1e-20j * (start[name] if constant.is_factor else 1.0)
        slopes[name] = np.log(evaluate(tree, {**inputs, **start, name: nudged})).imag * 1e20
    return slopes


def _free_constants(
    correlation: Correlation, slopes: Mapping[str, Array], pipes: Array
) -> list[str]:
    """The coefficients, the illegible exponents, and each printed one that the points can settle.

    The choice rests on where the points lie, never on what was measured there.
    """
    constants = correlation.constants
    free = [
        name
        for name, constant in constants.items()
        if constant.published is None
        or (name.startswith("C") and np.abs(slopes[name]).max() > 1e-9)
    ]
    same = pipes[:, None] == pipes
    whiten = np.linalg.inv(np.linalg.cholesky(_BETWEEN**2 * same + _WITHIN**2 * np.eye(len(pipes))))

    def within_pipes(name: str) -> bool:
        inside = slopes[name] - same @ slopes[name] / same.sum(axis=1)
        return bool(inside.std() > 0.3 * slopes[name].std() + 1e-9)

    for name in sorted(constants, key=within_pipes, reverse=True):
        spare = len(set(pipes)) - sum(not within_pipes(each) for each in free)
        if name in free or len(pipes) < len(free) + 4 or (spare < 4 and not within_pipes(name)):
            continue
        others = whiten @ np.column_stack([slopes[each] for each in free])
        own = whiten @ slopes[name]
        information = np.linalg.norm(own - others @ np.linalg.lstsq(others, own)[0])
        if information * max(0.1, 0.4 * abs(constants[name].published or 0.0)) > 2:
            free.append(name)
    return free


def _leave_one_pipe_out(problem: Problem, design: Array, pipes: Array) -> Array:
    predicted = np.full(len(pipes), np.nan)
    for pipe in np.unique(pipes):
        left = pipes == pipe
        rest = design[~left]
        # A pipe that alone settles some constant cannot be predicted from the others.
        if not len(rest) or np.linalg.matrix_rank(rest, rtol=1e-8) < design.shape[1]:
            continue
        solution = solve(problem.subset(~left))
        if solution.converged:
            predicted[left] = problem.model(solution.values)[left]
    return predicted


def _with_statistics(found: Refit) -> Refit:
    outcome = found.outcome
    statistics = {**outcome.fit.statistics, "pipes": found.pipes}
    statistics |= deviations(found.observed, outcome.fitted)
    for prefix, values in (("held_out", found.held_out), ("published", found.published)):
        missed = deviations(found.observed, values)
        statistics[f"{prefix}_deviation"] = missed["mean_absolute_deviation"]
        statistics[f"{prefix}_within_20_percent"] = missed["within_20_percent"]
    return replace(found, outcome=replace(outcome, fit=replace(outcome.fit, statistics=statistics)))
