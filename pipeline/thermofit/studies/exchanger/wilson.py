"""The nonlinear Wilson fit, in the richest form that the test determines."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit import expressions
from thermofit.arrays import Array
from thermofit.fitting import ALL_CHECKS, Outcome, Problem, Shift, Unknown, expression_problem, fit
from thermofit.results import Model
from thermofit.studies.exchanger.passages import Passage
from thermofit.studies.exchanger.settings import Settings
from thermofit.studies.exchanger.wilson_form import FILM_SHARE, USUAL_N, Form, relative_film
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.fits import add_unfitted
from thermofit.studies.shared.exchange.reduction import Points, misreadings
from thermofit.studies.study import Analysis

TITLE = "Wilson fit"
LEAST_VARIATION = 0.04  # standard deviation of a flow's logarithm
N_DOUBT = 0.04  # published Prandtl exponents run from 1/3 to 0.43
BLIND_N_DOUBT = 0.15  # with no geometry, n also stands in for the wall's viscosity and the fluid
NEGLIGIBLE_MISFIT = 5e-4  # of UA: no pattern this small matters
FILM_SHARE_DOUBT = 0.15
PLAUSIBLE_M = (0.3, 1.1)
LARGEST_SCATTER = 0.05


@dataclass(frozen=True)
class Trial:
    """What a Wilson model is fitted to."""

    points: Points
    passages: Sequence[Passage]
    duty_doubt: Array
    labels: Sequence[str]
    is_log: bool


@dataclass(frozen=True)
class Wilson:
    form: Form
    outcome: Outcome

    def film(self, passage: Passage) -> Array:
        """The fitted resistance of one film in each row, in K/W."""
        return _evaluate(self.form.film(passage), self.form, self.outcome.values)


def fit_wilson(
    trial: Trial, apparatus: Apparatus, settings: Settings, analysis: Analysis
) -> Wilson | None:
    form = _plainest_form(trial, apparatus, settings)
    if cause := _obstacle(form, trial):
        add_unfitted(analysis, "wilson", TITLE, [Unknown("m", meaning="Reynolds exponent")])
        analysis.reject("undetermined", cause, "wilson")
        return None
    form, pilot = _richest_form(form, trial, settings)
    shifts = _shifts(form, pilot, trial, apparatus, settings)
    problem = replace(_problem(form, trial, settings), shifts=shifts)
    skip = {"leverage", "significance"} | ({"outliers", "error-model"} if trial.is_log else set())
    if np.std(pilot.residuals / pilot.fitted) < NEGLIGIBLE_MISFIT:
        skip |= {"trend", "outliers"}
    outcome = fit(problem, _model(form), title=TITLE, skip=skip, **_written(form))
    analysis.add_fit("wilson", outcome.fit, outcome.findings)
    if outcome.fit.verdict != "rejected":
        _judge(form, outcome, trial, analysis)
    return None if analysis.fits["wilson"].verdict == "rejected" else Wilson(form, outcome)


def _plainest_form(trial: Trial, apparatus: Apparatus, settings: Settings) -> Form:
    points, passages = trial.points, trial.passages
    # A flow that is found from the other side's duty is as noisy as UA.
    noisy = max(LEAST_VARIATION, 3 * float(np.median(points.stderr.ua / points.value.ua)))
    least = [
        noisy if points.readings.stream(passage.side).flow is None else LEAST_VARIATION
        for passage in passages
    ]
    logs = [np.log(passage.flow) for passage in passages]
    varied = [bool(log.std() > limit) for log, limit in zip(logs, least, strict=True)]
    together = varied == [True, True] and bool(np.std(logs[0] - logs[1]) < max(least))
    wall = settings.wall_resistance
    if wall is None and apparatus.plate and settings.plate:
        stated = "thickness" in settings.plate.model_fields_set
        wall = apparatus.plate.wall_resistance if stated else None
    known = wall / apparatus.area if wall is not None and apparatus.area else None
    n = USUAL_N if settings.prandtl_exponent is None else settings.prandtl_exponent
    return Form(passages, varied, together, known, n)


def _obstacle(form: Form, trial: Trial) -> str:
    needed = sum(unknown.fixed is None for unknown in form.unknowns(1.0))
    if not any(form.varied):
        return (
            "The flows hardly change, so the Reynolds exponent cannot be found. "
            "Repeat the test over a range of flows, of 1 to 3 or wider."
        )
    if len(trial.points) < needed:
        return (
            f"A Wilson fit has {needed} constants here, and the usable points number "
            f"{len(trial.points)}. Measure a dozen or more, over a range of flows."
        )
    return ""


def _problem(form: Form, trial: Trial, settings: Settings) -> Problem:
    ua = trial.points.value.ua
    return expression_problem(
        form.expression(),
        form.inputs(),
        ua,
        form.unknowns(float(np.median(1 / ua))),
        sigma=trial.points.stderr.ua,
        relative=True,
        ordered=trial.is_log,
        errors=settings.errors,
        labels=trial.labels,
    )


def _richest_form(form: Form, trial: Trial, settings: Settings) -> tuple[Form, Outcome]:
    """Free n, then a second exponent, where the data determine it well or clearly ask for it."""

    def attempt(candidate: Form) -> Outcome:
        return fit(replace(_problem(candidate, trial, settings), search=0), skip=ALL_CHECKS)

    def earns_its_place(outcome: Outcome, name: str, precise: float) -> bool:
        statistics, parameter = outcome.fit.statistics, outcome.fit.parameters[name]
        dof, rss = statistics.get("dof") or 0, statistics.get("rss")
        if outcome.fit.verdict == "rejected" or parameter.stderr is None or dof < 4 or rss is None:
            return False
        from scipy.special import fdtri

        effective = (statistics.get("n_effective") or len(trial.points)) / len(trial.points)
        gain = ((best.fit.statistics.get("rss") or np.inf) - rss) * dof * effective
        return parameter.stderr < precise or gain > fdtri(1, dof, 0.997) * rss

    best = attempt(form)
    first, last = form.passages[0], form.passages[-1]
    if settings.prandtl_exponent is None:
        # With no geometry n only takes up the temperature's effect, so a rough value will do.
        freed = attempt(replace(form, n=None))
        if earns_its_place(freed, "n", N_DOUBT if first.duct else 0.25):
            form, best = replace(form, n=None), freed
    if list(form.varied) == [True, True] and not form.together and not last.duct:
        unlike = settings.tubes or settings.arrangement in ("shell_and_tube", "crossflow")
        freed = attempt(replace(form, two_exponents=True))
        if earns_its_place(freed, f"m_{last.side}", 0.15 if unlike else 0.0):
            form, best = replace(form, two_exponents=True), freed
    return form, best


def _evaluate(text: str, form: Form, values: Mapping[str, float]) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(
            expressions.evaluate(expressions.parse(text), {**form.inputs(), **values})
        )


def _shifts(
    form: Form, pilot: Outcome, trial: Trial, apparatus: Apparatus, settings: Settings
) -> list[Shift]:
    """What is assumed rather than measured, and how far it would move UA."""
    if pilot.fit.verdict == "rejected":
        return []
    ua, values, text = trial.points.value.ua, pilot.values, form.expression()
    changes = {"the heat balance": ua * trial.duty_doubt}
    if form.n is not None and settings.prandtl_exponent is None:
        moved = _evaluate(text, form, {**values, "n": form.n + 1e-4})
        doubt = N_DOUBT if form.passages[0].duct else BLIND_N_DOUBT
        changes["the Prandtl exponent"] = (moved - pilot.fitted) * doubt / 1e-4
    if form.merged:
        film = _evaluate(relative_film(form.merged, "m"), form, values)
        changes["the steady film's share"] = (
            FILM_SHARE_DOUBT * values["r_rest"] * (film - 1) * ua**2
        )
    for name, misread in misreadings(trial.points, apparatus, settings.sensors).items():
        flows = {f"{p.side}_flow": misread.flow(p.side, apparatus) for p in form.passages}
        expected = _evaluate(text, form, {**values, **flows})  # type: ignore[dict-item]
        changes[name] = misread.value.ua - ua - (expected - pilot.fitted)
    return [Shift(name, change) for name, change in changes.items() if np.any(change)]


def _model(form: Form) -> Model:
    inputs = form.inputs()
    units = {name: "kg/s" if name.endswith("flow") else "K" for name in inputs}
    steady = [p for p, varied in zip(form.passages, form.varied, strict=True) if not varied]
    optional = [name for name in inputs if units[name] == "K"] + [f"{p.side}_flow" for p in steady]
    defaults = {name: float(inputs[name].mean()) for name in optional}
    return Model("ua", "W/K", units, form.expression(), defaults=defaults)


def _written(form: Form) -> dict[str, str]:
    """The equation as people read it, without the property polynomials."""
    plain, typeset = [form.rest], [rf"r_\mathrm{{{form.rest[2:]}}}"]
    for passage in form.passages:
        side, name, m = passage.side, form.coefficient(passage), form.exponent(passage)
        power = m if m == "m" else rf"m_\mathrm{{{side}}}"
        if name == "C":
            plain.append(f"(d/(A*k*C*Re^m*Pr^n))_{side}")
            typeset.append(rf"\left(\frac{{d}}{{A\,k\,C\,Re^m Pr^n}}\right)_\mathrm{{{side}}}")
        elif passage is not form.merged:
            plain.append(f"{name}*((k0/k)*(Re0/Re)^{m}*(Pr0/Pr)^n)_{side}")
            typeset.append(
                rf"r_\mathrm{{{name[2:]}}}\left(\frac{{k_0\,Re_0^{{{power}}} Pr_0^n}}"
                rf"{{k\,Re^{{{power}}} Pr^n}}\right)_\mathrm{{{side}}}"
            )
    return {
        "equation": "1/ua = " + " + ".join(plain),
        "latex": r"\frac{1}{UA} = " + " + ".join(typeset),
    }


def _judge(form: Form, outcome: Outcome, trial: Trial, analysis: Analysis) -> None:
    parameters, (low, high) = outcome.fit.parameters, PLAUSIBLE_M
    m = outcome.values["m"]
    ends = parameters["m"].ci95
    if ends and (None in ends or np.ptp(np.array(ends, dtype=float)) > 0.4):
        message = (
            "The test hardly determines the Reynolds exponent. Widen the range of flows, "
            "vary each flow alone, or give 'wall_resistance'."
        )
        analysis.warn("imprecise", message, "wilson")
    elif not low < m < high:
        message = (
            f"The Reynolds exponent is {m:.2f}, and forced convection gives {low} to {high}. "
            "Look for a change of flow regime, fouling during the test, or a faulty meter."
        )
        analysis.warn("implausible", message, "wilson")
    for name, parameter in parameters.items():
        if name.startswith("r_") and parameter.ci95 and (parameter.ci95[1] or 0) < 0:
            message = (
                f"The resistance {name} is below zero, so one power of Re does not describe "
                "these films. Use the fit only within the tested range."
            )
            analysis.warn("implausible", message, "wilson")
    ua = trial.points.value.ua
    scatter = float(np.sqrt(np.mean((outcome.residuals / ua) ** 2)))
    if scatter > max(LARGEST_SCATTER, 3 * np.sqrt(np.mean((trial.points.stderr.ua / ua) ** 2))):
        message = (
            f"UA scatters by {100 * scatter:.0f} % about the fit, far more than the sensors "
            "explain. Something besides the flows changes it, such as fouling, air or a transient."
        )
        analysis.warn("unexplained-scatter", message, "wilson")
    if form.merged:
        analysis.method.append(
            f"The {form.merged.side} flow hardly changes, so its film cannot be told from the "
            f"wall. It is taken as {100 * FILM_SHARE:.0f} ± {100 * FILM_SHARE_DOUBT:.0f} % of "
            "r_rest, which only matters for the effect of its temperature."
        )
    elif "r_film" in parameters:
        message = (
            "The two flows keep one ratio, so their films cannot be told apart and are taken as "
            "equal. Vary each flow alone to separate them."
        )
        analysis.note("flows-together", message, "wilson")
