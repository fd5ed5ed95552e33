"""A power law in a study: its choice of groups, its fit, and its part of the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.selection.names import Criterion, Search
from thermofit.prediction import predict
from thermofit.results.page import Axis, Chart, Section, Series, series
from thermofit.studies.shared.fit_charts import (
    curve_series,
    parity_chart,
    point_series,
    residual_chart,
)
from thermofit.studies.shared.power_law import (
    METHODS,
    FittedLaw,
    PowerLaw,
    deviations,
    fit_power_law,
)
from thermofit.studies.shared.power_law_data import COEFFICIENT
from thermofit.studies.shared.power_law_selection import choose_structure, report_structure
from thermofit.studies.study import Analysis

MOST_GROUP_CHARTS = 6
LOG_AXIS_SPAN = 4.0
LAST_COLOUR = 7  # overlays take colours from the end, and runs from the start


@dataclass(frozen=True)
class Overlay:
    """Another correlation's value at each row, to show beside the fit."""

    name: str
    values: Array


def add_power_law(
    analysis: Analysis,
    law: PowerLaw,
    name: str = "criterion",
    select: Criterion | None = None,
    search: Search = "auto",
    *,
    title: str = "Criterion equation",
    overlays: Sequence[Overlay] = (),
    keep_confounded: bool = False,
) -> FittedLaw:
    structure = choose_structure(law, select, search, keep_confounded)
    fitted = fit_power_law(structure.law, title)
    analysis.add_fit(name, fitted.fit, fitted.findings)
    analysis.headline.append(name)
    analysis.method.append(METHODS[law.error_model])
    if fitted.fit.verdict != "rejected":
        analysis.summary += _summary(fitted)
        analysis.sections.append(_section(name, fitted, overlays))
    report_structure(analysis, structure, name)
    return fitted


def point_columns(fitted: FittedLaw) -> dict[str, Array]:
    """The fit's columns for a table of points."""
    law = fitted.law
    with np.errstate(all="ignore"):
        deviation = fitted.fitted / law.observed - 1
    return {
        **({} if law.runs is None else {"run": law.runs}),
        "fitted": fitted.fitted,
        "residual": law.observed - fitted.fitted,
        "deviation": deviation,
        "outlier": fitted.flagged,
    }


def agreement(observed: Array, values: Array) -> str:
    found = {key: 100 * share for key, share in deviations(observed, values).items()}
    return (
        f"a mean absolute deviation of {found['mean_absolute_deviation']:.3g} %, with "
        f"{found['within_10_percent']:.0f} % of the points within ±10 % and "
        f"{found['within_20_percent']:.0f} % within ±20 %"
    )


def _summary(fitted: FittedLaw) -> list[str]:
    law = fitted.law
    how = "in logarithms" if law.error_model == "log" else "directly"
    values = fitted.fit.values
    factors = "".join(f"·{name}^{values[law.exponent(name)]:.3g}" for name in law.groups)
    equation = f"{law.response} = {values[COEFFICIENT]:.4g}{factors}"
    subject = f"The power law for {law.response}" if fitted.undetermined else equation
    sentences = [
        f"{subject}, fitted {how} to {law.observed.size:,} points, has "
        f"{agreement(law.observed, fitted.fitted)}."
    ]
    still_open = [name for name in law.groups if law.exponent(name) in fitted.undetermined]
    if still_open:
        sentences.append(f"The exponent cannot be determined for {', '.join(still_open)}.")
    return sentences


def _section(name: str, fitted: FittedLaw, overlays: Sequence[Overlay]) -> Section:
    law = fitted.law
    text = [f"{item.name} has {agreement(law.observed, item.values)}." for item in overlays]
    if fitted.held_out is not None and np.isfinite(fitted.held_out).any():
        text.append(
            "Predicted without its own run, a point has "
            f"{agreement(law.observed, fitted.held_out)}."
        )
    varied = [group for group in law.groups if law.exponent(group) not in fitted.undetermined]
    varied = [g for g in varied or law.groups if np.ptp(law.groups[g]) > 0][:MOST_GROUP_CHARTS]
    charts = [
        _group_chart(f"{name}-group-{place + 1}", fitted, group, overlays)
        for place, group in enumerate(varied)
    ]
    axis = _axis(law, law.response, law.observed)
    others = [
        series("points", law.observed, item.values, item.name, colour=LAST_COLOUR - place)
        for place, item in enumerate(overlays)
    ]
    marking: dict[str, Any] = {"groups": law.runs, "flagged": fitted.flagged}
    charts.append(
        parity_chart(f"{name}-parity", axis, law.observed, fitted.fitted, others=others, **marking)
    )
    residuals, unit = law.observed - fitted.fitted, axis.unit
    if law.error_model == "log":
        residuals, unit = 100 * residuals / fitted.fitted, "%"
    along = _axis(law, law.response, fitted.fitted, ", fitted")
    charts.append(
        residual_chart(f"{name}-residuals", along, fitted.fitted, residuals, unit, **marking)
    )
    return Section("Data against the fit", tuple(text), tuple(charts))


def _axis(law: PowerLaw, name: str, values: Array, suffix: str = "") -> Axis:
    wide = bool(0 < LOG_AXIS_SPAN * values.min() < values.max())
    return Axis(name + suffix, law.units.get(name, ""), log=wide)


def _group_chart(name: str, fitted: FittedLaw, group: str, overlays: Sequence[Overlay]) -> Chart:
    """The response against one group, with each point moved to the middle of the others."""
    law, x = fitted.law, fitted.law.groups[group]
    middle = {key: float(np.exp(logs.mean())) for key, logs in law.logs.items()}
    moved = predict(fitted.fit, {**middle, group: x}).value / fitted.fitted
    grid = np.geomspace(x.min(), x.max(), 60)
    drawn: list[Series] = [
        *curve_series(grid, predict(fitted.fit, {**middle, group: grid})),
        *point_series(x, law.observed * moved, law.runs, fitted.flagged, "measured"),
    ]
    for place, item in enumerate(overlays):
        drawn.append(
            series("points", x, item.values * moved, item.name, colour=LAST_COLOUR - place)
        )
    others = ", ".join(f"{key} = {value:.4g}" for key, value in middle.items() if key != group)
    # On two logarithmic axes a power law is a straight line.
    x_axis = _axis(law, group, x)
    y_axis = Axis(
        law.response, law.units.get(law.response, ""), x_axis.log and bool(law.observed.min() > 0)
    )
    return Chart(
        name,
        f"{law.response} against {group}",
        x_axis,
        y_axis,
        tuple(drawn),
        caption=f"Each point is brought to {others} by the fitted exponents." if others else "",
    )
