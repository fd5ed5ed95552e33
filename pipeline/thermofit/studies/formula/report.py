"""The tables and the text of a formula study."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thermofit.expressions import to_text
from thermofit.results import Fit, Row
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.formula.charts import fit_charts, parameter_charts
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.single import Fitted
from thermofit.studies.study import Analysis
from thermofit.wording import counted, listed

MOST_POINTS = 20_000
_MOST_HEADLINES = 3


def add_report(analysis: Analysis, equation: Equation, fits: Sequence[Fitted]) -> None:
    _add_points(analysis, equation, fits)
    analysis.headline += [fitted.sample.fit_name for fitted in fits[:_MOST_HEADLINES]]
    analysis.summary += _summary(equation, fits)
    analysis.sections.append(Section("Data and fit", charts=fit_charts(equation, fits)))
    if fits[0].sample.label:
        _add_groups(analysis, equation, fits)
    analysis.method += _method(fits)


def _add_points(analysis: Analysis, equation: Equation, fits: Sequence[Fitted]) -> None:
    total = sum(fitted.sample.rows for fitted in fits)
    stride = -(-total // MOST_POINTS)
    parts = [_point_columns(equation, fitted, stride) for fitted in fits]
    columns = {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    units = dict(fits[0].sample.units)
    unit = units.get(equation.response, "") if equation.is_plain else ""
    analysis.add_table("points", columns, {"fitted": unit, "residual": unit, **units})
    if stride > 1:
        analysis.note(
            "points-thinned",
            f"All {total:,} rows were fitted, but the table of points keeps only one in {stride} "
            "and those that are flagged.",
        )


def _point_columns(equation: Equation, fitted: Fitted, stride: int) -> dict[str, Any]:
    sample = fitted.sample
    before = {
        "group": np.full(sample.rows, sample.label) if sample.label else None,
        "file": sample.files,
        "line": sample.lines,
    }
    after = {
        to_text(equation.left): None if equation.is_plain else fitted.observed,
        "fitted": fitted.fitted,
        "residual": fitted.observed - fitted.fitted,
        "outlier": fitted.outliers,
        "high_leverage": fitted.high_leverage,
        "used": fitted.used,
    }
    # A column of the data keeps its name, and one of ours gives way.
    ours = [
        {f"{k}_" if k in sample.columns else k: v for k, v in part.items() if v is not None}
        for part in (before, after)
    ]
    rows = (np.arange(sample.rows) % stride == 0) | fitted.outliers | fitted.high_leverage
    return {key: column[rows] for key, column in {**ours[0], **sample.columns, **ours[1]}.items()}


def _add_groups(analysis: Analysis, equation: Equation, fits: Sequence[Fitted]) -> None:
    parameters = fits[0].fit.parameters
    free = [name for name in equation.parameters if parameters[name].status != "fixed"]
    rows: list[Row] = [
        {
            "group": fitted.sample.label,
            "points": int(fitted.used.sum()),
            "verdict": fitted.fit.verdict,
            **{name: fitted.fit.parameters[name].value for name in free},
            **{f"{name}_stderr": fitted.fit.parameters[name].stderr for name in free},
        }
        for fitted in fits
    ]
    units = {f"{name}{end}": parameters[name].unit for name in free for end in ("", "_stderr")}
    analysis.add_table("groups", rows, units)
    headings = [Heading("group", "Group"), Heading("points", "Points", decimals=0)]
    for name in free:
        unit = parameters[name].unit
        headings += [Heading(name, name, unit), Heading(f"{name}_stderr", "Standard error", unit)]
    view = TableView(
        "groups", "Constants of each group", (*headings, Heading("verdict", "Verdict"))
    )
    charts = parameter_charts(free, fits)
    analysis.sections.append(Section("Groups compared", charts=charts, tables=(view,)))


def _summary(equation: Equation, fits: Sequence[Fitted]) -> list[str]:
    points = counted(sum(int(fitted.used.sum()) for fitted in fits), "point")
    if len(fits) > 1:
        verdicts = [fitted.fit.verdict for fitted in fits]
        words = {"ok": "sound", "caution": "to be used with caution", "rejected": "rejected"}
        tally = [f"{verdicts.count(v)} {word}" for v, word in words.items() if v in verdicts]
        return [f"{equation.text} was fitted to {points} in {len(fits)} groups: {listed(tally)}."]
    stored = fits[0].fit
    if stored.verdict == "rejected":
        return [f"{equation.text} could not be fitted to these {points}."]
    r2 = stored.statistics["r2"]
    quality = "" if r2 is None else f" (R² {r2:.4f})"
    warnings = [f.message for f in fits[0].findings if f.level == "warning"]
    answer = f"{equation.text} on {points}{quality}{_constants(stored)}."
    return [answer, *(message.split(". ")[0].rstrip(".") + "." for message in warnings[:2])]


def _constants(stored: Fit) -> str:
    texts = []
    for name, parameter in stored.parameters.items():
        if parameter.status == "undetermined":
            texts.append(f"{name} undetermined")
        elif parameter.status != "fixed":
            texts.append(f"{name} = {_rounded(parameter.value or 0.0, parameter.stderr)}")
    return f" gives {listed(texts, most=4)}" if texts else ""


def _rounded(value: float, stderr: float | None) -> str:
    """To the second digit of the standard error.

    >>> _rounded(22.1696, 18.66), _rounded(2.0, 1e-15)
    ('22 ± 19', '2')
    """
    if not stderr or stderr < 1e-8 * abs(value):
        return f"{value:.8g}"
    places = 1 - int(np.floor(np.log10(stderr)))
    return f"{round(value, places):.10g} ± {round(stderr, places):g}"


def _method(fits: Sequence[Fitted]) -> list[str]:
    sentences = ["The formula was fitted in the table's own units, which its constants carry."]
    if not all(unknown.linear for unknown in fits[0].outcome.problem.free):
        sentences.append(
            "Starting values came from a seeded search, sized from the data, in which the linear "
            "parameters were solved exactly. The best one was refined with exact derivatives."
        )
    sentences.append(
        "A figure after ± is a standard error. Residuals were checked for a trend and for "
        "outliers, and rows for high leverage."
    )
    return sentences
