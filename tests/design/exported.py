"""Fits that try every function, bracket and kind of name in the exports."""

import numpy as np

from tests.design.made_up import made_up_fit, made_up_result
from thermofit.design.exports.entries import collect_entries
from thermofit.expressions import FUNCTIONS, quote
from thermofit.prediction import predict
from thermofit.results import Covariance, Finding, Parameter

AWKWARD = (
    '*/ "; \'\'\' """ \\input{x} $%#&~^ ??/\n%{\n'
    "=1+1 <r>&</r> {{ 7*7 }} << 7*7 >> Тепло τ 熱\u202e\\"
)
NAMES = ["lambda", "end", "exp", "np", "time", "double", "τ", "Расход", "a b", "a_b", "2", "value"]
BRACKETS = [
    "-x^2 + a",
    "(-x)^2*a - -a",
    "a^x^2 + (a^x)^2 + x^-a",
    "a/(x*a)/x*(a/x)/(a/x/2)",
    "a - (x - a) - (x + a)*-(x - 1) + -x",
    "1/2*a + 1/x^2 + x^(1/3) + pi*1e-7",
    "exp(800*x - 800*x^1.001 + a) + 0*x + 1*a/1",
    "a",
]
_ARGUMENTS = {"minimum": "x, a", "maximum": "x, a", "arccosh": "1 + x", "cbrt": "x - a"}
_ARGUMENTS |= dict.fromkeys(["abs", "sign", "erf"], "x - a")


def _results():
    simple = {"a": 0.5123456789012345}, {"x": (0.2, 0.9)}
    calls = {name: f"a/{name}({_ARGUMENTS.get(name, 'x*a')})^2*a" for name in FUNCTIONS}
    calls |= {name: f"a*{name}({_ARGUMENTS[name]})" for name in ("cbrt", "sign", "erf")}
    values = {name: 1.5 + number for number, name in enumerate(NAMES)}
    total = " + ".join(f"{number + 1}*{quote(name)}" for number, name in enumerate(NAMES))
    awkward = made_up_fit(
        f"{quote(AWKWARD)}*exp(-{quote(AWKWARD + '2')})",
        {AWKWARD: 2.0},
        {AWKWARD + "2": (-1.0, 1.0)},
        parameters={AWKWARD: Parameter(2.0, unit=AWKWARD, meaning="<r>&</r>")},
        verdict="caution",
        **dict.fromkeys(["response", "unit", "title", "equation"], AWKWARD),
    )
    others = {
        "constants": made_up_fit(f"exp(x)*({total})", values, {"x": (0.0, 1.0)}),
        "inputs": made_up_fit(f"a*exp(({total})/99)", {"a": 2.0}, dict.fromkeys(NAMES, (1.0, 2.0))),
        "default": made_up_fit(
            "C*Re^m*Pr^0.4",
            {"C": 0.023, "m": 0.8},
            {"Pr": (2.0, 7.0), "Re": (1e4, 5e4)},
            defaults={"Pr": 4.0},
        ),
        "named after its group": made_up_fit(
            "C*Re^n_Re", {"C": 0.02, "Re": 0.7}, {"Re": (1e4, 5e4)}, symbols={"Re": "n_Re"}
        ),
        "no inputs": made_up_fit("2*a", {"a": 3.0}, {}),
        "solved": made_up_fit(None, {"E1": 1.7e5}, {"T": (400.0, 800.0)}, evaluator="any"),
        "unknown": made_up_fit(
            "a*x",
            *simple,
            parameters={"a": Parameter(None, status="undetermined")},
            covariance=Covariance(("a",), ((None,),)),
        ),
        "stalled": made_up_fit("a*x", *simple, verdict="rejected"),
        "run-1": made_up_fit("a*x", *simple),
        "run:1": made_up_fit("a/x", *simple),
    }
    return [
        made_up_result("call", {name: made_up_fit(text, *simple) for name, text in calls.items()}),
        made_up_result("sign", {str(n): made_up_fit(t, *simple) for n, t in enumerate(BRACKETS)}),
        made_up_result("other", others),
        made_up_result(
            AWKWARD,
            {AWKWARD: awkward},
            findings=[Finding("warning", "doubt", "Too few points. " + AWKWARD, AWKWARD)],
            simulated=True,
            file=AWKWARD,
        ),
    ]


RESULTS = _results()


def trials(results=RESULTS):
    """For each closed form: its entry, a point inside its range and one outside, and our values."""
    for entry in collect_entries(results):
        if entry.form is not None:
            ranges = {each.name: each.valid or (1.0, 1.0) for each in entry.inputs}
            points = {
                name: np.array([0.7 * low + 0.3 * high, high + 0.05 * (high - low)])
                for name, (low, high) in ranges.items()
            }
            yield entry, list(points.values()), predict(entry.fit, points).value * np.ones(2)
