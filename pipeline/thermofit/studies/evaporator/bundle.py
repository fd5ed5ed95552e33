"""A boiling bundle's records, from screening to the prediction of a new operating point."""

from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Outcome
from thermofit.results.page import Axis, Chart, Heading, Section, TableView, series
from thermofit.studies.evaporator.bundle_outlet import OUTPUTS, add_outlet_fits, predict_points
from thermofit.studies.evaporator.bundle_reduction import flow_unit, reduce_bundle
from thermofit.studies.evaporator.bundle_resistance import (
    FIT,
    fit_resistance,
    plan_records,
    read_variable,
)
from thermofit.studies.evaporator.roles import (
    BOILING_BUNDLE,
    BOILING_BUNDLE_DERIVED,
    COEFFICIENT,
    RESISTANCE,
)
from thermofit.studies.evaporator.stated import compare_stated
from thermofit.studies.evaporator.trials import Trials
from thermofit.studies.shared.fit_charts import parity_chart
from thermofit.units import ZERO_CELSIUS

METHOD = (
    "U is the heat flux over the log-mean difference from the boiling temperature, and the "
    "remaining resistance is 1/U − 1/α_shell − 1/α_tube."
)
ADVICE = "Check the columns and their units, and 'area', 'refrigerant' and 'balance_tolerance'."
SHOWN_UNITS = {
    "gas_in": "degC",
    "gas_out": "degC",
    "boiling_temperature": "degC",
    "boiling_pressure": "bar",
}


def analyse_bundle(trials: Trials) -> None:
    analysis = trials.analysis
    trials.check_roles(BOILING_BUNDLE_DERIVED)
    everything = reduce_bundle(trials)
    variable = read_variable(trials, everything["heat_flux"])
    trials.close(ADVICE)
    compare_stated(trials, everything, BOILING_BUNDLE_DERIVED)
    units = {name: role.unit for name, role in (BOILING_BUNDLE | BOILING_BUNDLE_DERIVED).items()}
    units |= {"gas_flow": flow_unit(trials), "imbalance": ""}
    if variable:
        everything[variable.name], units[variable.name] = variable.values, variable.unit
    points = {name: values[trials.good] for name, values in everything.items()}
    analysis.method.append(METHOD)
    analysis.shown_units |= SHOWN_UNITS
    if flow := trials.column("gas_flow"):
        analysis.shown_units["gas_flow"] = flow.unit
    columns = trials.identity(trials.good) | points
    outcome = fit_resistance(trials, points["resistance"], variable)
    _check_sign(trials, everything["resistance"])
    analysis.summary.append(_summary(trials, points))
    columns["resistance_fitted"] = outcome.fitted
    if outcome.fit.verdict != "rejected":
        columns |= _add_outlet(trials, points, units, outcome) if "area" in points else {}
        plan_records(trials, outcome, variable)
    analysis.sections.append(_points_section(columns))
    known = {name: units.get(name.removesuffix("_fitted")) for name in columns}
    analysis.add_table("points", columns, {k: v for k, v in known.items() if v is not None})


def _check_sign(trials: Trials, resistance: Array) -> None:
    negative = trials.good & (resistance < 0)
    if negative.any():
        trials.analysis.warn(
            "negative-resistance",
            f"U is higher than the two films alone allow in {trials.names(negative)}. The film "
            "coefficients are too low, or the resistance is lost in the noise.",
            FIT,
        )


def _summary(trials: Trials, points: dict[str, Array]) -> str:
    u, share = points["u"], 100 * np.mean(points["resistance"] * points["u"])
    return (
        f"In {u.size:,} of {trials.table.rows:,} records, U is {u.min():.0f} to {u.max():.0f} "
        f"W/(m²·K), and the resistance beyond the films makes up {share:.0f} % of 1/U."
    )


def _add_outlet(
    trials: Trials, points: dict[str, Array], units: dict[str, str], resistance: Outcome
) -> dict[str, Array]:
    analysis = trials.analysis
    resistance = replace(resistance, fit=analysis.fits[FIT])
    fitted = add_outlet_fits(trials, points, units, resistance)
    if not fitted or analysis.fits["gas_out"].verdict == "rejected":
        return fitted
    missed = np.abs(fitted["gas_out_fitted"] - points["gas_out"])
    analysis.summary.append(
        f"The model gives the outlet temperature of these records within {missed.max():.2g} K."
    )
    tables = []
    if rows := predict_points(trials):
        ends = {f"{name}{end}": units[name] for name in OUTPUTS for end in ("", "_low", "_high")}
        analysis.add_table("predictions", rows, ends)
        tables.append(_predictions_view())
    charts = (
        _outlet_chart(points["gas_out"] - ZERO_CELSIUS, fitted["gas_out_fitted"] - ZERO_CELSIUS),
        parity_chart("duty", Axis("Duty", "kW"), points["duty"] / 1e3, fitted["duty_fitted"] / 1e3),
    )
    text = "The fits 'gas_out' and 'duty' predict these at a new operating point."
    analysis.sections.append(Section("Outlet temperature and duty", (text,), charts, tuple(tables)))
    return fitted


def _outlet_chart(measured: Array, fitted: Array) -> Chart:
    span = [min(measured.min(), fitted.min()), max(measured.max(), fitted.max())]
    return Chart(
        "outlet",
        "Outlet temperature",
        Axis("Measured", "degC"),
        Axis("Model", "degC"),
        (series("line", span, span, "equal", colour=-1), series("points", measured, fitted)),
    )


def _predictions_view() -> TableView:
    headings = [Heading("point", "Point", decimals=0)]
    for name, unit, decimals in (("gas_out", "degC", 1), ("duty", "kW", None)):
        headings += [
            Heading(name + end, label, unit, decimals)
            for end, label in (("", OUTPUTS[name]), ("_low", "from"), ("_high", "to"))
        ]
    headings.append(Heading("in_range", "Among the records"))
    caption = "The intervals hold one new record 95 times in 100."
    return TableView("predictions", "New operating points", tuple(headings), caption=caption)


def _points_section(columns: dict[str, Array]) -> Section:
    first = next(iter(columns))
    headings = (
        Heading(first, first.capitalize(), decimals=0),
        Heading("duty", "Duty", "kW"),
        Heading("imbalance", "Imbalance", "%", decimals=1),
        Heading("lmtd", "LMTD", "K", difference=True),
        Heading("u", "U", COEFFICIENT),
        Heading("alpha_shell", "α shell", COEFFICIENT),
        Heading("alpha_tube", "α tube", COEFFICIENT),
        Heading("resistance", "Remaining resistance", RESISTANCE),
    )
    present = tuple(heading for heading in headings if heading.key in columns)
    return Section("The records", tables=(TableView("points", "Reduced records", present),))
