"""Groups fitted at once, with some parameters in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.fitting import Outcome, Problem, Unknown, solve
from thermofit.fitting.estimates import stored_covariance
from thermofit.fitting.objective import Objective
from thermofit.fitting.problem import Values
from thermofit.results import Fit
from thermofit.results.domain import domain_of
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted, described, fit_kept, problem_of, spread_flags

MOST_UNKNOWNS = 300

JointNames = dict[str, str]  # a group's own name for each parameter: its name in the joint fit


def fit_together(equation: Equation, samples: Sequence[Sample], settings: Settings) -> list[Fitted]:
    problems = [problem_of(equation, sample, settings) for sample in samples]
    common = {*settings.shared, *settings.fixed}
    joint_names = [
        {name: name if name in common else f"{name}:{sample.label}" for name in equation.parameters}
        for sample in samples
    ]
    problem = _joined(problems, joint_names, samples)
    if len(problem.free) > MOST_UNKNOWNS:
        raise InputError(
            f"Setting 'shared' joins {len(samples):,} groups into one fit of {len(problem.free):,} "
            f"parameters, and the limit is {MOST_UNKNOWNS}. Share more, or use fewer groups."
        )
    problem = replace(problem, starts=_starts(problems, joint_names, settings.shared))
    outcome, used = fit_kept(problem, settings)
    columns = (problem.observed, problem.model(outcome.values), *spread_flags(outcome, used), used)
    edges = np.cumsum([sample.rows for sample in samples])[:-1]
    parts = zip(*(np.split(column, edges) for column in columns), strict=True)
    fits = []
    for sample, names, (observed, fitted, outliers, levers, kept) in zip(
        samples, joint_names, parts, strict=True
    ):
        own = _of_group(outcome, names, sample.take(kept), settings.shared)
        stored = described(own, equation, sample.take(kept))
        arrays = observed, fitted, outliers, levers, kept
        fits.append(Fitted(sample, stored, outcome.findings, *arrays, outcome))
    return fits


def _own(values: Values, names: JointNames) -> dict[str, Any]:
    return {name: values[joint] for name, joint in names.items()}


def _joined(
    problems: Sequence[Problem], joint_names: Sequence[JointNames], samples: Sequence[Sample]
) -> Problem:
    first, groups = problems[0], list(zip(problems, joint_names, strict=True))
    edges = np.cumsum([0, *(sample.rows for sample in samples)])
    objectives = [Objective(problem) for problem in problems]

    def model(values: Values) -> Array:
        return np.concatenate(
            [np.broadcast_to(p.model(_own(values, names)), p.observed.shape) for p, names in groups]
        )

    def jacobian(values: Values) -> dict[str, Array]:
        columns: dict[str, Array] = {}
        for index, (objective, names) in enumerate(zip(objectives, joint_names, strict=True)):
            slopes = objective.slopes(np.array([values[names[n]] for n in objective.names]))
            for name, slope in zip(objective.names, slopes.T, strict=True):
                column = columns.setdefault(names[name], np.zeros(edges[-1]))
                column[edges[index] : edges[index + 1]] = slope
        return columns

    unknowns: dict[str, Unknown] = {
        names[u.name]: replace(u, name=names[u.name]) for p, names in groups for u in p.unknowns
    }
    return replace(
        first,
        model=model,
        observed=np.concatenate([problem.observed for problem in problems]),
        unknowns=list(unknowns.values()),
        inputs={n: np.concatenate([p.inputs[n] for p in problems]) for n in first.inputs},
        jacobian=jacobian,
        sigma=None
        if first.sigma is None
        else np.concatenate([np.asarray(p.sigma) for p in problems]),
        runs=np.repeat(np.arange(len(samples)), np.diff(edges)),
        runs_named=False,
        ordered=all(problem.ordered for problem in problems),
        labels=[place for sample in samples for place in sample.places()],
        search=0,
        draw=None,
        model_on=None,
    )


def _starts(
    problems: Sequence[Problem], joint_names: Sequence[JointNames], shared: Sequence[str]
) -> list[dict[str, float]]:
    """Shared values from a few groups fitted alone, each completed by every group in turn."""
    if all(unknown.linear for unknown in problems[0].free) and not problems[0].relative:
        return []
    largest = sorted(problems, key=lambda problem: -problem.observed.size)[:5]
    alone = [found.values for found in map(solve, largest) if np.isfinite(found.rss)]
    if not alone:
        return []
    typical = {name: float(np.median([values[name] for values in alone])) for name in alone[0]}
    starts = []
    for guess in (typical, *alone[:2]):
        start: dict[str, float] = {}
        for problem, names in zip(problems, joint_names, strict=True):
            values = solve(_holding(problem, guess, shared)).values
            start |= {names[n]: v if np.isfinite(v) else guess[n] for n, v in values.items()}
        starts.append(start)
    return starts


def _holding(problem: Problem, guess: Mapping[str, float], shared: Sequence[str]) -> Problem:
    unknowns = [
        replace(u, fixed=guess[u.name]) if u.name in shared else replace(u, start=guess[u.name])
        for u in problem.unknowns
    ]
    return replace(problem, unknowns=unknowns, search=None)


def _of_group(outcome: Outcome, names: JointNames, sample: Sample, shared: Sequence[str]) -> Fit:
    """One group's share of the joint fit, whose statistics it keeps."""
    whole = outcome.fit
    free = {
        name: outcome.names.index(joint) for name, joint in names.items() if joint in outcome.names
    }
    rows = list(free.values())
    inputs = {name: sample.columns[name] for name in outcome.problem.inputs}
    return replace(
        whole,
        method=f"{whole.method} All groups were fitted at once, sharing {', '.join(shared)}.",
        parameters={name: whole.parameters[joint] for name, joint in names.items()},
        covariance=stored_covariance(tuple(free), outcome.covariance[np.ix_(rows, rows)]),
        statistics={**whole.statistics, "n_in_group": sample.rows},
        validity={n: (float(v.min()), float(v.max())) for n, v in inputs.items() if v.size},
        domain=domain_of(inputs),
    )
