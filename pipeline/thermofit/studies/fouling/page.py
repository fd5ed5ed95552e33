"""What the report of a ``fouling`` study says and shows."""

from thermofit.models.fouling import HOUR, Deposition
from thermofit.results.page import Heading, Section, TableView
from thermofit.studies.fouling import charts
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.forecast import Forecast
from thermofit.studies.fouling.judgement import DAY, Judgement
from thermofit.studies.fouling.local import Local
from thermofit.studies.fouling.tables import forecast_ages
from thermofit.studies.shared.exchange.tables import BALANCE_VIEW
from thermofit.studies.shared.rivals import add_ranking
from thermofit.studies.study import Analysis
from thermofit.units import ZERO_CELSIUS, pretty

_CLEAN_U = {
    "log": "The clean U is fitted together with each law, as a function of the flows and "
    "temperatures. The cleanest start of a cycle counts as clean: a deposit that the log never "
    "sees removed is part of the clean resistance.",
    "exchanger": "The clean U is that of the Wilson fit of the exchanger test, at each block's "
    "flows and temperatures. The intervals allow for that fit's uncertainty.",
    "local": "The clean U is the channel model's with no deposit. That model follows the deposit "
    "along the plate and through time, driven by the logged flows and inlets.",
    "plate": "The clean U follows from the plate's geometry and a published correlation, whose "
    "film coefficients are taken as uncertain by 10 %.",
}


def describe(
    analysis: Analysis,
    judgement: Judgement,
    source: str,
    forecast: Forecast | None,
    local: Local | None,
) -> None:
    best = judgement.best
    course, trade = best.frame.course, charts.trade_unit(best.frame.course)
    account = judgement.account
    first = account.name if judgement.fouls else "linear"
    analysis.headline = [first, *["local"] * (local is not None and first != "local")]
    analysis.shown_units |= {
        **dict.fromkeys(("rf", "rf_inf", "rf_30", "r_clean"), trade),
        **dict.fromkeys(("rate", "deposition", "removal"), f"{trade}/d"),
        **dict.fromkeys(("time", "tau", "t_ind"), "d"),
        **dict.fromkeys(("film_temperature", "hot_in", "cold_in"), "degC"),
        "E": "kJ/mol",
        "b": "1/Pa/h",
    }
    analysis.summary = [_answer(analysis, judgement)]
    views = [_cleanings_view(trade)] if analysis.tables["cleanings"] else []
    analysis.sections.append(
        Section("Fouling resistance", (), charts.of_the_log(account), tuple(views))
    )
    if forecast:
        analysis.summary.append(_outlook(analysis, forecast, course))
        ages = forecast_ages(forecast, course, best.frame.settings.horizon)
        chart = charts.of_the_forecast(forecast, account, ages)
        analysis.sections.append(Section("Forecast", (_reference(course),), (chart,)))
    if local:
        text = (
            f"At its highest, R_f runs from {1e3 * local.profile[0]:.3g} at the "
            f"cold inlet to {1e3 * local.profile[-1]:.3g} m²·K/kW at the hot end. Its mean is "
            f"{1e3 * local.profile.mean():.3g}, and the overall U shows {1e3 * local.apparent:.3g}."
        )
        analysis.sections.append(
            Section("Along the plate", (text,), charts.of_the_channel(local), (_per_hour(local),))
        )
    if judgement.ranking:
        add_ranking(analysis, judgement.ranking, table="laws", title="Rival laws")
    else:
        analysis.add_table("laws", [{"rank": 1, "model": account.name}], {})
    if "balance" in analysis.tables:
        analysis.sections.append(Section("Heat balance", tables=(BALANCE_VIEW,)))
    clean_u = _CLEAN_U["local" if first == "local" else source]
    analysis.method += [
        f"The usable rows are averaged into {len(course.blocks):,} blocks. R_f is 1/U less the "
        f"clean 1/U at the same flows and temperatures. {clean_u}",
        "All cycles share a law's constants, and each starts from whatever its cleaning left. "
        + _reference(course),
    ]


def _answer(analysis: Analysis, judgement: Judgement) -> str:
    name, course = judgement.account.name, judgement.account.course
    if course.balance.gravity == "reject":
        return "The heat balance does not close, so this log gives no fouling constants."
    if not judgement.fouls:
        if analysis.fits["linear"].verdict != "ok":
            return "The log establishes no fouling, but cannot rule it out; the findings say why."
        return "The log shows no growth of R_f, once the flows and temperatures are allowed for."
    fit, unit = analysis.fits[name], pretty(charts.trade_unit(course))
    values = fit.values
    if name == "asymptotic" and fit.parameters["rf_inf"].status == "fitted":
        return (
            f"R_f levels off at {1e3 * values['rf_inf']:.3g} {unit}, with a time constant of "
            f"{values['tau'] / DAY:.3g} days."
        )
    if name == "linear":
        return f"R_f grows steadily, by {1e3 * values['rate'] * DAY:.3g} {unit} a day."
    highest = 1e3 * judgement.account.deposit.max()
    model = "channel model" if name == "local" else f"{name.replace('_', '-')} law"
    return f"R_f reaches {highest:.3g} {unit} in the log, and the {model} describes it best."


def _outlook(analysis: Analysis, forecast: Forecast, course: Course) -> str:
    row, (expected, earliest, _) = analysis.tables["limit"][0], forecast.reached

    def day(name: str) -> str:
        time = row[name]
        return str(time)[:10] if course.timeline.dated else f"day {time / DAY:.1f}"

    limit = f"{100 * forecast.clean / forecast.limit:.0f} % of its clean value"
    if expected is None:
        doubt = "" if earliest is None else f", though it could from {day('earliest')} on"
        days = (forecast.age[-1] - course.age[-1]) / DAY
        return f"U is not expected to fall to {limit} in the next {days:.0f} days{doubt}."
    verb = "fell" if expected <= course.age[-1] else "falls"
    if earliest is None:
        return f"U {verb} to {limit} on about {day('time')}."
    latest = f"to {day('latest')}" if row["latest"] is not None else "or later, perhaps never"
    return f"U {verb} to {limit} on {day('time')} (95 %: {day('earliest')} {latest})."


def _reference(course: Course) -> str:
    usual = course.reference
    flows = " and ".join(f"{usual.flow(side)[0]:.3g} kg/s {side}" for side in usual.sides)
    return (
        f"The reference conditions are the log's medians: {flows}, with inlets at "
        f"{usual.hot_in[0] - ZERO_CELSIUS:.1f} and {usual.cold_in[0] - ZERO_CELSIUS:.1f} °C."
    )


def _per_hour(local: Local) -> TableView:
    values = local.outcome.values
    cases = {
        "this log": (HOUR * values["A_m"], HOUR * values["b"]),
        "district heating, printed": (HOUR * Deposition().A_m, HOUR * Deposition().b),
        "sugar juice, printed": (1.57e-12, 2.31e-4),
    }
    rows = tuple({"case": case, "A_m": a, "b": b} for case, (a, b) in cases.items())
    headings = Heading("case", "Case"), Heading("A_m", "A_m"), Heading("b", "b", "1/Pa/h")
    caption = (
        "A_m is in kg^(2/3)·K^(1/3)·m^(5/3)/(W·s^(1/3)·h). Matsegora prints b per second, which "
        "we read as per hour. His deposition term is rebuilt here, so compare only roughly."
    )
    return TableView("per-hour", "The constants per hour, as in the paper", headings, rows, caption)


def _cleanings_view(unit: str) -> TableView:
    headings = (
        Heading("time", "Time"),
        Heading("source", "Source"),
        Heading("rf_before", "R_f before", unit, 4),
        Heading("rf_after", "R_f after", unit, 4),
        Heading("rf_after_stderr", "± (1σ)", unit, 4),
        Heading("complete", "Complete"),
    )
    return TableView("cleanings", "Cleanings", headings)
