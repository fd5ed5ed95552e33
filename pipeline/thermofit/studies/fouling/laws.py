"""The lumped laws of fouling, each as a curve that can be fitted and carried forward."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Unknown
from thermofit.models import fouling
from thermofit.results import Model
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.history import FILM_SHARE, History
from thermofit.studies.shared.exchange.settings import Side

Values = Mapping[str, float]
Curve = Callable[[Values, Array], Array]  # of the age of a cycle

NONE = "no fouling"
LONGEST_TAU = 30.0  # times the longest cycle


def _stays(values: Values, age: Array) -> Array:
    return np.ones_like(age)


@dataclass(frozen=True)
class Law:
    name: str
    title: str
    unknowns: Sequence[Unknown]
    curve: Curve  # R_f from clean, at the reference conditions
    model: Model | None = None
    leftover: Curve = _stays  # how much of what a cleaning left still adds to the curve
    logged: Callable[[Values], Array] | None = None  # R_f at the logged conditions, if it differs
    conditions: Mapping[str, Array] = field(default_factory=dict)
    starts: Sequence[Values] = ()


def _model(course: Course, expression: str) -> Model:
    return Model("rf", course.unit, {"time": "s"}, expression)


def no_fouling() -> Law:
    return Law(NONE, "No fouling", (), lambda _, age: np.zeros_like(age))


def linear(course: Course) -> Law:
    unknown = Unknown("rate", unit=f"{course.unit}/s", meaning="rate of fouling", linear=True)
    model = _model(course, "rate*time")
    return Law("linear", "Linear fouling", [unknown], lambda p, age: p["rate"] * age, model)


def asymptotic(
    course: Course, delayed: bool = False, regrows: bool = True, tau: float | None = None
) -> Law:
    """A leftover either ``regrows`` towards the same asymptote, or adds to it for good."""
    longest = float(course.age.max())
    bounds = (longest / 2000, LONGEST_TAU * longest)
    unknowns = [
        Unknown("rf_inf", unit=course.unit, meaning="final fouling resistance", linear=True),
        Unknown("tau", longest / 3, "s", "time constant", bounds, tau, log=True),
    ]
    clock = "time"
    starts: list[Values] = [] if tau else [{"tau": longest / 30}]
    if delayed:
        unknowns.append(Unknown("t_ind", longest / 20, "s", "induction time", (0.0, 0.9 * longest)))
        clock, starts = "maximum(time - t_ind, 0)", [{"t_ind": longest / 3}]

    def curve(p: Values, age: Array) -> Array:
        return fouling.kern_seaton(age, p["rf_inf"], p["tau"], p.get("t_ind", 0.0))

    def fading(p: Values, age: Array) -> Array:
        return 1 - fouling.kern_seaton(age, 1.0, p["tau"], p.get("t_ind", 0.0))

    model = _model(course, f"rf_inf*(1 - exp(-{clock}/tau))")
    leftover = fading if regrows else _stays
    return Law("asymptotic", "Asymptotic fouling", unknowns, curve, model, leftover, starts=starts)


def falling_rate(course: Course) -> Law:
    unknowns = [
        Unknown("rf_30", unit=course.unit, meaning="fouling resistance after 30 days", linear=True),
        Unknown("n", 0.6, meaning="power of time", bounds=(0.1, 3.0)),
    ]

    def curve(p: Values, age: Array) -> Array:
        return fouling.falling_rate(age, p["rf_30"], p["n"])

    model = _model(course, f"rf_30*(time/{fouling.MONTH:.0f})^n")
    return Law("falling_rate", "Falling-rate fouling", unknowns, curve, model)


def threshold(course: Course, side: Side) -> Law:
    blocks, unit = course.blocks, f"{course.unit}/s"
    side = side if side in blocks.sides else blocks.sides[0]
    flow, film = blocks.flow(side), _film_temperature(blocks, side)
    usual_flow = float(course.reference.flow(side)[0])
    usual_film = float(_film_temperature(course.reference, side)[0])
    opens = course.opens_cycle
    steps = np.where(opens, course.running_age, np.diff(course.running_age, prepend=0.0))
    unknowns = [
        Unknown("deposition", unit=unit, meaning="rate of deposition", linear=True),
        Unknown("removal", unit=unit, meaning="rate of removal by shear", linear=True),
        Unknown("E", 48e3, "J/mol", "activation energy", (0.0, 300e3)),
    ]

    def logged(p: Values) -> Array:
        constants = p["deposition"], p["removal"], p["E"]
        rate = fouling.ebert_panchal(flow / usual_flow, film, usual_film, *constants)
        gain = steps * np.where(opens, rate, (rate + np.roll(rate, 1)) / 2)
        total = np.cumsum(gain)
        return total - (total - gain)[opens][course.cycle]

    def curve(p: Values, age: Array) -> Array:
        return max(p["deposition"] - p["removal"], 0.0) * age

    relative = f"(flow/{usual_flow:.6g})"
    warmth = f"exp(E/{fouling.GAS_CONSTANT:.7g}*(1/{usual_film:.7g} - 1/film_temperature))"
    model = Model(
        "rf",
        course.unit,
        {"time": "s", "flow": "kg/s", "film_temperature": "K"},
        f"time*maximum(deposition*{relative}^({fouling.REYNOLDS_EXPONENT})*{warmth}"
        f" - removal*{relative}^{fouling.SHEAR_EXPONENT}, 0)",
        defaults={"flow": usual_flow, "film_temperature": usual_film},
    )
    conditions = {"flow": flow, "film_temperature": film}
    title = "Threshold fouling (Ebert–Panchal)"
    return Law("threshold", title, unknowns, curve, model, logged=logged, conditions=conditions)


def _film_temperature(history: History, side: Side) -> Array:
    """0.55 of the way from the stream to the surface, whose film takes its nominal share."""
    towards_wall = 1 if side == "cold" else -1
    return history.mean(side) + towards_wall * 0.55 * FILM_SHARE * history.flux_drop
