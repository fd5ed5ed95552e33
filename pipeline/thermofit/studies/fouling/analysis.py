"""A ``fouling`` study, from the log to the laws and the forecast."""

from thermofit.errors import InputError
from thermofit.studies.fouling import baseline, page, tables
from thermofit.studies.fouling.account import Account
from thermofit.studies.fouling.course import Course, course_of, trend_of
from thermofit.studies.fouling.drive import channel_of
from thermofit.studies.fouling.forecast import forecast_of
from thermofit.studies.fouling.judgement import judge, leading_law
from thermofit.studies.fouling.local import fit_local, obstacle
from thermofit.studies.fouling.lumped import Frame, fit_laws
from thermofit.studies.fouling.settings import Settings
from thermofit.studies.shared.exchange.balance import report_balance
from thermofit.studies.study import Analysis, Study


def analyse(study: Study[Settings]) -> Analysis:
    settings, analysis = study.settings, Analysis()
    course = course_of(study, analysis)
    source = settings.clean_u or ("exchanger" if study.upstream else "log")
    frame = Frame(course, _baseline(source, course, study, analysis), settings)
    laws = fit_laws(frame)
    best = leading_law(laws)
    local = fit_local(best, laws["linear"].frame, analysis) if settings.plate else None
    judgement = judge(laws, best, local, analysis)
    account = judgement.account
    _comment_on_the_start(account, analysis)
    if not course.apparatus.area:
        message = (
            "There is no 'area', so each resistance is that of the whole exchanger, in K/W. "
            "Multiply by the area for m²·K/W. Times and percentages do not depend on it."
        )
        analysis.note("no-area", message)
    report_balance(course.balance, analysis)

    tables.add_resistance(analysis, account, local)
    tables.add_cleanings(analysis, account)
    tables.add_reference(analysis, course)
    if local:
        tables.add_profile(analysis, local)
    forecast = None
    if judgement.fouls and analysis.fits[account.name].verdict != "rejected":
        forecast = forecast_of(judgement, local)
        ages = tables.forecast_ages(forecast, course, settings.horizon)
        tables.add_forecast(analysis, forecast, course, ages)
    page.describe(analysis, judgement, source, forecast, local)
    return analysis


def _baseline(
    source: str, course: Course, study: Study[Settings], analysis: Analysis
) -> baseline.Baseline:
    if source == "log":
        return course.evidence.baseline(trend_of(course.age, course.cycle))
    if source == "exchanger":
        area = course.apparatus.area or 1.0
        return baseline.from_test(study.upstream, course.blocks, course.reference, area, analysis)
    if len(course.blocks.sides) < 2:
        raise InputError(f"'clean_u: plate' does not apply. {obstacle(course, study.settings)}")
    channel = channel_of(course, study.settings.deposit)
    return baseline.from_plate(channel, course.blocks, course.reference)


def _comment_on_the_start(account: Account, analysis: Analysis) -> None:
    if not account.stands_out()[0]:
        return
    share = f"{100 * abs(account.left[0]) / account.clean[0]:.0f} %"
    if account.left[0] > 0:
        analysis.note("starts-fouled", f"The log starts with 1/U already {share} above clean.")
        return
    analysis.warn(
        "cleaner-than-clean",
        f"The log starts with 1/U {share} below its clean value, so that value does not fit this "
        "exchanger, and every R_f is off. Check the area and the meters, or set 'clean_u: log'.",
        account.name if account.name in analysis.fits else None,
    )
