"""The formula against its rivals, and a power law against its other error model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from thermofit.errors import InputError
from thermofit.expressions import to_text
from thermofit.prediction import response
from thermofit.results import Finding, Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.settings import Settings
from thermofit.studies.formula.single import Fitted, fit_sample
from thermofit.studies.shared.power_law import PowerLaw, fit_power_law
from thermofit.studies.shared.rivals import (
    Ranking,
    add_ranking,
    rank_rivals,
    ranking_rows,
    rival_of,
)
from thermofit.studies.study import Analysis

_DECISIVE = 6.0  # a gap in BIC that Kass and Raftery (1995) call strong evidence


def error_model_doubts(equation: Equation, fitted: Fitted) -> list[Finding]:
    """If the formula amounts to a power law, however written, compare its log and direct fits."""
    stored, sample = fitted.fit, fitted.sample.take(fitted.used)
    model, scatter = stored.model, stored.scatter
    if stored.verdict == "rejected" or model is None or scatter is None or sample.sigma is not None:
        return []
    columns = [sample.columns[name] for name in (equation.response, *model.inputs)]
    if model.response != equation.response or min(column.min() for column in columns) <= 0:
        return []
    inputs = {name: sample.columns[name] for name in model.inputs}
    design = np.column_stack([np.ones(sample.rows), *map(np.log, inputs.values())])
    if not inputs or sample.rows <= design.shape[1]:
        return []
    # In a power law the logarithm stays a plane in the inputs' logarithms as each constant moves.
    moves = [{}, *({name: 1.01 * stored.values[name]} for name in fitted.outcome.names)]
    curves = np.log([response(model, stored.values | move, inputs) for move in moves]).T
    if not np.isfinite(curves).all():
        return []
    planes = np.linalg.lstsq(design, curves)[0]
    if np.abs(design @ planes - curves).max() > 1e-9:
        return []
    exponents = dict(zip(inputs, planes[1:], strict=True))
    held = {name: float(row[0]) for name, row in exponents.items() if np.ptp(row) < 1e-9}
    if len(held) == len(inputs) or len(moves) - 1 != design.shape[1] - len(held):
        return []
    law = PowerLaw(
        equation.response,
        columns[0],
        inputs,
        held,
        error_model="log" if scatter.relative else "direct",
    )
    findings = [f for f in fit_power_law(law).findings if f.code == "log-direct-disagree"]
    if equation.is_plain:
        return findings
    mend = f"a formula with {equation.response} alone on the left"
    return [replace(f, message=f.message.replace("'error_model: direct'", mend)) for f in findings]


def check_rivals(equation: Equation, rivals: Mapping[str, Equation]) -> None:
    for name, rival in rivals.items():
        if rival.left != equation.left:
            raise InputError(
                f"Setting 'rivals': '{name}' must have the formula's left side, "
                f"{to_text(equation.left)}, or their residuals cannot be compared. Rewrite it."
            )


def add_rivals(
    analysis: Analysis, fits: Sequence[Fitted], rivals: Mapping[str, Equation], settings: Settings
) -> None:
    rankings = {
        fitted.sample.label: ranking
        for fitted in fits
        if (ranking := _ranked(analysis, fitted, rivals, settings)) is not None
    }
    if "" in rankings:
        add_ranking(analysis, rankings[""], title="Rival formulas")
    elif rankings:
        rows: list[Row] = [
            {"group": label, **row}
            for label, ranking in rankings.items()
            for row in ranking_rows(ranking)
        ]
        analysis.add_table("rivals", rows, {})
        keys = {"group": "Group", "rank": "Rank", "model": "Formula", "bic": "BIC"}
        headings = (
            *(Heading(key, label) for key, label in keys.items()),
            Heading("survival", "Share of resamples won", decimals=2),
            Heading("preferred_by", "First by"),
        )
        view = TableView("rivals", "Ranking in each group", headings)
        analysis.sections.append(Section("Rival formulas", tables=(view,)))


def _ranked(
    analysis: Analysis, fitted: Fitted, rivals: Mapping[str, Equation], settings: Settings
) -> Ranking | None:
    """Rank the rivals on the rows that the formula used, and store one that beats it."""
    sample, own = fitted.sample.take(fitted.used), fitted.sample.fit_name
    alike = settings.model_copy(update={"drop_outliers": False})
    entries = {name: fit_sample(rival, sample, alike) for name, rival in rivals.items()}
    for name, entry in entries.items():
        if entry.fit.verdict == "rejected":
            analysis.note("rival-failed", f"The rival '{name}' could not be fitted.", own)
    entries = {fitted.fit.equation: fitted, **entries}
    entries = {name: entry for name, entry in entries.items() if entry.fit.verdict != "rejected"}
    if not entries:
        return None
    problem = fitted.outcome.problem
    several = problem.runs is not None and problem.runs_named and np.unique(problem.runs).size > 1
    ranking = rank_rivals(
        [rival_of(name, entry.outcome) for name, entry in entries.items()],
        settings.select,
        runs=problem.runs if several else None,
        ordered=problem.ordered and settings.errors == "auto",
    )
    best = entries[ranking.best]
    if best is not fitted:
        name = own.replace("formula", "best_rival", 1)
        analysis.add_fit(
            name, replace(best.fit, title=f"Best rival: {ranking.best}"), best.findings
        )
        scores = dict(zip(ranking.names, ranking.scores["bic"], strict=True))
        gap = scores.get(fitted.fit.equation, np.inf) - scores[ranking.best]
        tell = analysis.warn if gap > _DECISIVE else analysis.note
        how = "clearly" if gap > _DECISIVE else "though not decisively"
        tell("better-rival", f"The rival '{ranking.best}' ranks first, {how}: see '{name}'.", own)
    return ranking
