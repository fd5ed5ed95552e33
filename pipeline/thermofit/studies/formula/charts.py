"""The charts of a formula study."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.expressions import to_text
from thermofit.prediction import predict
from thermofit.results.page import Axis, Chart, Series, series
from thermofit.studies.formula.equation import Equation
from thermofit.studies.formula.single import Fitted
from thermofit.studies.shared.fit_charts import (
    curve_series,
    parity_chart,
    point_series,
    residual_chart,
)

_MOST_CURVES = 8
_MOST_INPUTS = 4
_MOST_GROUPS = 40


def fit_charts(equation: Equation, fits: Sequence[Fitted]) -> tuple[Chart, ...]:
    units = fits[0].sample.units
    columns = {
        name: np.concatenate([fitted.sample.columns[name] for fitted in fits])
        for name in (equation.response, *equation.inputs)
    }
    observed = np.concatenate([fitted.observed for fitted in fits])
    predicted = np.concatenate([fitted.fitted for fitted in fits])
    flagged = np.concatenate([fitted.outliers | fitted.high_leverage for fitted in fits])
    groups = np.repeat([f.sample.label for f in fits], [f.sample.rows for f in fits])
    unit = units.get(equation.response, "") if equation.is_plain else ""
    left = Axis(equation.response if equation.is_plain else to_text(equation.left), unit)
    axes = {name: _axis(name, units.get(name, ""), column) for name, column in columns.items()}

    charts = []
    if len(equation.inputs) == 1:
        charts.append(_curves(equation, fits, axes))
    if not np.isfinite(predicted).any():
        return tuple(charts)
    parity = parity_chart("parity", left, observed, predicted, groups=groups, flagged=flagged)
    against = [(axes[name], columns[name]) for name in equation.inputs[:_MOST_INPUTS]]
    if len(against) != 1:
        against.insert(0, (replace(left, label=f"{left.label}, fitted"), predicted))
    residuals = [
        residual_chart(
            f"residuals-{index + 1}" if index else "residuals",
            axis,
            column,
            observed - predicted,
            unit,
            groups=groups,
            flagged=flagged,
        )
        for index, (axis, column) in enumerate(against)
    ]
    return (*charts, *residuals, parity) if charts else (parity, *residuals)


def _axis(name: str, unit: str, values: Array) -> Axis:
    """Logarithmic where the values span decades and crowd at the low end."""
    low, high = values.min(), values.max()
    return Axis(name, unit, log=bool(0 < 100 * low < high and np.median(values) < high / 8))


def _curves(equation: Equation, fits: Sequence[Fitted], axes: dict[str, Axis]) -> Chart:
    (name,) = equation.inputs
    model = fits[0].fit.model
    direct = model is not None and model.response == equation.response
    drawn: list[Series] = []
    for colour, fitted in enumerate(fits[:_MOST_CURVES]):
        x, label = fitted.sample.columns[name], fitted.sample.label
        y = fitted.sample.columns[equation.response] if direct else fitted.observed
        stored = fitted.fit
        if stored.verdict != "rejected" and stored.model and list(stored.model.inputs) == [name]:
            grid = (np.geomspace if axes[name].log else np.linspace)(x.min(), x.max(), 200)
            curve = predict(stored, {name: grid})
            single = len(fits) == 1
            drawn += (
                curve_series(grid, curve)
                if single
                else [series("line", grid, curve.value, "", colour)]
            )
        points = point_series(
            x, y, None, fitted.outliers | fitted.high_leverage, label or "measured"
        )
        drawn += [replace(one, colour=colour) if one.style == "points" else one for one in points]
    more = len(fits) > _MOST_CURVES
    return Chart(
        "fit",
        "Data and fit",
        axes[name],
        axes[equation.response] if direct else Axis(to_text(equation.left)),
        tuple(drawn),
        caption=f"The first {_MOST_CURVES} of {len(fits)} groups." if more else "",
        wide=True,
    )


def parameter_charts(names: Sequence[str], fits: Sequence[Fitted]) -> tuple[Chart, ...]:
    """Each constant that differs between the groups, with its 95 % interval."""
    shown = [fitted for fitted in fits if fitted.fit.verdict != "rejected"][:_MOST_GROUPS]
    axis = Axis("Group", categories=tuple(fitted.sample.label for fitted in shown))
    charts: list[Chart] = []
    for name in names:
        parameters = [fitted.fit.parameters[name] for fitted in shown]
        values = np.array(
            [None if p.status == "undetermined" else p.value for p in parameters], float
        )
        if np.unique(values[np.isfinite(values)]).size > 1:
            low, high = np.array([p.ci95 or (None, None) for p in parameters], float).T
            known = np.isfinite(values)
            low, high = np.where(known, low, np.nan), np.where(known, high, np.nan)
            points = series("points", np.arange(len(shown)), values, low=low, high=high)
            y = Axis(name, parameters[0].unit)
            title = f"{name} by group"
            caption = "Bars are 95 % intervals."
            charts.append(
                Chart(
                    f"group-constant-{len(charts) + 1}", title, axis, y, (points,), caption=caption
                )
            )
    return tuple(charts[:_MOST_INPUTS])
