"""Results written down directly, so that their constants and covariance are known."""

import numpy as np

from thermofit.results import (
    Covariance,
    Fit,
    Model,
    Parameter,
    Provenance,
    Result,
    Scatter,
    SourceFile,
)


def made_up_fit(expression, values, ranges, *, errors=None, correlation=0.0, dof=20, **fields):
    """``errors`` default to 1 % of each value; ``fields`` go to the model or the fit."""
    errors = {name: abs(value) / 100 for name, value in values.items()} | (errors or {})
    spread = np.array(list(errors.values()))
    shape = np.full((len(values), len(values)), correlation)
    np.fill_diagonal(shape, 1)
    parameters = {
        name: Parameter(value, errors[name], (value - 2 * errors[name], value + 2 * errors[name]))
        for name, value in values.items()
    }
    model = Model(
        fields.pop("response", "y"),
        fields.pop("unit", ""),
        dict.fromkeys(ranges, "") | fields.pop("units", {}),
        expression,
        fields.pop("evaluator", None),
        defaults=fields.pop("defaults", {}),
        symbols=fields.pop("symbols", {}),
    )
    usual = {
        "equation": f"y = {expression}",
        "method": "",
        "verdict": "ok",
        "parameters": parameters,
        "covariance": Covariance(
            tuple(values), tuple(map(tuple, (shape * np.outer(spread, spread)).tolist()))
        ),
        "validity": ranges,
        "model": model,
        "scatter": Scatter(0.1, dof),
    }
    return Fit(**(usual | fields))


def made_up_result(study, fits, kind="formula", findings=(), simulated=False, file="points.csv"):
    provenance = Provenance("1", {}, (SourceFile(file, "ab" * 32),), simulated)
    return Result(study, kind, provenance, fits=fits, findings=tuple(findings))
