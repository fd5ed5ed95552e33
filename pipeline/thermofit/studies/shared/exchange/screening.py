"""Which rows show a steady, working exchanger. Each other row is counted under one cause."""

from dataclasses import dataclass, field

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.readings import Readings, Sheet
from thermofit.studies.shared.exchange.reduction import Points, reduce_rows
from thermofit.studies.shared.exchange.settings import SIDES, ExchangeSettings
from thermofit.units import ZERO_CELSIUS

STOPPED_IN_LOG, STOPPED_IN_TEST = 0.05, 0.005  # of a high flow
LARGEST_UNCERTAINTY = 0.5  # of a usable row's UA
SHORTEST_FREEZE = 6  # rows
HABIT = 0.15  # of all rows
STEADY_INLET, STEADY_FLOW = 0.05, 0.10  # of the inlets' difference, and of the flow

CROSS = "temperature cross"
BACKWARDS = "hot stream not cooled, or cold stream not warmed"
TOO_SMALL = "temperature differences too small to measure"
_MENDS = {
    CROSS: "Check 'arrangement', and that 'columns' has the sides the right way round.",
    BACKWARDS: "Check that 'columns' has the sides, inlets and outlets the right way round.",
}


@dataclass
class Sieve:
    good: Array
    causes: dict[str, int] = field(default_factory=dict)

    def drop(self, cause: str, struck: Array) -> None:
        """``struck`` is a mask of all rows, or some rows' numbers."""
        if count := int(self.good[struck].sum()):
            self.causes[cause] = self.causes.get(cause, 0) + count
            self.good[struck] = False

    def require_rows(self, file: str) -> None:
        if self.good.any():
            return
        counts = "; ".join(f"{cause}: {rows:,}" for cause, rows in self.causes.items())
        chief = max(self.causes, key=self.causes.__getitem__, default="")
        usual = "Check the settings 'columns' and 'units', and the fluids."
        raise InputError(f"{file}: no row is usable ({counts}). {_MENDS.get(chief, usual)}")


@dataclass(frozen=True)
class Screened:
    points: Points
    sieve: Sieve
    stopped: Array  # a mask of all rows


def screen(
    sheet: Sheet, seconds: Array | None, apparatus: Apparatus, settings: ExchangeSettings, file: str
) -> Screened:
    """``seconds`` is a log's rising clock, or None for a table of separate points."""
    readings = sheet.readings
    sieve = Sieve(sheet.complete.copy(), dict(sheet.bad_cells))
    stopped = _stopped(readings, STOPPED_IN_TEST if seconds is None else STOPPED_IN_LOG)
    sieve.drop("stopped flow", stopped)
    if seconds is not None:
        running = np.flatnonzero(sieve.good)
        for header, signal in sheet.signals.items():
            sieve.drop(f"frozen sensor '{header}'", running[frozen(signal[running])])
    _drop_impossible(sieve, readings, apparatus)
    if seconds is not None:
        sieve.drop("transient", _unsettled(readings, seconds, sieve.good, stopped, settings))
    sieve.require_rows(file)
    rows = np.flatnonzero(sieve.good)
    points = reduce_rows(rows, readings.take(rows), apparatus, settings.sensors)
    sieve.drop(CROSS, rows[~np.isfinite(points.value.ua)])
    measurable = points.stderr.ua < LARGEST_UNCERTAINTY * points.value.ua
    sieve.drop(TOO_SMALL, rows[~measurable])
    if seconds is not None:
        _drop_unmetered_stops(sieve, stopped, points, apparatus)
    sieve.require_rows(file)
    return Screened(points.take(sieve.good[rows]), sieve, stopped)


def spread(values: Array) -> float:
    """A standard deviation that outliers do not move, from the median absolute deviation."""
    return float(1.4826 * np.median(np.abs(values - np.median(values)))) if values.size else 0.0


def _stopped(readings: Readings, share: float) -> Array:
    stopped = np.zeros(len(readings.hot.inlet), dtype=bool)
    for flow in (readings.hot.flow, readings.cold.flow):
        if flow is not None:
            moving = flow[flow > 0]
            stopped |= flow <= (share * np.quantile(moving, 0.95) if moving.size else 0.0)
    return stopped


def _drop_unmetered_stops(
    sieve: Sieve, stopped: Array, points: Points, apparatus: Apparatus
) -> None:
    """A pump with no meter shows that it has stopped only through the other side's duty."""
    for side in SIDES:
        flow, usable = points.flow(side, apparatus), sieve.good[points.rows]
        if flow is not None and points.readings.stream(side).flow is None and usable.any():
            idle = points.rows[flow < STOPPED_IN_LOG * np.quantile(flow[usable], 0.75)]
            sieve.drop("stopped flow", idle)
            stopped[idle] = True


def _drop_impossible(sieve: Sieve, readings: Readings, apparatus: Apparatus) -> None:
    for side in SIDES:
        stream, fluid = readings.stream(side), apparatus.fluid(side)
        if not stream.isothermal:
            low, high = (limit - ZERO_CELSIUS for limit in fluid.limits)
            cause = f"{side} stream outside {low:.0f} to {high:.0f} °C, the range of {fluid.name}"
            sieve.drop(cause, ~(fluid.holds(stream.inlet) & fluid.holds(stream.outlet)))
    hot, cold = readings.hot, readings.cold
    facing = (cold.inlet, cold.outlet)[:: 1 if apparatus.arrangement == "parallel" else -1]
    sieve.drop(CROSS, (hot.inlet <= facing[0]) | (hot.outlet <= facing[1]))
    if not hot.isothermal:
        sieve.drop(BACKWARDS, hot.outlet >= hot.inlet)
    if not cold.isothermal:
        sieve.drop(BACKWARDS, cold.outlet <= cold.inlet)


def frozen(signal: Array) -> Array:
    """A mask of the repeats in runs of one value that are too long for this sensor's habits.

    A coarse or a controlled reading repeats often, and so has to repeat for longer.
    """
    starts = np.flatnonzero(np.r_[True, np.diff(signal) != 0])
    lengths = np.diff(np.r_[starts, len(signal)])
    if len(starts) < 20 or lengths.max() <= SHORTEST_FREEZE:
        return np.zeros(len(signal), dtype=bool)
    usual = np.minimum(lengths, np.quantile(lengths, 0.99, method="lower")).mean()
    # Twice the longest run that chance would give once in a hundred such logs.
    by_chance = np.log(100 * len(starts)) / -np.log(max(1 - 1 / usual, 1e-9))
    long = lengths > max(SHORTEST_FREEZE, 2 * by_chance)
    steps = np.diff(signal[starts])
    if np.mean(steps[1:] * steps[:-1] < 0) < 0.2:
        long[[0, -1]] = False  # a signal with no noise may truly rest before or after a change
    if long.sum() > 2 and lengths[long].sum() > HABIT * len(signal):
        long[:] = False  # it is logged only when it changes, or held by a controller
    repeats = np.repeat(long, lengths)
    repeats[starts] = False
    return repeats


def _unsettled(
    readings: Readings, seconds: Array, good: Array, stopped: Array, settings: ExchangeSettings
) -> Array:
    """Rows that follow a start, or a step of an inlet or a flow, within the settling time."""
    rows = np.flatnonzero(good)
    time, now = seconds[rows], readings.take(rows)
    earlier = np.searchsorted(time, time - settings.settling_time)
    last_stop = np.maximum.accumulate(np.where(stopped, seconds, -np.inf))[rows]
    unsettled = time - last_stop <= settings.settling_time
    span = now.hot.inlet - now.cold.inlet
    changes = []
    for stream in (now.hot, now.cold):
        changes.append(((stream.inlet - stream.inlet[earlier]) / span, STEADY_INLET))
        if stream.flow is not None:
            changes.append((np.log(stream.flow / stream.flow[earlier]), STEADY_FLOW))
    for change, limit in changes:
        unsettled |= np.abs(change) > max(limit, 6 * spread(change))
    return rows[unsettled]
