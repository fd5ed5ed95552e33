"""Fitting a lumped law together with the clean resistance and the start of each cycle."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Outcome, Problem, Unknown, fit
from thermofit.results import Fit
from thermofit.studies.fouling import laws
from thermofit.studies.fouling.account import CLEARLY, SMALLEST_RESISTANCE, Account
from thermofit.studies.fouling.baseline import Baseline
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.laws import Law, Values
from thermofit.studies.fouling.settings import Settings
from thermofit.studies.shared.exchange.fits import narrowed

MOST_OWN_STARTS = 24  # cycles; beyond it, all cleanings share one leftover
_QUIET = ALL_CHECKS - {"profile"}


@dataclass(frozen=True)
class Frame:
    """What every law is fitted within."""

    course: Course
    baseline: Baseline
    settings: Settings
    clean_cycle: int = 0  # the one whose start counts as clean, if the log gives the clean U

    def start_names(self) -> list[str | None]:
        """For each cycle, the unknown that is its R_f at the start; None where that is zero."""
        cycles, names = self.course.cycles, []
        for number in range(len(cycles)):
            separate = self.settings.separate_runs and cycles.opens_run[number]
            clean = self.baseline.known is None and (separate or number == self.clean_cycle)
            shared = len(cycles) > MOST_OWN_STARTS and number > 0 and not cycles.guessed[number]
            names.append(None if clean else "start_later" if shared else f"start_{number + 1}")
        return names

    def starts(self, values: Values) -> Array:
        return np.array([values[name] if name else 0.0 for name in self.start_names()])


@dataclass(frozen=True)
class Fitted:
    law: Law
    frame: Frame
    outcome: Outcome

    @property
    def failed(self) -> bool:
        return self.outcome.fit.verdict == "rejected"

    def account(self) -> Account:
        frame, outcome = self.frame, self.outcome
        parameters = outcome.fit.parameters
        errors = [parameters[name].stderr if name else None for name in frame.start_names()]
        clean, left = frame.baseline.at(outcome.values), frame.starts(outcome.values)
        return Account(
            self.law.name, frame.course, clean, outcome.fitted, left, np.array(errors, dtype=float)
        )

    def stored(self) -> Fit:
        """The law alone, as R_f against the time since a full cleaning."""
        course, model = self.frame.course, self.law.model
        names = [unknown.name for unknown in self.law.unknowns] + ["r_clean"]
        fit = narrowed(self.outcome.fit, names, {"time": course.age, **self.law.conditions})
        return replace(
            fit,
            model=model,
            title=self.law.title,
            equation=f"rf = {model.expression}" if model else "",
            validity=fit.validity | {"time": (0.0, float(course.age.max()))},
            domain=None,
        )


def fit_law(law: Law, frame: Frame, skip: Collection[str] = _QUIET) -> Fitted:
    course, baseline, unit = frame.course, frame.baseline, frame.course.unit
    names = frame.start_names()
    meaning = f"clean 1/{'U' if course.apparatus.area else 'UA'} at the reference conditions"
    nuisances = [*baseline.terms, *dict.fromkeys(name for name in names if name)]
    unknowns = [
        *law.unknowns,
        Unknown("r_clean", unit=unit, meaning=meaning, linear=True, fixed=baseline.known),
        *(Unknown(name, unit=unit, linear=True) for name in nuisances),
    ]

    def model(values: Values) -> Array:
        starts = np.array([values[name] if name else 0.0 for name in names])
        grown = law.logged(values) if law.logged else law.curve(values, course.age)
        return baseline.at(values) + grown + starts[course.cycle] * law.leftover(values, course.age)

    problem = Problem(
        model,
        course.blocks.resistance,
        unknowns,
        sigma=course.blocks.sigma,
        ordered=True,
        errors=frame.settings.errors,
        starts=law.starts,
        search=0,
        shifts=[*course.shifts, *baseline.shifts],
    )
    return Fitted(law, frame, fit(problem, skip=skip))


def fit_laws(frame: Frame) -> dict[str, Fitted]:
    """Every law, with the cleanest start of a cycle taken as clean."""
    fitted = _fit_each(frame)
    sound = [one for one in fitted.values() if not one.failed]
    if sound and (cleanest := _cleanest_cycle(min(sound, key=_rss))) != frame.clean_cycle:
        return _fit_each(replace(frame, clean_cycle=cleanest))
    return fitted


def _fit_each(frame: Frame) -> dict[str, Fitted]:
    course = frame.course
    others = (
        laws.linear(course),
        laws.falling_rate(course),
        laws.threshold(course, frame.settings.fouling_side),
    )
    return {"asymptotic": _best_asymptotic(frame)} | {
        law.name: fit_law(law, frame, ALL_CHECKS) for law in others
    }


def _best_asymptotic(frame: Frame) -> Fitted:
    """An induction time, or a leftover that stays for good, has to earn its place."""
    course, chosen = frame.course, {"delayed": False, "regrows": True}

    def attempt(**change: bool) -> Fitted:
        return fit_law(laws.asymptotic(course, **(chosen | change), tau=None), frame, ALL_CHECKS)

    best = attempt()
    for change, price in (({"delayed": True}, 12.0), ({"regrows": False}, 4.0)):
        if "regrows" in change and not any(frame.start_names()[1:]):
            continue
        if _gain(best, other := attempt(**change)) > price:
            best, chosen = other, chosen | change
    if best.failed:
        return best
    found = best.outcome.values
    unknowns = [replace(unknown, start=found[unknown.name]) for unknown in best.law.unknowns]
    return fit_law(replace(best.law, unknowns=unknowns, starts=()), frame)


def _rss(fitted: Fitted) -> float:
    return np.inf if fitted.failed else max(fitted.outcome.fit.statistics["rss"] or 0.0, 1e-300)


def _gain(plain: Fitted, richer: Fitted) -> float:
    """Twice the gain in log likelihood, on the independent points that the richer fit sees."""
    if richer.failed:
        return -np.inf
    statistics = richer.outcome.fit.statistics
    points = min(statistics["n_effective"] or 0, statistics["dof"] or 0)
    return points * float(np.log(_rss(plain) / _rss(richer)))


def _cleanest_cycle(fitted: Fitted) -> int:
    """The first cycle that starts about as clean as any does. A log may begin fouled."""
    frame, parameters = fitted.frame, fitted.outcome.fit.parameters
    if frame.baseline.known is not None or frame.settings.separate_runs:
        return frame.clean_cycle
    starts = frame.starts(fitted.outcome.values)
    errors = [(parameters[name].stderr or np.inf) if name else 0.0 for name in frame.start_names()]
    margin = np.maximum(
        CLEARLY * np.array(errors), SMALLEST_RESISTANCE * frame.course.evidence.clean
    )
    return int(np.argmax(starts <= np.min(starts + margin)))
