"""Whether there is fouling at all, which law describes it, and what the log cannot tell."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from thermofit.fitting import ALL_CHECKS, Outcome
from thermofit.prediction import predict
from thermofit.results import Finding, Fit, Parameter
from thermofit.studies.fouling import laws
from thermofit.studies.fouling.account import CLEARLY, SMALLEST_RESISTANCE, Account
from thermofit.studies.fouling.local import Local
from thermofit.studies.fouling.lumped import Fitted, Frame, fit_law
from thermofit.studies.shared.rivals import Ranking, rank_rivals, rival_of
from thermofit.studies.study import Analysis

DAY = 86400.0
OUTRANKED = 6.0  # a BIC this far behind is strong evidence
REACHED, WELL_REACHED = 1.0, 1.5  # the longest cycle, in time constants
VAGUE = 0.2  # a standard error, over the value
LARGEST_MISFIT = 0.035  # of the range of R_f
LARGEST_SCATTER = 0.05  # of 1/U
HIDDEN_FOULING, PLAIN_FOULING = 0.05, 0.15  # of the clean resistance


@dataclass(frozen=True)
class Judgement:
    account: Account  # by the model that ranks first
    best: Fitted  # of the lumped laws; the law of no fouling, where there is none
    close: list[Fitted]  # the lumped laws that the log does not tell from the first
    ranking: Ranking | None

    @property
    def fouls(self) -> bool:
        return self.best.law.name != laws.NONE


def leading_law(fitted: Mapping[str, Fitted]) -> Fitted | None:
    """The best lumped law, or None where none shows a growth that the errors cannot explain."""
    none = fit_law(laws.no_fouling(), fitted["linear"].frame, ALL_CHECKS)
    ranking = _rank(
        {name: one.outcome for name, one in fitted.items()} | {laws.NONE: none.outcome}, 0
    )
    scores = _scores(ranking)
    if laws.NONE not in scores:
        return None
    leads = {name: scores[laws.NONE] - scores[name] for name in fitted if name in scores}
    if not any(_grows(fitted[name], lead) for name, lead in leads.items()):
        return None
    return fitted[max(leads, key=leads.__getitem__)]


def judge(
    fitted: Mapping[str, Fitted], best: Fitted | None, local: Local | None, analysis: Analysis
) -> Judgement:
    if best is None:
        return _no_fouling(fitted, analysis)
    outcomes = {name: one.outcome for name, one in fitted.items()}
    accounts = {name: one.account() for name, one in fitted.items()}
    if local and local.covers_log:
        outcomes["local"], accounts["local"] = local.outcome, local.account
    ranking = _rank(outcomes)
    scores = _scores(ranking) or {best.law.name: 0.0}
    first = min(scores, key=scores.__getitem__)
    behind = {name: scores.get(name, np.inf) - scores[first] for name in outcomes}
    for name, one in fitted.items():
        analysis.add_fit(name, _stored(one), _own_findings(one) if name == first else ())
    for name in outcomes:
        if name != first:
            _outranked(analysis, name, first, behind[name])
    _check_asymptote(fitted["asymptotic"], first == "asymptotic", analysis)
    _check_shape(accounts[first], outcomes[first], analysis)
    close = [one for name, one in fitted.items() if behind[name] <= OUTRANKED]
    if analysis.fits[first].verdict != "ok":
        for name in [name for name in outcomes if analysis.fits[name].verdict == "ok"]:
            analysis.warn(
                "doubtful-rival", f"It fits no better than '{first}', which is doubtful.", name
            )
    return Judgement(accounts[first], fitted.get(first, best), close, ranking)


def _stored(fitted: Fitted) -> Fit:
    fit = fitted.stored()
    return fit if fitted.failed or _own_findings(fitted) else replace(fit, verdict="ok")


def _own_findings(fitted: Fitted) -> list[Finding]:
    """An asymptote out of reach is explained here, in better words than the solver has."""
    if fitted.law.name == "asymptotic" and not _reaches_asymptote(fitted):
        return []
    return list(fitted.outcome.findings)


def _rank(outcomes: Mapping[str, Outcome], resamples: int = 100) -> Ranking | None:
    sound = {name: one for name, one in outcomes.items() if one.fit.verdict != "rejected"}
    rivals = [rival_of(name, outcome) for name, outcome in sound.items()]
    return rank_rivals(rivals, ordered=True, resamples=resamples) if rivals[1:] else None


def _scores(ranking: Ranking | None) -> dict[str, float]:
    return dict(zip(ranking.names, ranking.scores["bic"], strict=True)) if ranking else {}


def _growth(fitted: Fitted) -> tuple[float, float]:
    """R_f after the longest cycle, and its standard error with the systematic errors in it."""
    found = predict(fitted.stored(), {"time": fitted.frame.course.age.max()})
    return float(found.value), float(found.ci95[1] - found.value) / 1.96


def _grows(fitted: Fitted, lead: float) -> bool:
    """``lead`` is the law's advantage in BIC over no fouling."""
    frame, (growth, error) = fitted.frame, _growth(fitted)
    share = growth / frame.course.evidence.clean
    if lead > 2 and share > SMALLEST_RESISTANCE and growth > CLEARLY * error:
        return True
    if share < (HIDDEN_FOULING if lead > OUTRANKED else PLAIN_FOULING):
        return False
    # A law that fits badly has wide intervals, but that is no evidence of a clean exchanger.
    plain = replace(frame, settings=frame.settings.model_copy(update={"errors": "independent"}))
    return growth > CLEARLY * _growth(fit_law(fitted.law, plain, ALL_CHECKS))[1]


def _outranked(analysis: Analysis, name: str, first: str, behind: float) -> None:
    fit = analysis.fits[name]
    if fit.verdict == "rejected":
        message = f"This law could not be fitted. Use '{first}'."
    elif behind > OUTRANKED:
        message = f"'{first}' describes the log better, by {behind:,.0f} in BIC."
        analysis.fits[name] = replace(fit, verdict="caution")
    else:
        lost = [n for n, p in fit.parameters.items() if p.status in ("undetermined", "at_bound")]
        message = f"The log does not tell this law from '{first}', which ranks first."
        message += f" It does not determine {' or '.join(lost)}." if lost else ""
    analysis.note("outranked", message, name)


def _reaches_asymptote(fitted: Fitted) -> bool:
    parameters, longest = fitted.outcome.fit.parameters, fitted.frame.course.age.max()
    longest -= fitted.outcome.values.get("t_ind", 0.0)
    tau = parameters["tau"]
    slowest = (tau.ci95 or (None, None))[1] or np.inf
    return bool((tau.value or np.inf) * REACHED <= longest and slowest < 3 * longest)


def _check_asymptote(fitted: Fitted, leads: bool, analysis: Analysis) -> None:
    if fitted.failed:
        return
    fit, longest = analysis.fits["asymptotic"], fitted.frame.course.age.max()
    reach = (longest - fit.values.get("t_ind", 0.0)) / fit.values["tau"]
    report = analysis.warn if leads else analysis.note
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
    elif leads and any(_is_vague(fit.parameters[name]) for name in ("rf_inf", "tau")):
        message = (
            "The log fixes rf_inf and tau only roughly. A slow change of the flows, or noise, "
            "blurs them: vary the flows now and then, or give the clean U through 'uses'."
        )
        report("imprecise", message, "asymptotic")
    elif reach < WELL_REACHED and leads:
        message = (
            f"The longest cycle reaches only {-100 * np.expm1(-reach):.0f} % of rf_inf, so its "
            "value rests on the law's form. A longer cycle would confirm it."
        )
        report("asymptote-extrapolated", message, "asymptotic")


def _is_vague(parameter: Parameter) -> bool:
    return (parameter.stderr or 0.0) > VAGUE * abs(parameter.value or 0.0)


def _check_shape(account: Account, outcome: Outcome, analysis: Analysis) -> None:
    """Residuals that stay on one side for long mean a course that no law follows."""
    name, residuals, deposit = account.name, outcome.residuals, account.deposit
    parts = np.array_split(residuals, int(np.clip(len(residuals) // 10, 1, 30)))
    misfit = np.sqrt(np.mean([part.mean() ** 2 for part in parts]))
    by_chance = np.std(np.diff(residuals)) / np.sqrt(2 * len(parts[0]))
    if misfit > max(LARGEST_MISFIT * np.ptp(deposit), 3 * by_chance):
        message = (
            f"Even the best law misses the course of R_f by {100 * misfit / np.ptp(deposit):.0f} % "
            "of its range. Look for an unlisted cleaning, or a change in the water or the duty."
        )
        analysis.warn("residual-trend", message, name)
    elif (scatter := np.std(residuals / account.fitted)) > LARGEST_SCATTER:
        message = (
            f"U scatters by {100 * scatter:.0f} % about the best law. Check that the exchanger "
            "runs steadily, and that no sensor is failing."
        )
        analysis.warn("unexplained-scatter", message, name)
    negative = [n for n in ("deposition", "removal") if outcome.values.get(n, 0.0) < 0]
    if negative:
        message = f"The rate of {negative[0]} is below zero, which the law does not allow."
        analysis.warn("implausible", message, name)
    if name == "falling_rate" and outcome.values["n"] > 1:
        message = "The power of time is above 1: the fouling speeds up, or starts after a delay."
        analysis.note("accelerating", message, name)


def _no_fouling(fitted: Mapping[str, Fitted], analysis: Analysis) -> Judgement:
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
    _bound_the_fouling(fitted["linear"], analysis)
    best = fit_law(laws.no_fouling(), _without_trend(frame), ALL_CHECKS)
    outcomes = {name: one.outcome for name, one in {laws.NONE: best, **fitted}.items()}
    ranking = _rank(outcomes)
    # A law may rank first by a growth that is within the systematic errors, which would mislead.
    return Judgement(
        best.account(), best, [], ranking if ranking and ranking.best == laws.NONE else None
    )


def _without_trend(frame: Frame) -> Frame:
    """With no fouling, even a flow's slow change is evidence of the clean shape."""
    if frame.baseline.known is not None:
        return frame
    level = np.ones((len(frame.course.age), 1))
    return replace(frame, baseline=frame.course.evidence.baseline(level))


def _bound_the_fouling(linear: Fitted, analysis: Analysis) -> None:
    growth, error = _growth(linear)
    if linear.failed or not np.isfinite(error):
        analysis.warn("no-fouling", "The log is too short to show whether there is fouling.")
        return
    clean = linear.outcome.values["r_clean"]
    low, high = (100 * (growth + sign * 1.96 * error) / clean for sign in (-1, 1))
    message = (
        f"No fouling is established: over the longest cycle, 1/U changes by {low:+.1f} to "
        f"{high:+.1f} % of its clean value, once the flows and temperatures are allowed for."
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
