"""The fitting core: solve, state honest uncertainty, and diagnose. It knows no physics."""

from thermofit.fitting.closed_form import expression_problem, regression
from thermofit.fitting.derived import derive, reparametrise
from thermofit.fitting.diagnosis import ALL_CHECKS, CURVE
from thermofit.fitting.outcome import Outcome, fit
from thermofit.fitting.problem import Problem, Shift, Unknown
from thermofit.fitting.solver import Solution, solve
from thermofit.fitting.uncertainty import student

__all__ = [
    "ALL_CHECKS",
    "CURVE",
    "Outcome",
    "Problem",
    "Shift",
    "Solution",
    "Unknown",
    "derive",
    "expression_problem",
    "fit",
    "regression",
    "reparametrise",
    "solve",
    "student",
]
