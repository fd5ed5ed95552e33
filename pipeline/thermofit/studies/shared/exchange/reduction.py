"""Duties, LMTD, effectiveness, NTU and UA of each row, with their propagated uncertainty."""

from dataclasses import dataclass, fields, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.models.exchanger import counterflow_ntu, lmtd, ntu_for
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.readings import Readings, Stream
from thermofit.studies.shared.exchange.settings import SIDES, Sensors, Side

NUDGE = 1e-3  # of a standard deviation, to take a derivative
MOST_INVERSIONS = 20_000  # rows; beyond it, the correction factor's own uncertainty is left out


@dataclass(frozen=True)
class Performance:
    """SI values of each row. NaN marks what a missing meter leaves unknown."""

    hot_duty: Array
    cold_duty: Array
    imbalance: Array  # (hot - cold) over their mean
    duty: Array
    lmtd: Array
    correction: Array  # F, for arrangements other than pure counterflow and parallel flow
    effectiveness: Array
    ntu: Array
    ua: Array

    def take(self, rows: Array) -> "Performance":
        return Performance(*(getattr(self, name)[rows] for name in QUANTITIES))


QUANTITIES = tuple(item.name for item in fields(Performance))


@dataclass(frozen=True)
class Points:
    rows: Array  # the place of each in the table that was read
    readings: Readings
    value: Performance
    stderr: Performance

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: Array) -> "Points":
        parts = self.readings.take(kept), self.value.take(kept), self.stderr.take(kept)
        return Points(self.rows[kept], *parts)

    def flow(self, side: Side, apparatus: Apparatus) -> Array | None:
        """The mass flow: metered, else from the other side's duty; None for a phase change."""
        stream = self.readings.stream(side)
        if stream.flow is not None or stream.isothermal:
            return stream.flow
        capacity = apparatus.fluid(side).property_at("heat_capacity", stream.mean)
        return self.value.duty / (capacity * np.abs(stream.inlet - stream.outlet))


def reduce_rows(rows: Array, readings: Readings, apparatus: Apparatus, sensors: Sensors) -> Points:
    capacities = heat_capacities(readings, apparatus)
    value = perform(readings, capacities, apparatus, sensors)
    held = value.correction if len(rows) > MOST_INVERSIONS else None
    variance = {name: np.zeros(len(rows)) for name in QUANTITIES}
    for side, sensor in readings.sensors():
        error = sensors.flow if sensor == "flow" else sensors.temperature
        nudged = readings.misread(side, sensor, NUDGE * error)
        moved = perform(nudged, capacities, apparatus, sensors, held)
        for name, total in variance.items():
            with np.errstate(invalid="ignore"):
                total += ((getattr(moved, name) - getattr(value, name)) / NUDGE) ** 2
    return Points(rows, readings, value, Performance(*map(np.sqrt, variance.values())))


def heat_capacities(readings: Readings, apparatus: Apparatus) -> list[Array]:
    return [
        apparatus.fluid(side).property_at("heat_capacity", readings.stream(side).mean)
        for side in SIDES
    ]


@np.errstate(all="ignore")
def perform(
    readings: Readings,
    capacities: list[Array],
    apparatus: Apparatus,
    sensors: Sensors,
    correction: Array | None = None,
) -> Performance:
    hot, cold = readings.hot, readings.cold
    fall = np.zeros_like(hot.inlet) if hot.isothermal else hot.inlet - hot.outlet
    rise = np.zeros_like(cold.inlet) if cold.isothermal else cold.outlet - cold.inlet
    hot_duty, cold_duty = _duty(hot, capacities[0], fall), _duty(cold, capacities[1], rise)
    if hot.flow is None or cold.flow is None:
        duty = cold_duty if hot.flow is None else hot_duty
    else:
        # Each duty counts by the inverse of its variance.
        of_hot, of_cold = (
            sensors.flow**2 + 2 * (sensors.temperature / change) ** 2 for change in (fall, rise)
        )
        duty = (of_cold * hot_duty + of_hot * cold_duty) / (of_hot + of_cold)
    parallel = apparatus.arrangement == "parallel"
    mean = lmtd(hot.inlet, hot.outlet, cold.inlet, cold.outlet, parallel)
    largest = np.maximum(fall, rise)
    effectiveness = largest / (hot.inlet - cold.inlet)
    if correction is None:
        correction = _correction(apparatus, readings, effectiveness, fall, rise)
    return Performance(
        hot_duty=hot_duty,
        cold_duty=cold_duty,
        imbalance=2 * (hot_duty - cold_duty) / (hot_duty + cold_duty),
        duty=duty,
        lmtd=mean,
        correction=correction,
        effectiveness=effectiveness,
        ntu=largest / (correction * mean),
        ua=duty / (correction * mean),
    )


def _duty(stream: Stream, capacity: Array, change: Array) -> Array:
    return np.full_like(change, np.nan) if stream.flow is None else stream.flow * capacity * change


def _correction(
    apparatus: Apparatus, readings: Readings, effectiveness: Array, fall: Array, rise: Array
) -> Array:
    mixed = apparatus.arrangement in ("shell_and_tube", "crossflow", "plate_1_2", "plate_2_1")
    if not mixed or readings.hot.isothermal or readings.cold.isothermal:
        return np.ones_like(effectiveness)
    ratio = np.minimum(fall, rise) / np.maximum(fall, rise)
    needed = ntu_for(apparatus.relation(fall >= rise), effectiveness, ratio)
    return counterflow_ntu(effectiveness, ratio) / needed


def misreadings(points: Points, apparatus: Apparatus, sensors: Sensors) -> dict[str, Points]:
    """The points as they would be if each sensor in turn were off by its calibration error."""
    capacities = heat_capacities(points.readings, apparatus)
    found = {}
    for side, sensor in points.readings.sensors():
        error = sensors.flow_gain if sensor == "flow" else sensors.temperature_offset
        if error:
            readings = points.readings.misread(side, sensor, error)
            value = perform(readings, capacities, apparatus, sensors, points.value.correction)
            value = replace(value, ua=np.where(np.isfinite(value.ua), value.ua, points.value.ua))
            name = f"the calibration of the {side} {sensor}"
            found[name] = replace(points, readings=readings, value=value)
    return found
