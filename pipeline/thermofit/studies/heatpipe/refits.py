"""A published correlation, refitted across the pipes of a study.

The work is in logarithms, where every form but the capacity's is linear in its exponents and in
the logarithms of its factors. A "value" below is one of those.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import log
from typing import Any, Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import evaluate, parse
from thermofit.fitting import Problem, Unknown, fit, regression, reparametrise, solve
from thermofit.models.heatpipe_correlations import GROUPS, Correlation
from thermofit.results import Finding, Fit, Model, Parameter
from thermofit.studies.heatpipe.samples import Sample
from thermofit.studies.shared.power_law import deviations

# The scatter that is expected between pipes and within one, to judge what the points can settle.
_BETWEEN, _WITHIN = 0.06, 0.02
# A trend across a few pipes is mostly their own scatter; leaving one out is the test here.
_SKIPPED = {"leverage", "profile", "error-model", "significance", "trend"}


@dataclass(frozen=True)
class Refit:
    correlation: Correlation
    fit: Fit
    findings: Sequence[Finding]
    observed: Array
    fitted: Array
    published: Array  # by the published constants, with any illegible ones fitted
    held_out: Array  # each pipe as the others predict it; NaN where they cannot
    pipes: int


@dataclass(frozen=True)
class _Form:
    correlation: Correlation
    inputs: Mapping[str, Array]
    logs: Array  # of the measured values

    @property
    def start(self) -> dict[str, float]:
        return {
            name: log(each.published)
            if each.is_factor and each.published
            else each.published or 0.0
            for name, each in self.correlation.constants.items()
        }

    def at(self, values: Mapping[str, Any]) -> Array:
        constants = self.correlation.constants
        plain = {n: np.exp(v) if constants[n].is_factor else v for n, v in values.items()}
        return np.asarray(
            np.log(evaluate(parse(self.correlation.expression), {**self.inputs, **plain}))
        )

    def slopes(self, values: Mapping[str, float], names: Sequence[str]) -> dict[str, Array]:
        return {n: self.at({**values, n: values[n] + 1e-20j}).imag * 1e20 for n in names}

    def tangent(self, values: Mapping[str, float], free: Sequence[str], **fields: Any) -> Problem:
        """The straight-line problem that touches this one at ``values``."""
        slopes = self.slopes(values, free)
        known = self.at(values) - sum(values[name] * slopes[name] for name in free)
        line = regression(self.logs, slopes, inputs=self.inputs, **fields)
        return replace(line, model=lambda guess: line.model(guess) + known)

    def best(self, free: Sequence[str]) -> dict[str, float]:
        values = self.start
        for _ in range(20 if free else 0):
            found = solve(self.tangent(values, free)).values
            moved = max(abs(found[name] - values[name]) for name in free)
            values |= found
            if not moved > 1e-9:
                break
        return values


def refit(
    correlation: Correlation, samples: Sequence[Sample], errors: Literal["auto", "independent"]
) -> Refit | None:
    """None where the points are too few to leave any freedom."""
    if len(samples) < 2:
        return None
    groups = [correlation.groups(sample.duty) for sample in samples]
    inputs = {name: np.array([each[name] for each in groups]) for name in correlation.inputs}
    observed = np.array([sample.observed for sample in samples])
    pipes = np.array([sample.pipe for sample in samples])
    form = _Form(correlation, inputs, np.log(observed))
    free = _free_constants(correlation, form.slopes(form.start, list(form.start)), pipes)
    if len(samples) <= len(free):
        return None
    values = form.best(free)
    labels = [sample.place for sample in samples]
    problem = form.tangent(values, free, runs=pipes, errors=errors, labels=labels)
    outcome = fit(problem, title=correlation.title, skip=_SKIPPED)
    design = np.column_stack(list(form.slopes(values, free).values()))
    found = Refit(
        correlation,
        _as_published(correlation, outcome.fit),
        outcome.findings,
        observed,
        np.exp(outcome.fitted),
        np.exp(form.at(form.best(correlation.illegible))),
        np.exp(outcome.fitted + _without_each_pipe(design, outcome.residuals, pipes)),
        len(set(pipes)),
    )
    return replace(found, fit=replace(found.fit, statistics=_statistics(found)))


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


def _without_each_pipe(design: Array, residuals: Array, pipes: Array) -> Array:
    """How each pipe's prediction moves when the fit is made from the others alone."""
    moves = np.full(len(pipes), np.nan)
    for own in (pipes == pipe for pipe in np.unique(pipes)):
        if own.all():
            break
        step, _, rank, _ = np.linalg.lstsq(design[~own], residuals[~own], rcond=1e-8)
        # A pipe that alone settles some constant cannot be predicted from the others.
        if rank == design.shape[1]:
            moves[own] = design[own] @ step
    return moves


def _as_published(correlation: Correlation, in_logs: Fit) -> Fit:
    """With its factors out of logarithms, and the constants that were held put back."""

    def exponential(name: str) -> Callable[[Mapping[str, Any]], Any]:
        return lambda values: np.exp(values[name])

    factors = [name for name in in_logs.parameters if correlation.constants[name].is_factor]
    units = {name: GROUPS[name].unit for name in correlation.inputs}
    found = reparametrise(
        in_logs,
        {Unknown(name): exponential(name) for name in factors},
        drop=factors,
        model=Model(correlation.response, correlation.unit, units, correlation.expression),
        equation=f"{correlation.response} = {correlation.expression}",
    )
    parameters = {
        name: replace(found.parameters[name], meaning=each.meaning)
        if name in found.parameters
        else Parameter(each.published, status="fixed", meaning=f"{each.meaning}, as published")
        for name, each in correlation.constants.items()
    }
    return replace(
        found,
        parameters=parameters,
        method=f"Fitted in logarithms. {found.method}",
        scatter=found.scatter and replace(found.scatter, relative=True),
    )


def _statistics(found: Refit) -> dict[str, int | float | None]:
    statistics = {**found.fit.statistics, "pipes": found.pipes}
    statistics |= deviations(found.observed, found.fitted)
    for prefix, values in (("held_out", found.held_out), ("published", found.published)):
        missed = deviations(found.observed, values) if np.isfinite(values).any() else {}
        statistics[f"{prefix}_deviation"] = missed.get("mean_absolute_deviation")
        statistics[f"{prefix}_within_20_percent"] = missed.get("within_20_percent")
    return statistics
