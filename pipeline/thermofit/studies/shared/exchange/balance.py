"""The heat balance: which rows fail it, and what its offset or drift says about the meters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.results import Row
from thermofit.studies.shared.exchange.reduction import Points
from thermofit.studies.shared.exchange.screening import Screened, spread
from thermofit.studies.study import Analysis

CODE = "heat-balance"
MOST_PERIODS = 16
FEWEST_IN_PERIOD = 5
SMALLEST_DRIFT, SMALLEST_OFFSET = 0.015, 0.004
NOTABLE_OFFSET, GROSS_OFFSET = 0.03, 0.30
MOST_FAILING = 0.25
UNITS = {"hot_ua": "W/K", "cold_ua": "W/K"}
MEND = (
    "Check the flow meters, their units and the fluids; if one meter is known to be right, "
    "set 'duty_from' to its side."
)

Stamps = Callable[[Array], Sequence[Any]]  # rows of the table, to their times as they are reported


@dataclass(frozen=True)
class Balance:
    points: Points  # those that pass
    doubt: Array  # one standard deviation of each one's duty, as a share, from the imbalance
    message: str = ""
    gravity: str = "note"  # or "warn" or "reject": what it means for a fit


def check_balance(
    screened: Screened,
    seconds: Array | None,
    stamps: Stamps | None,
    tolerance: float,
    analysis: Analysis,
) -> Balance:
    points = screened.points
    imbalance = points.value.imbalance
    if not np.isfinite(imbalance).all():
        message = "Only one duty is metered, so no heat balance checks the flow meter."
        analysis.note("one-duty", message)
        return Balance(points, np.zeros(len(points)))
    periods = [] if seconds is None else _periods(seconds[points.rows])
    if periods and stamps:
        analysis.add_table("balance", [_period_row(points, p, stamps) for p in periods], UNITS)
    allowed = np.maximum(tolerance, 4 * points.stderr.imbalance)
    passing = np.abs(imbalance) <= allowed
    about_median = np.abs(imbalance - np.median(imbalance)) <= allowed
    if about_median.mean() >= 1 - MOST_FAILING > passing.mean():
        passing = about_median  # a steady offset is a fault of a meter, not of some rows
    unsound = passing.mean() < 1 - MOST_FAILING and (~passing).sum() > 3
    if not passing.any():
        passing, unsound = ~passing, True
    screened.sieve.drop("failed heat balance", points.rows[~passing])
    balance = _judge(
        points.take(passing), None if seconds is None else seconds[points.rows][passing]
    )
    levels = [float(np.median(imbalance[period])) for period in periods]
    if unsound:
        return replace(balance, message=_failure(imbalance, passing, levels), gravity="reject")
    if levels and np.ptp(levels) > tolerance and balance.gravity == "note":
        analysis.warn(CODE, _failure(imbalance, passing, levels))
    return balance


def report_balance(balance: Balance, analysis: Analysis) -> None:
    """Say what the balance means for the fits, once they are all in ``analysis``."""
    if not balance.message:
        return
    if balance.gravity == "note":
        analysis.note(CODE, balance.message)
        return
    analysis.warn(CODE, balance.message)
    for name, fit in list(analysis.fits.items()):
        if balance.gravity == "reject":
            analysis.reject(CODE, "It rests on a heat balance that does not close.", name)
        elif fit.verdict == "ok":
            analysis.warn(CODE, "It rests on two duties that disagree.", name)


def _ratio(imbalance: float) -> float:
    """The cold duty over the hot one."""
    return (2 - imbalance) / (2 + imbalance)


def _periods(time: Array) -> list[slice]:
    """Stretches that end at the longest pauses, or else are equally long."""
    step = np.diff(time)
    if len(time) < 3 * FEWEST_IN_PERIOD:
        return []
    pauses = np.flatnonzero(step > max(20 * np.median(step), 6 * 3600)) + 1
    if not 5 <= len(pauses) < MOST_PERIODS:
        count = min(MOST_PERIODS, len(time) // (3 * FEWEST_IN_PERIOD))
        pauses = np.searchsorted(time, np.linspace(time[0], time[-1], count + 1)[1:-1])
    edges = pairwise([0, *pauses.tolist(), len(time)])
    return [slice(start, stop) for start, stop in edges if stop - start >= FEWEST_IN_PERIOD]


def _period_row(points: Points, period: slice, stamps: Stamps) -> Row:
    value, rows = points.value, points.rows[period]
    per_duty = value.ua[period] / value.duty[period]
    return {
        "time": stamps(rows[:1])[0],
        "rows": len(rows),
        "duty_ratio": _ratio(float(np.median(value.imbalance[period]))),
        "hot_ua": np.median(value.hot_duty[period] * per_duty),
        "cold_ua": np.median(value.cold_duty[period] * per_duty),
    }


def _failure(imbalance: Array, passing: Array, levels: list[float]) -> str:
    text = f"The heat balance fails in {np.sum(~passing):,} of {len(passing):,} rows."
    if len(levels) > 1:
        first, last = sorted((int(np.argmin(levels)), int(np.argmax(levels))))
        text += (
            f" The cold duty over the hot one drifts from {_ratio(levels[first]):.2f} to "
            f"{_ratio(levels[last]):.2f}, which points to a drifting flow meter."
        )
    else:
        low, high = (_ratio(level) for level in np.quantile(imbalance, [0.9, 0.1]))
        text += f" The cold duty is {low:.2f} to {high:.2f} of the hot one."
    return f"{text} {MEND}"


def _judge(points: Points, time: Array | None) -> Balance:
    """Either duty may be the right one, so half of a real imbalance is the duty's uncertainty."""
    imbalance = points.value.imbalance
    offset = float(np.median(imbalance))
    periods = [] if time is None else _periods(time)
    levels = np.array([np.median(imbalance[period]) for period in periods])
    errors = [_median_error(imbalance[period]) for period in periods]
    drifts = len(periods) > 2 and np.ptp(levels) > max(SMALLEST_DRIFT, 7 * np.median(errors))
    doubt = np.full(len(points), offset / 2)
    if drifts:
        middles = [(period.start + period.stop) / 2 for period in periods]
        doubt = np.interp(np.arange(len(points)), middles, levels) / 2
    if abs(offset) > GROSS_OFFSET or (abs(offset) > NOTABLE_OFFSET and not drifts):
        message = (
            f"The heat balance does not close: the cold duty is {_ratio(offset):.2f} of the hot "
            f"one. The intervals allow for either being right. {MEND}"
        )
        if abs(offset) > 3 * _median_error(imbalance):
            return Balance(
                points, doubt, message, "reject" if abs(offset) > GROSS_OFFSET else "warn"
            )
    if drifts:
        message = (
            f"The heat balance drifts: the cold duty moves between {_ratio(levels.max()):.3f} and "
            f"{_ratio(levels.min()):.3f} of the hot one. A drifting meter looks like a change of "
            f"U, and the intervals allow for that. {MEND}"
        )
        return Balance(
            points, doubt, message, "warn" if np.ptp(levels) > NOTABLE_OFFSET else "note"
        )
    real = abs(offset) > max(SMALLEST_OFFSET, 4 * _median_error(imbalance))
    return Balance(points, doubt * real)


def _median_error(values: Array) -> float:
    return 1.25 * spread(values) / float(np.sqrt(len(values)))
