"""The fits that predict a bundle's outlet temperature and duty at a new operating point."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.fitting import ALL_CHECKS, Outcome, Unknown, fit, regression
from thermofit.models.evaporator_bundle import FLOW_EXPONENT, FLUX_EXPONENT, PRESSURE_EXPONENT
from thermofit.prediction import Prediction, predict, response
from thermofit.results import Covariance, Fit, Model, Row, Scatter
from thermofit.results.domain import domain_of
from thermofit.results.strict_json import plain
from thermofit.studies.evaporator.trials import Trials
from thermofit.units import parse_quantity

OUTPUTS = {"gas_out": "Outlet temperature", "duty": "Duty"}
POWERS = {
    "alpha_shell": {"heat_flux": FLUX_EXPONENT, "boiling_pressure": PRESSURE_EXPONENT},
    "alpha_tube": {"gas_flow": FLOW_EXPONENT},
}
CAPACITY_UNITS = {"kg/s": "J/kg/K", "mol/s": "J/mol/K", "m^3/s": "J/m^3/K"}
EQUATION = (
    "duty = capacity·{flow}(gas_in − gas_out) = U·area·LMTD, with 1/U = resistance + 1/α_shell + "
    "1/α_tube"
)
METHOD = (
    "The heat balance and the rate equation are solved together, with the fitted resistance, the "
    "stream's mean apparent heat capacity, and film coefficients scaled from the records by the "
    "correlations' exponents. The scatter is that of the records about this model."
)


def add_outlet_fits(
    trials: Trials, points: dict[str, Array], units: dict[str, str], resistance: Outcome
) -> dict[str, Array]:
    """Adds the fits ``gas_out`` and ``duty``; the answer is their values at the records."""
    analysis = trials.analysis
    films = [_film(name, points) for name in POWERS if name in points]
    variable = next(iter(resistance.problem.inputs), "")
    names = ["gas_in", "boiling_temperature", "gas_flow", variable]
    names += [name for film in films for name in film["powers"]]
    inputs = {name: points[name] for name in names if name in points and name != "heat_flux"}
    if np.ptp(points["area"]) > 0 or variable in OUTPUTS:
        message = "No outlet temperature is predicted, since the area varies or the resistance is "
        analysis.note("no-outlet-model", message + "regressed on a result.")
        return {}
    base = _joined(resistance, _capacity(trials, points, units))
    fitted = {}
    for output, title in OUTPUTS.items():
        model = Model(
            output,
            units[output],
            {name: units[name] for name in inputs},
            evaluator="boiling_bundle",
            constants={
                "area": float(points["area"][0]),
                "output": output,
                "variable": variable,
                "films": films,
            },
        )
        values = fitted[f"{output}_fitted"] = response(model, base.values, inputs)
        analysis.add_fit(output, _for_output(base, model, title, inputs, points[output], values))
        if not np.isfinite(values).all():
            analysis.reject("no-solution", "The model has no solution at some records.", output)
        elif base.verdict != "ok":
            message = f"The {title.lower()} rests on the fit 'resistance', and shares its doubts."
            analysis.warn("rests-on-resistance", message, output)
    return fitted


def predict_points(trials: Trials) -> list[Row]:
    """The operating points of the settings, each with its outlet temperature and duty."""
    analysis, rows = trials.analysis, []
    for number, point in enumerate(trials.settings.operating_points, start=1):
        row: Row = {"point": number}
        for output in OUTPUTS:
            found = _predict(analysis.fits[output], point, number)
            low, high = found.prediction95
            row |= {output: found.value, f"{output}_low": low, f"{output}_high": high}
        rows.append(row | {"in_range": bool(found.in_range)})
    outside = [str(row["point"]) for row in rows if not row["in_range"]]
    if outside:
        analysis.warn(
            "extrapolation",
            f"No records lie near operating point {', '.join(outside)}, so its prediction is an "
            "extrapolation, and may be wrong by more than its interval.",
        )
    return rows


def _predict(outlet: Fit, point: dict[str, float | str], number: int) -> Prediction:
    assert outlet.model is not None
    try:
        units = outlet.model.inputs
        given = {k: parse_quantity(v, units[k]) if k in units else v for k, v in point.items()}
        return predict(outlet, given)
    except InputError as error:
        raise InputError(f"Setting 'operating_points', point {number}: {error}") from None


def _film(name: str, points: dict[str, Array]) -> dict[str, Any]:
    """The correlation's powers that the records' own coefficients follow, and the factor."""
    offered = [key for key in POWERS[name] if key in points and np.isfinite(points[key]).all()]
    choices = [keys for size in range(len(offered) + 1) for keys in combinations(offered, size)]

    def levels(keys: tuple[str, ...]) -> Array:
        return np.log(points[name]) - sum(POWERS[name][key] * np.log(points[key]) for key in keys)

    best = min(choices, key=lambda keys: round(float(levels(keys).std()), 9))
    return {
        "factor": float(np.exp(levels(best).mean())),
        "powers": {key: POWERS[name][key] for key in best},
    }


def _capacity(trials: Trials, points: dict[str, Array], units: dict[str, str]) -> Outcome:
    """The duty for each kelvin of cooling, which holds any heat of condensation too."""
    rate = points["duty"] / (points["gas_in"] - points["gas_out"])
    unit = CAPACITY_UNITS[units["gas_flow"]] if "gas_flow" in points else "W/K"
    problem = regression(
        rate / points.get("gas_flow", 1.0),
        {"capacity": 1.0},
        [Unknown("capacity", unit=unit, meaning="apparent heat capacity of the stream")],
        ordered=True,
        errors=trials.settings.errors,
    )
    return fit(problem, skip=ALL_CHECKS)


def _joined(resistance: Outcome, capacity: Outcome) -> Fit:
    """Both come from the same readings, so their errors are correlated as their residuals are."""
    own, variance = resistance.covariance, capacity.covariance[0, 0]
    middle = resistance.jacobian.mean(axis=0)
    with np.errstate(all="ignore"):
        first, second = resistance.residuals, capacity.residuals
        correlation = np.nan_to_num(first @ second / np.sqrt((first @ first) * (second @ second)))
        cross = np.nan_to_num(own @ middle / np.sqrt(middle @ own @ middle) * np.sqrt(variance))
    cross = correlation * cross[:, None]
    matrix = np.block([[own, cross], [cross.T, variance]])
    return replace(
        resistance.fit,
        parameters=resistance.fit.parameters | capacity.fit.parameters,
        covariance=Covariance((*resistance.names, "capacity"), tuple(map(tuple, plain(matrix)))),
    )


def _for_output(
    base: Fit, model: Model, title: str, inputs: dict[str, Array], observed: Array, fitted: Array
) -> Fit:
    n, dof = observed.size, base.statistics["dof"]
    rss, spread = float(np.sum((observed - fitted) ** 2)), float(n * observed.var())
    sigma = float(np.sqrt(rss / dof)) if dof else None
    return replace(
        base,
        title=title,
        equation=EQUATION.format(flow="gas_flow·" * ("gas_flow" in inputs)),
        latex="",
        method=METHOD,
        model=model,
        statistics={
            "n": n,
            "dof": dof,
            "rss": rss,
            "r2": 1 - rss / spread if spread else None,
            "rmse": sigma,
        },
        scatter=Scatter(sigma, base.scatter.dof if base.scatter else dof),
        validity={name: (float(x.min()), float(x.max())) for name, x in inputs.items()},
        domain=domain_of(inputs),
    )
