"""The remaining resistance of a bundle, as a polynomial in one operating variable."""

from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import quote
from thermofit.fitting import Outcome, Unknown, fit, regression
from thermofit.prediction import Prediction, predict
from thermofit.readers import require_column
from thermofit.results import Model
from thermofit.results.page import Axis, Chart, Section
from thermofit.studies.evaporator.roles import BOILING_BUNDLE, RESISTANCE
from thermofit.studies.evaporator.trials import Trials
from thermofit.studies.shared.fit_charts import curve_series, point_series, residual_chart
from thermofit.studies.shared.next_runs import Controls, add_next_runs
from thermofit.studies.shared.rivals import Ranking, Rival, add_ranking, rank_rivals
from thermofit.units import convert, si_unit

FIT = "resistance"
SHAPES = ("constant", "linear", "quadratic", "cubic")
SHOWN = 1e4  # resistances are drawn in cm²·K/W, which is 1e-4 m²·K/W


@dataclass(frozen=True)
class Variable:
    name: str
    unit: str
    shown_unit: str
    values: Array  # at every row of the table


def read_variable(trials: Trials, heat_flux: Array) -> Variable | None:
    """The column that the settings name, or else the condensate flow if there is one."""
    name = trials.settings.variable or "condensate_flow"
    column = trials.column(name) if name in BOILING_BUNDLE else None
    if column is None and trials.settings.variable is None:
        return None
    if column is None and name == "heat_flux":
        return Variable(name, "W/m^2", "kW/m^2", heat_flux)
    if column is None:
        column = require_column(trials.table, name, trials.settings.columns)
        name = next((role for role in BOILING_BUNDLE if trials.column(role) is column), column.name)
    unit = si_unit(column.unit) if column.unit else ""
    return Variable(name, unit, column.unit, trials.read(column, unit))


def fit_resistance(trials: Trials, resistance: Array, variable: Variable | None) -> Outcome:
    """Adds the fit, its charts, its rivals and the next runs. ``resistance`` is of sound rows."""
    settings, analysis = trials.settings, trials.analysis
    x = variable.values[trials.good] if variable else np.zeros(resistance.size)
    most = max(min(np.unique(x).size - 1, x.size - 2, len(SHAPES) - 1), 0)
    degree = min(settings.degree, most)
    if degree < settings.degree:
        reason = (
            f"the records have too few values of {variable.name}"
            if variable
            else ("there is no condensate_flow; name another column with the setting 'variable'")
        )
        analysis.note("degree-lowered", f"The resistance is fitted as {SHAPES[degree]}: {reason}.")
    ranking = _rank_shapes(trials, x, resistance, degree) if degree else None
    if ranking and settings.select:
        degree = SHAPES.index(ranking.best)
    outcome = _fit(trials, resistance, variable if degree else None, degree)
    analysis.add_fit(FIT, outcome.fit, outcome.findings)
    analysis.headline.append(FIT)
    if variable and outcome.fit.verdict != "rejected":
        analysis.shown_units |= _shown_units(variable, degree)
        analysis.sections.append(_section(outcome, variable, x))
    if ranking:
        advice = "" if settings.select else f"The {SHAPES[degree]} is kept: 'select' is not set."
        add_ranking(
            analysis, ranking, "structures", "Which shape the records support", text=[advice]
        )
    return outcome


def plan_records(trials: Trials, outcome: Outcome, variable: Variable | None) -> None:
    made = outcome.problem.inputs
    if variable and made:
        shown = {variable.name: variable.shown_unit}
        controls = Controls(made, {variable.name: variable.unit}, shown_units=shown)
        add_next_runs(trials.analysis, FIT, made, trials.settings.next_runs, controls=controls)


def _rank_shapes(trials: Trials, x: Array, resistance: Array, degree: int) -> Ranking:
    rivals = []
    for size, shape in enumerate(SHAPES[: degree + 1], start=1):
        design = np.vander((x - x.mean()) / x.std(), size)
        residuals = resistance - design @ np.linalg.lstsq(design, resistance)[0]
        rivals.append(Rival(shape, residuals, size, design))
    ordered = trials.settings.errors == "auto"
    return rank_rivals(rivals, trials.settings.select or "bic", ordered=ordered)


def _fit(trials: Trials, resistance: Array, variable: Variable | None, degree: int) -> Outcome:
    terms: dict[str, Array] = {"r0": np.ones(resistance.size)}
    unknowns = [Unknown("r0", unit=RESISTANCE, meaning="constant term")]
    parts, inputs, units = ["r0"], {}, {}
    if variable:
        x = variable.values[trials.good]
        inputs, units = {variable.name: x}, {variable.name: variable.unit}
        for power in range(1, degree + 1):
            name, raised = f"r{power}", f"^{power}" * (power > 1)
            unit = _unit(variable.unit, power)
            terms[name] = x**power
            unknowns.append(Unknown(name, unit=unit, meaning=f"{SHAPES[power]} term"))
            parts.append(f"{name}*{quote(variable.name)}{raised}")
    problem = regression(
        resistance,
        terms,
        unknowns,
        inputs=inputs,
        ordered=True,
        errors=trials.settings.errors,
        labels=[trials.name(row) for row in np.flatnonzero(trials.good)],
    )
    model = Model("resistance", RESISTANCE, units, expression=" + ".join(parts))
    return fit(problem, model, title="Remaining resistance")


def _unit(variable: str, power: int) -> str:
    return f"({RESISTANCE})/({variable})^{power}".removesuffix("^1") if variable else RESISTANCE


def _shown_units(variable: Variable, degree: int) -> dict[str, str]:
    """The equation in the table's own unit, unless that has a zero of its own, as °C has."""
    if convert(0.0, variable.shown_unit, variable.unit) != 0:
        return {variable.name: variable.unit}
    units = {f"r{power}": _unit(variable.shown_unit, power) for power in range(1, degree + 1)}
    return units | {variable.name: variable.shown_unit}


def _section(outcome: Outcome, variable: Variable, x: Array) -> Section:
    grid = np.linspace(x.min(), x.max(), 80)
    inputs = {variable.name: grid} if outcome.problem.inputs else {}
    curve = _as_shown(predict(outcome.fit, inputs), np.full(grid.shape, SHOWN))
    shown, along = (convert(values, variable.unit, variable.shown_unit) for values in (x, grid))
    axis = Axis(variable.name.replace("_", " ").capitalize(), variable.shown_unit)
    points = point_series(
        shown, SHOWN * outcome.problem.observed, None, outcome.outliers, "records"
    )
    charts = (
        Chart(
            "resistance",
            "Remaining resistance",
            axis,
            Axis("Resistance", "cm^2*K/W"),
            (*curve_series(along, curve), *points),
            caption="1 cm²·K/W is 1e-4 m²·K/W.",
        ),
        residual_chart("resistance-residuals", axis, shown, SHOWN * outcome.residuals, "cm^2*K/W"),
    )
    return Section("Remaining resistance", charts=charts)


def _as_shown(curve: Prediction, factor: Array) -> Prediction:
    def scaled(ends: tuple[Array, Array]) -> tuple[Array, Array]:
        return factor * ends[0], factor * ends[1]

    value = factor * curve.value
    return replace(
        curve, value=value, ci95=scaled(curve.ci95), prediction95=scaled(curve.prediction95)
    )
