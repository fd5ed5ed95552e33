"""The charts of a ``fouling`` study."""

from datetime import UTC, datetime

import numpy as np

from thermofit.arrays import Array
from thermofit.results.page import Axis, Chart, Mark, Series, series
from thermofit.studies.fouling.account import Account
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.forecast import Forecast
from thermofit.studies.fouling.judgement import DAY
from thermofit.studies.fouling.local import Local
from thermofit.studies.shared.fit_charts import parity_chart, residual_chart
from thermofit.units import ZERO_CELSIUS


def trade_unit(course: Course) -> str:
    return course.unit.replace("/W", "/kW")


def _clock(course: Course, seconds: Array) -> tuple[Axis, Array]:
    timeline = course.timeline
    if not timeline.dated or len(timeline.logs) > 1:
        return Axis("Time", "d"), seconds / DAY
    first = datetime.fromisoformat(timeline.stamps(timeline.seconds[:1])[0]).replace(tzinfo=UTC)
    return Axis("Date", dates=True), first.timestamp() + seconds - timeline.seconds[0]


def _conductance_axis(course: Course) -> Axis:
    return Axis("U", "kW/m^2/K") if course.apparatus.area else Axis("UA", "kW/K")


def _by_cycle(time: Array, values: Array, cycle: Array, label: str, colour: int) -> Series:
    """A line that is lifted at each cleaning."""
    breaks = np.flatnonzero(np.diff(cycle)) + 1
    x, y = np.insert(time, breaks, time[breaks]), np.insert(values, breaks, np.nan)
    return series("line", x, y, label, colour)


def of_the_log(account: Account) -> tuple[Chart, ...]:
    course, blocks = account.course, account.course.blocks
    (axis, time), unit = _clock(course, blocks.time), trade_unit(course)
    cleanings = _clock(course, course.cycles.origins[~course.cycles.opens_run])[1]
    marks = tuple(Mark(float(at), label="cleaning" * (len(cleanings) < 8)) for at in cleanings)
    fitted = 1e3 * account.deposit
    deposit = (
        series("points", time, 1e3 * (blocks.resistance - account.clean), "measured"),
        _by_cycle(time, fitted, course.cycle, account.name.replace("_", " "), 1),
    )
    transfer = (
        series("points", time, 1e-3 / blocks.resistance, "measured"),
        _by_cycle(time, 1e-3 / account.clean, course.cycle, "clean, at the same flows", 2),
    )
    flows = tuple(
        series("points", time, blocks.flow(side), side, int(side == "hot")) for side in blocks.sides
    )
    conductance = _conductance_axis(course)
    return (
        Chart("resistance", "R_f against time", axis, Axis("R_f", unit), deposit, marks, wide=True),
        Chart("transfer", "Measured and clean", axis, conductance, transfer, marks, wide=True),
        Chart("flows", "Flows", axis, Axis("Flow", "kg/s"), flows),
        residual_chart("residuals", axis, time, 1e3 * (blocks.resistance - account.fitted), unit),
    )


def of_the_forecast(forecast: Forecast, account: Account, ages: Array) -> Chart:
    course = account.course
    last = course.cycle == course.cycle[-1]
    corrected = (course.blocks.resistance - account.clean + forecast.clean)[last]
    axis, time = _clock(course, course.cycles.origins[-1] + ages)
    total, low, high = (
        1e-3 / np.interp(ages, forecast.age, curve)
        for curve in (forecast.total, forecast.high, forecast.low)
    )
    drawn = (
        series("points", _clock(course, course.blocks.time[last])[1], 1e-3 / corrected, "measured"),
        series("band", time, label="95 % confidence", colour=1, low=low, high=high),
        series("line", time, total, "forecast", 1),
    )
    return Chart(
        "forecast",
        "The present cycle, at the reference conditions",
        axis,
        _conductance_axis(course),
        drawn,
        (Mark(1e-3 / forecast.limit, label="limit", axis="y"),),
        "The band holds if the water and the duty stay as they were, and nothing is cleaned.",
        wide=True,
    )


def of_the_channel(local: Local) -> tuple[Chart, ...]:
    course, position = local.account.course, local.position
    profile = Chart(
        "profile",
        "R_f along the plate",
        Axis("Distance from the cold inlet", "m"),
        Axis("R_f", trade_unit(course)),
        (
            series("line", position, 1e3 * local.profile, "R_f, modelled"),
            series("dashed", position, local.surface - ZERO_CELSIUS, "surface", 1, right=True),
        ),
        right=Axis("Surface temperature", "degC"),
    )
    known = np.isfinite(local.account.fitted)
    measured, modelled = 1e-3 / course.blocks.resistance[known], 1e-3 / local.account.fitted[known]
    return profile, parity_chart("local-parity", _conductance_axis(course), measured, modelled)
