"""NIST's Statistical Reference Datasets, read in place and fitted as ``formula`` studies."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from benchmarks.formula_study import analyse_columns
from thermofit.results import Fit

_EXPONENTIALS = "y = b1*exp(-b2*x) + b3*exp(-b4*x) + b5*exp(-b6*x)"
_PEAKS = "y = b1*exp(-b2*x) + b3*exp(-(x-b4)^2/b5^2) + b6*exp(-(x-b7)^2/b8^2)"
_CUBIC_RATIO = "y = (b1 + b2*x + b3*x^2 + b4*x^3)/(1 + b5*x + b6*x^2 + b7*x^3)"

NONLINEAR = {
    "Bennett5": "y = b1*(b2 + x)^(-1/b3)",
    "BoxBOD": "y = b1*(1 - exp(-b2*x))",
    "Chwirut1": "y = exp(-b1*x)/(b2 + b3*x)",
    "Chwirut2": "y = exp(-b1*x)/(b2 + b3*x)",
    "DanWood": "y = b1*x^b2",
    "ENSO": "y = b1 + b2*cos(2*pi*x/12) + b3*sin(2*pi*x/12) + b5*cos(2*pi*x/b4)"
    " + b6*sin(2*pi*x/b4) + b8*cos(2*pi*x/b7) + b9*sin(2*pi*x/b7)",
    "Eckerle4": "y = (b1/b2)*exp(-0.5*((x - b3)/b2)^2)",
    "Gauss1": _PEAKS,
    "Gauss2": _PEAKS,
    "Gauss3": _PEAKS,
    "Hahn1": _CUBIC_RATIO,
    "Kirby2": "y = (b1 + b2*x + b3*x^2)/(1 + b4*x + b5*x^2)",
    "Lanczos1": _EXPONENTIALS,
    "Lanczos2": _EXPONENTIALS,
    "Lanczos3": _EXPONENTIALS,
    "MGH09": "y = b1*(x^2 + x*b2)/(x^2 + x*b3 + b4)",
    "MGH10": "y = b1*exp(b2/(x + b3))",
    "MGH17": "y = b1 + b2*exp(-x*b4) + b3*exp(-x*b5)",
    "Misra1a": "y = b1*(1 - exp(-b2*x))",
    "Misra1b": "y = b1*(1 - (1 + b2*x/2)^(-2))",
    "Misra1c": "y = b1*(1 - (1 + 2*b2*x)^(-0.5))",
    "Misra1d": "y = b1*b2*x*(1 + b2*x)^(-1)",
    "Nelson": "log(y) = b1 - b2*x1*exp(-b3*x2)",
    "Rat42": "y = b1/(1 + exp(b2 - b3*x))",
    "Rat43": "y = b1/(1 + exp(b2 - b3*x))^(1/b4)",
    "Roszman1": "y = b1 - b2*x - arctan(b3/(x - b4))/pi",
    "Thurber": _CUBIC_RATIO,
}


def _polynomial(degree: int) -> str:
    return "y = B0 + " + " + ".join(f"B{power}*x^{power}" for power in range(1, degree + 1))


LINEAR = {
    "Filip": _polynomial(10),
    "Longley": "y = B0 + " + " + ".join(f"B{i}*x{i}" for i in range(1, 7)),
    "NoInt1": "y = B1*x",
    "NoInt2": "y = B1*x",
    "Norris": _polynomial(1),
    "Pontius": _polynomial(2),
    **{f"Wampler{number}": _polynomial(5) for number in range(1, 6)},
}


@dataclass(frozen=True)
class Case:
    name: str
    formula: str
    columns: dict[str, np.ndarray]
    starts: tuple[dict[str, float], ...]
    values: dict[str, float]
    stderrs: dict[str, float]
    rss: float | None


def load(real: Path, name: str) -> Case:
    nonlinear = name in NONLINEAR
    path = real / ("nist_nonlinear" if nonlinear else "nist_linear") / f"{name}.dat"
    text = path.read_text(encoding="ascii")
    lines = text.splitlines()
    data = np.array([line.split() for line in lines[60:] if line.strip()], float)
    inputs = ["x"] if data.shape[1] == 2 else [f"x{i}" for i in range(1, data.shape[1])]
    rows = re.findall(r"^ +([bB]\d+) +=? *([-\d].*)$", text, re.MULTILINE)
    table = {parameter: [float(cell) for cell in cells.split()] for parameter, cells in rows}
    rss = re.search(r"Residual Sum of Squares: +(\S+)", text)
    return Case(
        name,
        NONLINEAR[name] if nonlinear else LINEAR[name],
        dict(zip(["y", *inputs], data.T, strict=True)),
        tuple({key: row[i] for key, row in table.items()} for i in (0, 1)) if nonlinear else (),
        {key: row[-2] for key, row in table.items()},
        {key: row[-1] for key, row in table.items()},
        float(rss[1]) if rss else None,
    )


def rescaled(case: Case, column: str, factor: float) -> Case:
    """The same problem with ``x`` or ``y`` in another unit; only its ``rss`` stays certified."""
    columns = {n: v * factor if n.startswith(column) else v for n, v in case.columns.items()}
    formula, rss = case.formula, case.rss
    # Two formulas hold a number that has a unit, which must change with it.
    if column == "x":
        formula = formula.replace("x/12)", f"x/{12 * factor!r})")
    elif formula.startswith("y ="):
        formula, rss = formula.replace("arctan", f"{factor!r}*arctan"), rss * factor**2
    return replace(case, columns=columns, formula=formula, rss=rss)


def fit(case: Case, folder: Path, start: dict[str, float] | None = None) -> Fit:
    settings = {"formula": case.formula, "start": start or {}, "errors": "independent"}
    return analyse_columns(folder, case.columns, **settings).fits["formula"]


def at_minimum(found: Fit, case: Case) -> bool:
    """Lanczos1 fits to 1e-13, so rounding leaves its sum of squares only two digits."""
    slack = case.rss * (0.05 if case.name == "Lanczos1" else 1e-6)
    return found.verdict != "rejected" and abs(found.statistics["rss"] - case.rss) <= slack


def agreement(found: Fit, case: Case) -> tuple[float, float]:
    """The digits to which the values, and the standard errors, match the certified ones."""
    stderrs = {name: parameter.stderr for name, parameter in found.parameters.items()}
    return digits(found.values, case.values), digits(stderrs, case.stderrs)


def digits(found: dict[str, float | None], certified: dict[str, float]) -> float:
    """The fewest digits to which the values agree; decimal places where the true one is zero."""
    errors = [
        np.inf if found[name] is None else abs(found[name] - value) / (abs(value) or 1.0)
        for name, value in certified.items()
    ]
    return float(-np.log10(np.clip(max(errors), 1e-15, 1.0)))
