"""One equation fitted to one sample."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Outcome, Problem, Unknown, expression_problem, fit, solve
from thermofit.fitting.search import usual_effort
from thermofit.results import Finding, Fit, Scatter
from thermofit.studies.formula.dimensions import parameter_units
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.wording import listed

_PLAINLY_CORRELATED = 0.5


@dataclass(frozen=True)
class Fitted:
    """A sample's fit. The arrays are of the left side, with a value for every row."""

    sample: Sample
    fit: Fit
    findings: tuple[Finding, ...]
    observed: Array
    fitted: Array
    outliers: Array
    high_leverage: Array
    used: Array  # False for an outlier that was dropped
    outcome: Outcome  # on the rows used; of all groups at once where they share parameters


def problem_of(equation: Equation, sample: Sample, settings: Settings) -> Problem:
    units = parameter_units(equation, sample.units)
    unknowns = [
        Unknown(
            name,
            settings.start.get(name),
            units.get(name, ""),
            bounds=settings.bounds.get(name, (-np.inf, np.inf)),
            fixed=settings.fixed.get(name),
        )
        for name in equation.parameters
    ]
    model = equation.model(sample.columns, sample.units)
    stated = settings.sigma is not None
    problem = expression_problem(
        equation.right,
        {name: sample.columns[name] for name in model.inputs},
        equation.observed(sample.columns),
        unknowns,
        sigma=sample.sigma,
        absolute_sigma=stated if settings.absolute_sigma is None else settings.absolute_sigma,
        relative=settings.relative,
        loss=settings.loss,
        runs=sample.runs,
        runs_named=sample.runs_named,
        errors=settings.errors,
        labels=sample.places(),
    )
    smooth = any(_follows_on(column) for column in problem.inputs.values())
    # Even a start that converges may have led to the wrong minimum, so the search always runs.
    return replace(
        problem,
        ordered=smooth if sample.ordered is None else sample.ordered,
        search=usual_effort(problem),
    )


def fit_sample(equation: Equation, sample: Sample, settings: Settings) -> Fitted:
    problem = problem_of(equation, sample, settings)
    if sample.ordered is None and not problem.ordered and settings.errors == "auto":
        problem = _with_order_judged(problem)
    outcome, used = fit_kept(problem, settings)
    fitted = np.broadcast_to(problem.model(outcome.values), used.shape)
    flags = spread_flags(outcome, used)
    stored = described(outcome.fit, equation, sample.take(used))
    return Fitted(sample, stored, outcome.findings, problem.observed, fitted, *flags, used, outcome)


def fit_kept(problem: Problem, settings: Settings) -> tuple[Outcome, Array]:
    """The fit and the rows that it used: all but the outliers, if those are to be dropped."""
    outcome = fit(problem)
    used = ~(outcome.outliers & settings.drop_outliers)
    if used.all():
        return outcome, used
    dropped = [problem.label(row) for row in np.flatnonzero(~used).tolist()]
    outcome = fit(replace(problem.subset(used), starts=[outcome.values]))
    note = Finding("info", "outliers-dropped", f"Dropped as outliers: {listed(dropped, 12)}.")
    return replace(outcome, findings=(*outcome.findings, note)), used


def spread_flags(outcome: Outcome, used: Array) -> tuple[Array, Array]:
    """Outliers and rows of high leverage, among all rows."""
    outliers, levers = ~used, np.zeros(used.size, bool)
    outliers[used], levers[used] = outcome.outliers, outcome.high_leverage
    return outliers, levers


def described(bare: Fit, equation: Equation, sample: Sample) -> Fit:
    """The fit with its equation, and with its scatter in terms of the response."""
    model = equation.model(sample.columns, sample.units)
    scatter = bare.scatter
    if scatter and scatter.sigma and not equation.is_plain and model.response == equation.response:
        scatter = _of_response(scatter, equation, sample)
    return replace(
        bare,
        equation=equation.text,
        latex=equation.latex,
        title=f"Group {sample.label}" if sample.label else "Fitted equation",
        model=model,
        scatter=scatter,
    )


def _of_response(scatter: Scatter, equation: Equation, sample: Sample) -> Scatter:
    """Absolute or relative, whichever is more nearly constant; its largest, if it is not."""
    size = np.abs(equation.observed(sample.columns)) if scatter.relative else 1.0
    absolute = (scatter.sigma or 0.0) * size / equation.stretch(sample.columns)
    relative = absolute / np.abs(sample.columns[equation.response])
    spans = [np.nan_to_num(s.max() / s.min(), nan=np.inf) for s in (absolute, relative)]
    sigma = relative if spans[1] < spans[0] else absolute
    finite = sigma[np.isfinite(sigma)]
    return Scatter(float(finite.max()) if finite.size else None, scatter.dof, sigma is relative)


def _follows_on(column: Array) -> bool:
    """Whether each value is close to the one before, as in a sweep or a log."""
    centred = column - column.mean()
    return bool(centred[1:] @ centred[:-1] > _PLAINLY_CORRELATED * (centred @ centred))


def _with_order_judged(problem: Problem) -> Problem:
    """Rows in no visible order may still be in the order of a drift; it must be unmistakable."""
    steps = np.diff(problem.observed)
    if problem.observed.size < 20 or (steps >= 0).all() or (steps <= 0).all():
        return problem  # sorting by the response would correlate any residuals
    solution = solve(replace(problem, search=None))
    if not solution.converged:
        return problem
    ordered = _follows_on(problem.observed - solution.fitted)
    return replace(problem, ordered=ordered)
