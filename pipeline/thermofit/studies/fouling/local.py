"""The channel model, driven by the logged inlets and fitted to the logged U."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import lru_cache

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Outcome, Problem, Shift, Unknown, fit
from thermofit.models.fouling import Deposition
from thermofit.models.plate_channel import Channel
from thermofit.results import Model
from thermofit.studies.fouling.account import Account
from thermofit.studies.fouling.baseline import inlets_of
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.drive import Drive, drive_of
from thermofit.studies.fouling.laws import Values
from thermofit.studies.fouling.lumped import Fitted, Frame
from thermofit.studies.fouling.settings import Settings
from thermofit.studies.shared.exchange.fits import add_unfitted, narrowed
from thermofit.studies.study import Analysis

TITLE = "Fouling along the channel (Matsegora, rebuilt)"
STEP = 1e-5  # for a slope: far above the error at which the model's sweeps stop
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
class Local:
    drive: Drive
    outcome: Outcome
    account: Account  # NaN before the first clean start, where the deposit is unknown
    position: Array  # from the cold inlet
    profile: Array  # R_f there, when it is at its highest
    surface: Array
    apparent: float  # the R_f that U shows then

    @property
    def covers_log(self) -> bool:
        return bool(np.isfinite(self.account.fitted).all())


def obstacle(course: Course, settings: Settings) -> str:
    """Why the channel model does not apply to this exchanger, if it does not."""
    if settings.arrangement != "counterflow" or len(course.blocks.sides) < 2:
        return "The channel model is for one pass in counterflow, with no change of phase."
    return "The channel model has its deposit on the cold side." * (settings.fouling_side != "cold")


def fit_local(lumped: Fitted | None, frame: Frame, analysis: Analysis) -> Local | None:
    """``lumped`` is the best lumped law, or None where the log shows no fouling."""
    course, settings = frame.course, frame.settings
    cause = obstacle(course, settings)
    if cause or lumped is None:
        named = [Unknown(name, unit=unit, meaning=text) for name, (unit, text) in _MEANINGS.items()]
        add_unfitted(analysis, "local", TITLE, named)
        analysis.note("outranked", cause or "The log shows no fouling to model.", "local")
        return None
    blocks = np.flatnonzero(course.cycle >= frame.clean_cycle)
    drive = drive_of(course, blocks, settings.deposit)
    equation = "dRf/dt = deposition(A_m, B_m, E; surface temperature, shear) - b*shear*Rf"
    problem = _problem(lumped, drive, blocks)
    outcome = fit(problem, title=TITLE, equation=equation, latex=_LATEX, skip=ALL_CHECKS)
    inputs = {"time": course.running_age, **asdict(inlets_of(course.blocks))}
    stored = narrowed(outcome.fit, list(_MEANINGS), inputs, model=_model(drive.channel, course))
    validity = stored.validity | {"time": (0.0, float(course.running_age.max()))}
    analysis.add_fit("local", replace(stored, validity=validity, domain=None), outcome.findings)
    if stored.verdict == "rejected":
        return None
    _check(outcome.values, outcome.residuals / outcome.fitted, lumped, blocks, analysis)
    return _solved(drive, outcome, course, blocks)


def _problem(lumped: Fitted, drive: Drive, blocks: Array) -> Problem:
    course, settings = lumped.frame.course, lumped.frame.settings
    shares = [name for name in dict.fromkeys(drive.leftovers) if name]
    starts = _starts(lumped, drive, blocks)
    unknowns = _unknowns(starts, settings)
    # A full cleaning leaves none, so its share must be free to come out a little below zero.
    unknowns += [Unknown(name, 0.02, bounds=(-0.5, 1.5)) for name in shares]
    free = [unknown for unknown in unknowns if unknown.fixed is None]

    @lru_cache(maxsize=32)
    def resistance(values: tuple[tuple[str, float], ...]) -> Array:
        return 1 / drive.run(dict(values)).u[drive.logged]

    def model(values: Values) -> Array:
        return resistance(tuple(values.items()))

    def slopes(values: Values) -> dict[str, Array]:
        steps = {u.name: STEP * (values[u.name] if u.log else 1.0) for u in free}
        return {
            name: (model({**values, name: values[name] + step}) - model(values)) / step
            for name, step in steps.items()
        }

    held = lumped.frame.baseline.shifts if settings.clean_u == "plate" else ()
    shifts = [Shift(shift.name, shift.change[blocks]) for shift in (*course.shifts, *held)]
    shifts += [
        Shift("the flows in gaps", 1 / other.run(starts).u[drive.logged] - model(starts))
        for other in drive.misbridged()
    ]
    return Problem(
        model,
        course.blocks.resistance[blocks],
        unknowns,
        jacobian=slopes,
        sigma=course.blocks.sigma[blocks],
        ordered=True,
        errors=settings.errors,
        search=0,
        shifts=shifts,
    )


def _solved(drive: Drive, outcome: Outcome, course: Course, blocks: Array) -> Local:
    values, rating = outcome.values, drive.run(outcome.values)
    clean, fitted = np.full((2, len(course.age)), np.nan)
    clean[blocks], fitted[blocks] = 1 / drive.rating(values).u[drive.logged], outcome.fitted
    left, error = np.zeros(len(course.cycles)), np.full(len(course.cycles), np.nan)
    for cycle, name in enumerate(drive.leftovers, start=course.cycle[blocks[0]]):
        if name:
            before = (fitted - clean)[course.cycle == cycle - 1][-1]
            left[cycle] = before * values[name]
            error[cycle] = before * (outcome.fit.parameters[name].stderr or np.nan)
    peak = int(np.argmax((fitted - clean)[blocks]))
    cells = drive.channel.cells
    return Local(
        drive,
        outcome,
        Account("local", course, clean, fitted, left, error),
        position=(np.arange(cells) + 0.5) / cells * drive.channel.plate.length,
        profile=rating.rf[drive.logged[peak]],
        surface=rating.surface[drive.logged[peak]],
        apparent=float((fitted - clean)[blocks][peak]),
    )


def _starts(lumped: Fitted, drive: Drive, blocks: Array) -> dict[str, float]:
    """The printed constants, scaled until the model's level and pace are the lumped law's."""
    settings, deposit = lumped.frame.settings, lumped.frame.settings.deposit
    values = asdict(Deposition(b=deposit.b, B_m=deposit.B_m, E=deposit.E)) | {"nu_factor": 1.0}
    values |= {name: 0.0 for name in drive.leftovers if name}
    law, wall = lumped.account(), drive.channel.plate.wall_resistance
    if settings.clean_u != "plate":
        films = np.mean(1 / drive.rating(values).u[drive.logged]) - wall
        values["nu_factor"] = float(films / max(law.clean[blocks].mean() - wall, wall))
    clean = drive.rating(values)
    if "b" in deposit.fit:
        pace = lumped.outcome.values.get("tau", lumped.frame.course.age.max())
        values["b"] = 0.7 / (pace * float(clean.shear.mean()))
    for _ in range(2):
        modelled = drive.run(values).apparent_rf(clean)[drive.logged]
        values["A_m"] *= np.abs(law.deposit[blocks]).mean() / modelled.mean()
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
            f"'{lumped.law.name}' by {100 * rival:.1f} %. The deposit may form in another way."
        )
        analysis.warn("poor-fit", message, "local")
