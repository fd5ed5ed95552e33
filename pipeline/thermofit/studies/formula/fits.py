"""Fit the samples of a study, and record the fits with their findings, tables and page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from thermofit.errors import InputError
from thermofit.results import Finding, worst
from thermofit.studies.formula import report
from thermofit.studies.formula.comparisons import add_rivals, check_rivals, error_model_doubts
from thermofit.studies.formula.equation import Equation, read_equation
from thermofit.studies.formula.names import check_declared
from thermofit.studies.formula.sample import Sample
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.sharing import fit_together
from thermofit.studies.formula.single import Fitted, fit_sample
from thermofit.studies.formula.undefined import poles
from thermofit.studies.shared.next_runs import add_next_runs
from thermofit.studies.study import Analysis
from thermofit.wording import listed

_MOST_ALIKE_NOTES = 3
_MOST_ROWS_TO_PLAN = 200  # beyond this, a few more rows change nothing


def fit_samples(settings: Settings, samples: Sequence[Sample], analysis: Analysis) -> list[Fitted]:
    """Fit ``settings.formula`` to each sample; every name that is not a column is a parameter."""
    assert settings.formula is not None
    columns = samples[0].columns
    equation = read_equation(settings.formula, columns, settings.fixed)
    rivals = {
        n: read_equation(text, columns, settings.fixed) for n, text in settings.rivals.items()
    }
    check_declared(settings, [equation, *rivals.values()], columns)
    check_rivals(equation, rivals)
    if settings.shared and rivals:
        raise InputError("Settings 'rivals' and 'shared' cannot be used together. Remove one.")
    if settings.shared:
        fits = fit_together(equation, samples, settings)
    else:
        fits = [fit_sample(equation, sample, settings) for sample in samples]
        fits = [_doubted(one, error_model_doubts(equation, one)) for one in fits]
    fits = [_doubted(one, _pole_doubts(equation, one)) for one in fits]
    _record(analysis, fits, joint=bool(settings.shared))
    report.add_report(analysis, equation, fits)
    if rivals:
        add_rivals(analysis, fits, rivals, settings)
    _suggest_runs(analysis, fits, settings)
    return fits


def _pole_doubts(equation: Equation, fitted: Fitted) -> list[Finding]:
    values: dict[str, Any] = {**fitted.sample.columns, **fitted.fit.values}
    found = poles(equation.right, values, equation.parameters)
    if not found:
        return []
    message = (
        f"The fitted curve runs to infinity between the rows, where {found[0]} is zero. "
        "Keep that point outside the data with bounds, or use another form."
    )
    return [Finding("warning", "pole-in-range", message)]


def _doubted(fitted: Fitted, warnings: Sequence[Finding]) -> Fitted:
    if not warnings:
        return fitted
    stored = replace(fitted.fit, verdict=worst((fitted.fit.verdict, "caution")))
    return replace(fitted, fit=stored, findings=(*fitted.findings, *warnings))


def _record(analysis: Analysis, fits: Sequence[Fitted], joint: bool) -> None:
    """Warnings stay with the fit that they explain; a note that many groups share is given once."""
    analysis.set_aside("outlier, dropped on request", sum(int((~f.used).sum()) for f in fits))
    if joint and len(fits) > 1:
        analysis.fits.update({fitted.sample.fit_name: fitted.fit for fitted in fits})
        analysis.findings.extend(dict.fromkeys(f for fitted in fits for f in fitted.findings))
        return
    notes: dict[str, list[Fitted]] = defaultdict(list)
    for fitted in fits:
        for code in dict.fromkeys(f.code for f in fitted.findings if f.level == "info"):
            notes[code].append(fitted)
    merged = {code: owners for code, owners in notes.items() if len(owners) > _MOST_ALIKE_NOTES}
    for fitted in fits:
        own = [f for f in fitted.findings if f.level != "info" or f.code not in merged]
        analysis.add_fit(fitted.sample.fit_name, fitted.fit, own)
    for code, owners in merged.items():
        first, *others = (owner.sample.label for owner in owners)
        message = next(f.message for f in owners[0].findings if f.code == code)
        analysis.note(code, f"Group {first}, and likewise {listed(others)}: {message}")


def _suggest_runs(analysis: Analysis, fits: Sequence[Fitted], settings: Settings) -> None:
    asked = "next_runs" in settings.model_fields_set
    if len(fits) > 1:
        if asked and settings.next_runs.runs:
            analysis.note("no-next-runs", "Runs are suggested only for a study with one fit.")
        return
    sample, stored = fits[0].sample.take(fits[0].used), fits[0].fit
    if stored.verdict == "rejected" or stored.model is None:
        return
    if asked or sample.rows <= _MOST_ROWS_TO_PLAN:
        made = {name: sample.columns[name] for name in stored.model.inputs}
        add_next_runs(analysis, sample.fit_name, made, settings.next_runs, sigma=sample.sigma)
