"""The tables of a ``fouling`` result."""

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.fouling.account import Account
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.forecast import Forecast
from thermofit.studies.fouling.local import Local
from thermofit.studies.study import Analysis

FORECAST_ROWS = 61


def conductances(
    course: Course, resistances: dict[str, Array]
) -> tuple[dict[str, Array], dict[str, str]]:
    """Columns of UA, and of U where the area is known, for resistances named by their suffix."""
    area = course.apparatus.area
    columns = {f"ua{suffix}": (area or 1.0) / value for suffix, value in resistances.items()}
    units = dict.fromkeys(columns, "W/K")
    if area:
        columns |= {f"u{suffix}": 1 / value for suffix, value in resistances.items()}
    return columns, dict.fromkeys(columns, "W/m^2/K") | units


def _time_units(course: Course, *names: str) -> dict[str, str]:
    return {} if course.timeline.dated else dict.fromkeys(names, "s")


def add_resistance(analysis: Analysis, account: Account, local: Local | None) -> None:
    course, blocks = account.course, account.course.blocks
    resistances = {"": blocks.resistance, "_clean": account.clean}
    if local:
        resistances["_local"] = local.account.fitted
    columns, units = conductances(course, resistances)
    deposit = {
        "rf": blocks.resistance - account.clean,
        "rf_stderr": blocks.sigma,
        "rf_fitted": account.deposit,
    }
    flows = {f"{side}_flow": blocks.flow(side) for side in blocks.sides}
    inlets = {"hot_in": blocks.hot_in, "cold_in": blocks.cold_in}
    when = {
        "time": course.timeline.stamps(blocks.time),
        "cycle": course.cycle + 1,
        "age": course.age,
    }
    units |= dict.fromkeys(deposit, course.unit) | dict.fromkeys(flows, "kg/s")
    units |= dict.fromkeys(inlets, "K") | {"age": "s"} | _time_units(course, "time")
    rows = when | {"rows": blocks.rows} | deposit | columns | flows | inlets
    analysis.add_table("resistance", rows, units)


def add_cleanings(analysis: Analysis, account: Account) -> None:
    course, cycles = account.course, account.course.cycles
    cleaned = np.flatnonzero(~cycles.opens_run)
    stated, restart = cycles.stated[cleaned], cycles.origins[cleaned]
    given = np.isfinite(stated)
    rows = {
        "time": course.timeline.stamps(np.where(given, stated, restart)),
        "restart": course.timeline.stamps(restart),
        "source": np.where(given, "given", "found"),
        "rf_before": account.deposit[np.flatnonzero(course.opens_cycle)[cleaned] - 1],
        "rf_after": account.left[cleaned],
        "rf_after_stderr": account.left_stderr[cleaned],
        "complete": ~(account.stands_out() & (account.left > 0))[cleaned],
    }
    units = dict.fromkeys(("rf_before", "rf_after", "rf_after_stderr"), course.unit)
    analysis.add_table("cleanings", rows, units | _time_units(course, "time", "restart"))


def add_reference(analysis: Analysis, course: Course) -> None:
    usual = course.reference
    flows = {f"{side}_flow": usual.flow(side) for side in usual.sides}
    inlets = {"hot_in": usual.hot_in, "cold_in": usual.cold_in}
    units = dict.fromkeys(flows, "kg/s") | dict.fromkeys(inlets, "K")
    analysis.add_table("reference", flows | inlets, units)


def forecast_ages(forecast: Forecast, course: Course, horizon: float | None) -> Array:
    """From the end of the log to the horizon: by default the longest cycle, or past the limit."""
    now, expected = course.age[-1], forecast.reached[0] or 0.0
    return now + np.linspace(
        0, horizon or max(course.age.max(), 1.1 * expected - now), FORECAST_ROWS
    )


def add_forecast(analysis: Analysis, forecast: Forecast, course: Course, ages: Array) -> None:
    origin, stamps = course.cycles.origins[-1], course.timeline.stamps
    total, low, high = (
        np.interp(ages, forecast.age, curve)
        for curve in (forecast.total, forecast.low, forecast.high)
    )
    columns, units = conductances(course, {"": total, "_low": high, "_high": low})
    rows = {"time": stamps(origin + ages), "rf": total - forecast.clean} | columns
    analysis.add_table("forecast", rows, units | {"rf": course.unit} | _time_units(course, "time"))

    names = ("time", "earliest", "latest")
    days = {
        name: [None] if age is None else stamps(np.array([origin + age]))
        for name, age in zip(names, forecast.reached, strict=True)
    }
    columns, units = conductances(course, {"": np.array([forecast.limit])})
    rows = {**days, "rf": [forecast.limit - forecast.clean], **columns}
    analysis.add_table("limit", rows, units | {"rf": course.unit} | _time_units(course, *names))


def add_profile(analysis: Analysis, local: Local) -> None:
    columns = {
        "position": local.position,
        "rf": local.profile,
        "surface_temperature": local.surface,
    }
    units = {"position": "m", "rf": "m^2*K/W", "surface_temperature": "K"}
    analysis.add_table("profile", columns, units)
