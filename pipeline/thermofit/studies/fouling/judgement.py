"""Whether there is fouling at all, which law describes it, and what the log cannot tell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from thermofit.fitting import ALL_CHECKS
from thermofit.prediction import predict
from thermofit.results import Finding, Fit
from thermofit.studies.fouling import laws
from thermofit.studies.fouling.lumped import CLEARLY, SMALLEST_RESISTANCE, Fitted, Frame, fit_law
from thermofit.studies.shared.rivals import Ranking, rank_rivals, rival_of
from thermofit.studies.study import Analysis

DAY = 86400.0
OUTRANKED = 6.0  # a BIC this far behind is strong evidence
REACHED, WELL_REACHED = 1.0, 1.5  # the longest cycle, in time constants
LARGEST_MISFIT = 0.1  # of the range of R_f
HIDDEN_FOULING = 0.05  # of the clean resistance


@dataclass(frozen=True)
class Judgement:
    best: Fitted  # the law of no fouling, where there is none
    close: list[Fitted]  # the laws that the log does not tell from the best, with that one
    ranking: Ranking | None

    @property
    def fouls(self) -> bool:
        return self.best.law.name != laws.NONE


def judge(fitted: Mapping[str, Fitted], analysis: Analysis) -> Judgement:
    frame = fitted["linear"].frame
    sound = {name: one for name, one in fitted.items() if not one.failed}
    none = fit_law(laws.no_fouling(), frame, ALL_CHECKS)
    ranking = _rank({**sound, laws.NONE: none})
    if ranking is None or not any(_grows(sound, name, ranking) for name in sound):
        return _no_fouling(fitted, sound, analysis)
    scores = dict(zip(ranking.names, ranking.scores["bic"], strict=True))
    best = sound[min(sound, key=lambda name: scores.get(name, np.inf))]
    close = []
    for name, one in fitted.items():
        behind = scores.get(name, np.inf) - scores[best.law.name]
        analysis.add_fit(name, _stored(one))
        if behind <= OUTRANKED:
            close.append(one)
        if one is not best:
            _outranked(analysis, one, best, behind)
    name = best.law.name
    analysis.findings += [replace(finding, fit=name) for finding in _own_findings(best)]
    _check_asymptote(fitted["asymptotic"], best, analysis)
    _check_shape(best, analysis)
    return Judgement(best, close, ranking)


def _stored(fitted: Fitted) -> Fit:
    fit = fitted.stored()
    return fit if fitted.failed or _own_findings(fitted) else replace(fit, verdict="ok")


def _own_findings(fitted: Fitted) -> list[Finding]:
    """An asymptote out of reach is explained here, in better words than the solver has."""
    if fitted.law.name == "asymptotic" and not _reaches_asymptote(fitted):
        return []
    return list(fitted.outcome.findings)


def _rank(fitted: Mapping[str, Fitted]) -> Ranking | None:
    rivals = [rival_of(name, one.outcome) for name, one in fitted.items() if not one.failed]
    if len(rivals) < 2 or laws.NONE not in [rival.name for rival in rivals]:
        return None
    return rank_rivals(rivals, by="bic", ordered=True, resamples=100)


def _growth(fitted: Fitted) -> tuple[float, float]:
    """R_f after the longest cycle, and its standard error with the systematic errors in it."""
    found = predict(fitted.stored(), {"time": fitted.frame.course.age.max()})
    return float(found.value), float(found.ci95[1] - found.value) / 1.96


def _grows(sound: Mapping[str, Fitted], name: str, ranking: Ranking) -> bool:
    scores = dict(zip(ranking.names, ranking.scores["bic"], strict=True))
    growth, error = _growth(sound[name])
    least = max(CLEARLY * error, SMALLEST_RESISTANCE * sound[name].frame.course.evidence.clean)
    return bool(scores.get(name, np.inf) < scores[laws.NONE] - 2 and growth > least)


def _outranked(analysis: Analysis, loser: Fitted, best: Fitted, behind: float) -> None:
    name, fit = loser.law.name, analysis.fits[loser.law.name]
    if loser.failed:
        message = f"This law could not be fitted. Use '{best.law.name}'."
    elif behind > OUTRANKED:
        message = f"'{best.law.name}' describes the log better, by {behind:,.0f} in BIC. Use that."
        analysis.fits[name] = replace(fit, verdict="caution")
    else:
        lost = [n for n, p in fit.parameters.items() if p.status in ("undetermined", "at_bound")]
        message = f"The log does not tell this law from '{best.law.name}', which ranks first."
        message += f" It does not determine {' or '.join(lost)}." if lost else ""
    analysis.note("outranked", message, name)


def _reaches_asymptote(fitted: Fitted) -> bool:
    parameters, longest = fitted.outcome.fit.parameters, fitted.frame.course.age.max()
    longest -= fitted.outcome.values.get("t_ind", 0.0)
    tau = parameters["tau"]
    slowest = (tau.ci95 or (None, None))[1] or np.inf
    return bool((tau.value or np.inf) * REACHED <= longest and slowest < 3 * longest)


def _check_asymptote(fitted: Fitted, best: Fitted, analysis: Analysis) -> None:
    if fitted.failed:
        return
    fit, longest = analysis.fits["asymptotic"], fitted.frame.course.age.max()
    reach = (longest - fit.values.get("t_ind", 0.0)) / fit.values["tau"]
    report = analysis.warn if fitted is best else analysis.note
    if not _reaches_asymptote(fitted):
        open_ended = {
            name: replace(p, status="undetermined", ci95=((p.ci95 or (None,))[0], None))
            for name, p in fit.parameters.items()
            if name in ("rf_inf", "tau")
        }
        parameters = fit.parameters | open_ended
        analysis.fits["asymptotic"] = replace(fit, parameters=parameters, verdict="caution")
        message = (
            f"The resistance has not levelled off in the longest cycle, of {longest / DAY:.3g} "
            "days, so rf_inf and tau are undetermined. Log a longer cycle."
        )
        report("undetermined", message, "asymptotic")
    elif reach < WELL_REACHED and fitted is best:
        message = (
            f"The longest cycle reaches only {-100 * np.expm1(-reach):.0f} % of rf_inf, so its "
            "value rests on the law's form. A longer cycle would confirm it."
        )
        report("asymptote-extrapolated", message, "asymptotic")


def _check_shape(best: Fitted, analysis: Analysis) -> None:
    """Residuals that stay on one side for long mean a course that no law follows."""
    name, residuals = best.law.name, best.outcome.residuals
    deposit = best.outcome.fitted - best.clean
    parts = np.array_split(residuals, int(np.clip(len(residuals) // 10, 1, 30)))
    misfit = np.sqrt(np.mean([part.mean() ** 2 for part in parts]))
    by_chance = np.std(np.diff(residuals)) / np.sqrt(2 * len(parts[0]))
    if misfit > max(LARGEST_MISFIT * np.ptp(deposit) / 3, 3 * by_chance):
        message = (
            f"Even the best law misses the course of R_f by {100 * misfit / np.ptp(deposit):.0f} % "
            "of its range. Look for an unlisted cleaning, or a change in the water or the duty."
        )
        analysis.warn("residual-trend", message, name)
    negative = [n for n in ("deposition", "removal") if best.outcome.values.get(n, 0.0) < 0]
    if negative:
        message = f"The rate of {negative[0]} is below zero, which the law does not allow."
        analysis.warn("implausible", message, name)
    if name == "falling_rate" and best.outcome.values["n"] > 1:
        message = "The power of time is above 1: the fouling speeds up, or starts after a delay."
        analysis.note("accelerating", message, name)


def _no_fouling(
    fitted: Mapping[str, Fitted], sound: Mapping[str, Fitted], analysis: Analysis
) -> Judgement:
    frame = fitted["linear"].frame
    course = frame.course
    held = laws.asymptotic(course, tau=float(course.age.max()) / 3)
    for name, one in {**fitted, "asymptotic": fit_law(held, frame, ALL_CHECKS)}.items():
        fit = one.stored()
        if name == "linear" and not one.failed:
            analysis.add_fit(name, fit, one.outcome.findings)
            continue
        lost = {
            unknown.name: replace(fit.parameters[unknown.name], status="undetermined")
            for unknown in one.law.unknowns
        }
        analysis.add_fit(name, replace(fit, parameters=fit.parameters | lost, verdict="rejected"))
        analysis.note("outranked", "The log shows no fouling for this law to describe.", name)
    _bound_the_fouling(sound.get("linear"), analysis)
    best = fit_law(laws.no_fouling(), _without_trend(frame), ALL_CHECKS)
    return Judgement(best, [], _rank({**sound, laws.NONE: best}))


def _without_trend(frame: Frame) -> Frame:
    """With no fouling, even a flow's slow change is evidence of the clean shape."""
    if frame.baseline.known is not None:
        return frame
    level = np.ones((len(frame.course.age), 1))
    return replace(frame, baseline=frame.course.evidence.baseline(level))


def _bound_the_fouling(linear: Fitted | None, analysis: Analysis) -> None:
    growth, error = _growth(linear) if linear else (np.nan, np.nan)
    if linear is None or not np.isfinite(error):
        analysis.warn("no-fouling", "The log is too short to show whether there is fouling.")
        return
    clean = linear.outcome.values["r_clean"]
    low, high = (100 * (growth + sign * 1.96 * error) / clean for sign in (-1, 1))
    message = (
        f"No fouling shows: over the longest cycle, 1/U changes by {low:+.1f} to {high:+.1f} % of "
        "its clean value, once the flows and temperatures are allowed for."
    )
    if growth < -max(CLEARLY * error, SMALLEST_RESISTANCE * clean):
        mend = " U rises, which fouling does not explain. Check the meters and the fluids."
        analysis.warn("no-fouling", message + mend, "linear")
    elif high > 100 * HIDDEN_FOULING:
        mend = (
            " That leaves room for some, which noise or a slow change of the flows would hide. "
            "Vary the flows now and then, or give the clean U through 'uses'."
        )
        analysis.warn("no-fouling", message + mend, "linear")
    else:
        analysis.note("no-fouling", message)
