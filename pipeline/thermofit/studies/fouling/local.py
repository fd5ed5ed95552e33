"""The channel model, driven by the logged inlets and fitted to the logged U."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Problem, Shift, Unknown, fit
from thermofit.models.fouling import Deposition
from thermofit.models.plate_channel import Channel, Inlets, Rating, foul_along, rate
from thermofit.results import Model
from thermofit.studies.fouling.baseline import inlets_of
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.judgement import Judgement
from thermofit.studies.fouling.laws import Values
from thermofit.studies.fouling.lumped import CLEARLY, SMALLEST_RESISTANCE, Fitted
from thermofit.studies.fouling.settings import Deposit, Settings
from thermofit.studies.shared.exchange.fits import add_unfitted, narrowed
from thermofit.studies.study import Analysis

TITLE = "Fouling along the channel (Matsegora, rebuilt)"
MOST_LEFTOVERS = 4  # each costs as much time as a constant
PLAUSIBLE_NU_FACTOR = (0.7, 1.4)
LARGEST_MISFIT = 0.07  # of U, as the paper reaches
_LATEX = r"\frac{\partial R_f}{\partial t} = \varphi_d(A_m, B_m, E;\ T_s, \tau_w) - b\,\tau_w R_f"
_MEANINGS = {
    "A_m": ("kg^(2/3)*K^(1/3)*m^(5/3)/W/s^(4/3)", "deposition constant, per second"),
    "b": ("1/Pa/s", "removal constant"),
    "B_m": ("kg^(2/3)*s^(8/3)/m^(13/3)/K^(2/3)", "ratio of transport to reaction"),
    "E": ("J/mol", "activation energy"),
    "nu_factor": ("", "the films' Nu over the published correlation's"),
}


@dataclass(frozen=True)
class Drive:
    """The blocks as time steps, with further steps that bridge the gaps between them."""

    inlets: Inlets
    durations: Array
    openings: Array  # the first step of each cycle
    logged: Array  # the step of each block


@dataclass(frozen=True)
class Local:
    channel: Channel
    blocks: Array  # those of the course that were fitted
    u: Array  # modelled, for each of them
    profile: Array  # R_f along the plate, at the end of the longest cycle
    surface: Array
    apparent: float  # the R_f that U shows then


def channel_of(course: Course, deposit: Deposit) -> Channel:
    apparatus = course.apparatus
    assert apparatus.plate is not None
    return Channel(
        apparatus.plate, apparatus.hot, apparatus.cold, deposit.conductivity, 1.0, deposit.cells
    )


def obstacle(course: Course, settings: Settings) -> str:
    """Why the channel model does not apply to this exchanger, if it does not."""
    if settings.arrangement != "counterflow" or len(course.blocks.sides) < 2:
        return "The channel model is for one pass in counterflow, with no change of phase."
    return "The channel model has its deposit on the cold side." * (settings.fouling_side != "cold")


def fit_local(judgement: Judgement, analysis: Analysis) -> Local | None:
    lumped = judgement.best
    course, settings = lumped.frame.course, lumped.frame.settings
    cause = obstacle(course, settings)
    if cause or not judgement.fouls:
        named = [Unknown(name, unit=unit, meaning=text) for name, (unit, text) in _MEANINGS.items()]
        add_unfitted(analysis, "local", TITLE, named, cause or "The log shows no fouling to model.")
        return None
    # What lay on the plates before the first clean start is unknown, so the model begins there.
    blocks = np.flatnonzero(course.cycle >= lumped.frame.clean_cycle)
    channel, drive = channel_of(course, settings.deposit), _drive(course, blocks)
    leftovers, free = _leftovers(lumped)

    def run(values: Values) -> Rating:
        kept = np.ones(len(drive.durations))
        kept[drive.openings] = [values.get(name, share) for name, share in leftovers.items()]
        deposition = Deposition(*(values[name] for name in ("A_m", "b", "B_m", "E")))
        scaled = replace(channel, nu_factor=values["nu_factor"])
        return foul_along(scaled, deposition, drive.inlets, drive.durations, kept)

    starts = _starts(lumped, channel, drive, blocks, run)
    unknowns = _unknowns(starts, settings) + [
        Unknown(name, leftovers[name], "", "share of the deposit that a cleaning left", (0.0, 1.0))
        for name in free
    ]
    held = lumped.frame.baseline.shifts if settings.clean_u == "plate" else ()
    problem = Problem(
        lambda values: 1 / run(values).u[drive.logged],
        course.blocks.resistance[blocks],
        unknowns,
        sigma=course.blocks.sigma[blocks],
        ordered=True,
        errors=settings.errors,
        search=0,
        shifts=[Shift(shift.name, shift.change[blocks]) for shift in (*course.shifts, *held)],
    )
    equation = "dRf/dt = deposition(A_m, B_m, E; surface temperature, shear) - b*shear*Rf"
    outcome = fit(problem, title=TITLE, equation=equation, latex=_LATEX, skip=ALL_CHECKS)
    inputs = {"time": course.running_age, **asdict(inlets_of(course.blocks))}
    stored = narrowed(
        outcome.fit, list(outcome.fit.parameters), inputs, model=_model(channel, course)
    )
    validity = stored.validity | {"time": (0.0, float(course.running_age.max()))}
    analysis.add_fit("local", replace(stored, validity=validity, domain=None), outcome.findings)
    if stored.verdict == "rejected":
        return None
    _check(outcome.values, outcome.residuals / outcome.fitted, lumped, blocks, analysis)
    step = drive.logged[np.argmax(course.age[blocks])]
    scaled, rating = replace(channel, nu_factor=outcome.values["nu_factor"]), run(outcome.values)
    apparent = float(rating.apparent_rf(rate(scaled, drive.inlets))[step])
    return Local(
        scaled, blocks, 1 / outcome.fitted, rating.rf[step], rating.surface[step], apparent
    )


def _drive(course: Course, blocks: Array) -> Drive:
    """Each block is a step centred on its own time, so that it is modelled where it was logged."""
    age, opens = course.running_age[blocks], course.opens_cycle[blocks]
    since = np.where(opens, 2 * age, np.diff(age, prepend=0.0))
    until = np.where(np.r_[opens[1:], True], since, np.roll(since, -1))
    half = np.maximum(np.minimum(since, until), 0.0) / 2
    gap = np.maximum(age - half - np.where(opens, 0.0, np.roll(age + half, 1)), 0.0)
    bridged = gap > 0.1 * np.median(half)
    logged = np.cumsum(1 + bridged) - 1
    durations = np.zeros(logged[-1] + 1)
    durations[logged] = 2 * half + gap * ~bridged
    durations[logged[bridged] - 1] = gap[bridged]

    def stretched(column: Array) -> Array:
        own = column[blocks]
        values = np.repeat(own, 1 + bridged)
        values[logged[bridged] - 1] = np.where(opens, own, (own + np.roll(own, 1)) / 2)[bridged]
        return values

    inlets = Inlets(*map(stretched, asdict(inlets_of(course.blocks)).values()))
    return Drive(inlets, durations, (logged - bridged)[opens], logged)


def _leftovers(lumped: Fitted) -> tuple[dict[str, float], list[str]]:
    """The share of the deposit that each cycle inherits, by the lumped law; and those to refit."""
    frame, course = lumped.frame, lumped.frame.course
    deposit, parameters = lumped.outcome.fitted - lumped.clean, lumped.outcome.fit.parameters
    shares = {}
    for cycle, name in list(enumerate(frame.start_names()))[frame.clean_cycle :]:
        share = 0.0
        if name and cycle > frame.clean_cycle and not course.cycles.opens_run[cycle]:
            start, error = parameters[name].value or 0.0, parameters[name].stderr or np.inf
            if start > max(CLEARLY * error, SMALLEST_RESISTANCE * course.evidence.clean):
                share = float(np.clip(start / deposit[course.cycle == cycle - 1][-1], 0.01, 0.95))
        shares[f"left_{cycle}"] = share
    largest = sorted((name for name in shares if shares[name]), key=lambda name: -shares[name])
    return shares, sorted(largest[:MOST_LEFTOVERS])


def _starts(
    lumped: Fitted, channel: Channel, drive: Drive, blocks: Array, run: Callable[[Values], Rating]
) -> dict[str, float]:
    """The printed constants, scaled until the model's level and pace are the lumped law's."""
    settings, deposit = lumped.frame.settings, lumped.frame.settings.deposit
    values = asdict(Deposition(b=deposit.b, B_m=deposit.B_m, E=deposit.E)) | {"nu_factor": 1.0}
    if settings.clean_u != "plate":
        modelled, wall = (
            1 / rate(channel, drive.inlets).u[drive.logged],
            channel.plate.wall_resistance,
        )
        ratio = (modelled.mean() - wall) / max(lumped.clean[blocks].mean() - wall, wall)
        values["nu_factor"] = float(ratio)
    clean = rate(replace(channel, nu_factor=values["nu_factor"]), drive.inlets)
    if "b" in deposit.fit:
        pace = lumped.outcome.values.get("tau", lumped.frame.course.age.max())
        values["b"] = 0.7 / (pace * float(clean.shear.mean()))
    wanted = np.abs((lumped.outcome.fitted - lumped.clean)[blocks]).mean()
    for _ in range(2):
        values["A_m"] *= wanted / run(values).apparent_rf(clean)[drive.logged].mean()
    return values


def _unknowns(starts: Mapping[str, float], settings: Settings) -> list[Unknown]:
    free = {*settings.deposit.fit, *(() if settings.clean_u == "plate" else ("nu_factor",))}
    return [
        Unknown(
            name,
            starts[name],
            unit,
            meaning,
            bounds=(starts[name] / 1e4, starts[name] * 1e4),
            fixed=None if name in free else starts[name],
            log=True,
        )
        for name, (unit, meaning) in _MEANINGS.items()
    ]


def _model(channel: Channel, course: Course) -> Model:
    usual = {name: float(value[0]) for name, value in asdict(inlets_of(course.reference)).items()}
    return Model(
        "rf",
        course.unit,
        {"time": "s"} | {name: "kg/s" if name.endswith("flow") else "K" for name in usual},
        evaluator="plate_fouling",
        constants={
            "plate": asdict(channel.plate),
            "hot_fluid": channel.hot.recipe,
            "cold_fluid": channel.cold.recipe,
            "deposit_conductivity": channel.deposit_conductivity,
            "cells": channel.cells,
        },
        defaults=usual,
    )


def _check(
    values: Values, misfit: Array, lumped: Fitted, blocks: Array, analysis: Analysis
) -> None:
    low, high = PLAUSIBLE_NU_FACTOR
    if not low < values["nu_factor"] < high:
        message = (
            f"The clean films are {values['nu_factor']:.2f} times what the plate's correlation "
            "gives. Check the geometry: a wrong one also puts the shear, and so b, off."
        )
        analysis.warn("implausible", message, "local")
    rms = np.sqrt(np.mean(misfit**2))
    rival = np.sqrt(np.mean((lumped.outcome.residuals / lumped.outcome.fitted)[blocks] ** 2))
    if rms > LARGEST_MISFIT or rms > max(1.5 * rival, 0.005):
        message = (
            f"The channel model misses U by {100 * rms:.1f} % (root mean square), and the law "
            f"'{lumped.law.name}' by {100 * rival:.1f} %. This deposit may follow another mechanism."
        )
        analysis.warn("poor-fit", message, "local")
