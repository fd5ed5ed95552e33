"""The present cycle carried forward at the reference conditions, and the day of a limit."""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from functools import partial

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Outcome, student
from thermofit.models.plate_channel import Inlets
from thermofit.studies.fouling.baseline import inlets_of
from thermofit.studies.fouling.judgement import Judgement
from thermofit.studies.fouling.laws import Values
from thermofit.studies.fouling.local import Local
from thermofit.studies.fouling.lumped import Fitted
from thermofit.studies.fouling.settings import Limit

SEARCHED = 10.0  # longest cycles; a limit further off is not dated
STEPS, CHANNEL_STEPS = 2000, 100


Onward = Callable[[Values], tuple[float, Array]]  # the clean resistance, and the total at each age


@dataclass(frozen=True)
class Forecast:
    """The total resistance against the age of the last cycle, with its 95 % band."""

    age: Array
    total: Array
    low: Array
    high: Array
    clean: float
    limit: float  # as a total resistance
    reached: tuple[float | None, ...]  # the age at the limit: expected, earliest and latest


def forecast_of(judgement: Judgement, local: Local | None) -> Forecast:
    """The band spans every law that the log does not tell from the best."""
    frame = judgement.best.frame
    course, settings = frame.course, frame.settings
    end = course.age[-1] + max(SEARCHED * course.age.max(), settings.horizon or 0.0)
    age = end * np.linspace(0, 1, STEPS) ** 2
    laws = sorted(judgement.close, key=lambda law: law is not judgement.best)
    models = [(_law_onward(law, age), law.outcome) for law in laws]
    if local and judgement.account is local.account:
        models.insert(0, (_channel_onward(local, age), local.outcome))

    def limit_of(clean: float) -> float:
        return _as_resistance(settings.limit, clean, course.apparatus.area or 1.0)

    def watched(onward: Onward, values: Values) -> Array:
        """A limit may rest on the clean resistance, so the margin to it has its own band."""
        clean, total = onward(values)
        return np.r_[clean, total, total - limit_of(clean)]

    bands = [_band(partial(watched, onward), outcome) for onward, outcome in models]
    expected = bands[0][0]
    low = np.fmin.reduce([curve - width for curve, width in bands])
    high = np.fmax.reduce([curve + width for curve, width in bands])
    clean, total, margin = float(expected[0]), slice(1, 1 + STEPS), slice(1 + STEPS, None)
    reached = tuple(_crossing(age, curve[margin]) for curve in (expected, high, low))
    lowest = np.maximum(low[total], clean / 2)
    return Forecast(age, expected[total], lowest, high[total], clean, limit_of(clean), reached)


def _crossing(age: Array, margin: Array) -> float | None:
    beyond = np.flatnonzero(margin >= 0)
    if not beyond.size:
        return None
    pair = slice(max(beyond[0] - 1, 0), beyond[0] + 1)
    return float(np.interp(0.0, margin[pair], age[pair]))


def _as_resistance(limit: Limit, clean: float, area: float) -> float:
    by_unit = {
        "": clean / limit.value,
        "m^2*K/W": clean + limit.value,
        "W/m^2/K": 1 / limit.value,
        "W/K": area / limit.value,
    }
    return by_unit[limit.unit]


def _law_onward(fitted: Fitted, age: Array) -> Onward:
    law, frame = fitted.law, fitted.frame
    now = frame.course.age[-1:]

    def onward(values: Values) -> tuple[float, Array]:
        grown = law.curve(values, age)
        if law.logged:
            grown = grown + law.logged(values)[-1] - law.curve(values, now)
        left = frame.starts(values)[-1] * law.leftover(values, age)
        return values["r_clean"], values["r_clean"] + grown + left

    return onward


def _channel_onward(local: Local, age: Array) -> Onward:
    """The present cycle's deposit as it was modelled, and then its growth at the reference."""
    course, logged = local.account.course, local.drive.logged
    usual, now = inlets_of(course.reference), course.age[-1]
    edges = now + (age[-1] - now) * np.linspace(0, 1, CHANNEL_STEPS + 1) ** 3
    drive = local.drive.continued(usual, np.diff(edges))
    present = course.age[course.cycle == course.cycle[-1]]
    steps = np.r_[logged[-len(present) :], logged[-1] + 1 + np.arange(CHANNEL_STEPS)]
    ages = np.r_[present, (edges[1:] + edges[:-1]) / 2]

    def onward(values: Values) -> tuple[float, Array]:
        deposit = drive.run(values).rf[steps]
        deposit = np.r_[np.zeros_like(deposit[:1]), deposit]
        inlets = Inlets(*(np.repeat(value, len(deposit)) for value in astuple(usual)))
        total = 1 / drive.rating(values, inlets, deposit).u
        return float(total[0]), np.interp(age, ages, total[1:])

    return onward


def _band(curve_at: Callable[[Values], Array], outcome: Outcome) -> tuple[Array, Array]:
    """The curve and the half-width of its band, by the delta method."""
    values = outcome.values
    curve, slopes = curve_at(values), []
    for name, variance in zip(outcome.names, np.diag(outcome.covariance), strict=True):
        step = 1e-4 * (abs(values[name]) + np.sqrt(np.nan_to_num(variance))) or 1e-12
        slopes.append((curve_at(values | {name: values[name] + step}) - curve) / step)
    felt = np.any(slopes, axis=1)
    jacobian, covariance = np.array(slopes)[felt], outcome.covariance[np.ix_(felt, felt)]
    variance = np.einsum("ia,ij,ja->a", jacobian, covariance, jacobian)
    scatter = outcome.fit.scatter
    return curve, student(scatter.dof if scatter else None) * np.sqrt(np.abs(variance))
