"""The present cycle carried forward at the reference conditions, and the day of a limit."""

from collections.abc import Callable
from dataclasses import astuple, dataclass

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


@dataclass(frozen=True)
class Forecast:
    """The total resistance against the age of the last cycle, with its 95 % band."""

    age: Array
    total: Array
    low: Array
    high: Array
    clean: float
    limit: float  # as a total resistance

    def reached(self) -> tuple[float | None, float | None, float | None]:
        """The ages at which the limit is reached: expected, earliest and latest."""
        expected, earliest, latest = map(self._crossing, (self.total, self.high, self.low))
        return expected, earliest, latest

    def _crossing(self, curve: Array) -> float | None:
        beyond = np.flatnonzero(curve >= self.limit)
        if not beyond.size:
            return None
        pair = slice(max(beyond[0] - 1, 0), beyond[0] + 1)
        return float(np.interp(self.limit, curve[pair], self.age[pair]))


def forecast_of(judgement: Judgement, local: Local | None) -> Forecast:
    """The band spans every law that the log does not tell from the best."""
    frame = judgement.best.frame
    course, settings = frame.course, frame.settings
    end = course.age[-1] + max(SEARCHED * course.age.max(), settings.horizon or 0.0)
    age = end * np.linspace(0, 1, STEPS) ** 2
    laws = sorted(judgement.close, key=lambda law: law is not judgement.best)
    bands = [_band(_law_onward(law, age), law.outcome) for law in laws]
    clean = judgement.best.outcome.values["r_clean"]
    if local and judgement.account is local.account:
        clean = float(
            1 / local.drive.rating(local.outcome.values, inlets_of(course.reference)).u[0]
        )
        bands.insert(0, _band(_channel_onward(local, age), local.outcome))
    total = bands[0][0]
    low = np.fmin.reduce([curve - width for curve, width in bands])
    high = np.fmax.reduce([curve + width for curve, width in bands])
    limit = _as_resistance(settings.limit, clean, course.apparatus.area or 1.0)
    return Forecast(age, total, np.maximum(low, np.minimum(clean, total) / 2), high, clean, limit)


def _as_resistance(limit: Limit, clean: float, area: float) -> float:
    by_unit = {
        "": clean / limit.value,
        "m^2*K/W": clean + limit.value,
        "W/m^2/K": 1 / limit.value,
        "W/K": area / limit.value,
    }
    return by_unit[limit.unit]


def _law_onward(fitted: Fitted, age: Array) -> Callable[[Values], Array]:
    law, frame = fitted.law, fitted.frame
    now = frame.course.age[-1:]

    def total(values: Values) -> Array:
        grown = law.curve(values, age)
        if law.logged:
            grown = grown + law.logged(values)[-1] - law.curve(values, now)
        return values["r_clean"] + grown + frame.starts(values)[-1] * law.leftover(values, age)

    return total


def _channel_onward(local: Local, age: Array) -> Callable[[Values], Array]:
    """The present cycle's deposit as it was modelled, and then its growth at the reference."""
    course, logged = local.account.course, local.drive.logged
    usual, now = inlets_of(course.reference), course.age[-1]
    edges = now + (age[-1] - now) * np.linspace(0, 1, CHANNEL_STEPS + 1) ** 3
    drive = local.drive.continued(usual, np.diff(edges))
    present = course.age[course.cycle == course.cycle[-1]]
    steps = np.r_[logged[-len(present) :], logged[-1] + 1 + np.arange(CHANNEL_STEPS)]
    ages = np.r_[present, (edges[1:] + edges[:-1]) / 2]

    def total(values: Values) -> Array:
        deposit = drive.run(values).rf[steps]
        inlets = Inlets(*(np.repeat(value, len(steps)) for value in astuple(usual)))
        return np.interp(age, ages, 1 / drive.rating(values, inlets, deposit).u)

    return total


def _band(total: Callable[[Values], Array], outcome: Outcome) -> tuple[Array, Array]:
    """The curve and the half-width of its band, by the delta method."""
    values = outcome.values
    curve, slopes = total(values), []
    for name, variance in zip(outcome.names, np.diag(outcome.covariance), strict=True):
        step = 1e-4 * (abs(values[name]) + np.sqrt(np.nan_to_num(variance))) or 1e-12
        slopes.append((total(values | {name: values[name] + step}) - curve) / step)
    felt = np.any(slopes, axis=1)
    jacobian, covariance = np.array(slopes)[felt], outcome.covariance[np.ix_(felt, felt)]
    variance = np.einsum("ia,ij,ja->a", jacobian, covariance, jacobian)
    scatter = outcome.fit.scatter
    return curve, student(scatter.dof if scatter else None) * np.sqrt(np.abs(variance))
