"""One peak over its baseline, and the figures read from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import student
from thermofit.studies.dsc.extremes import extremes
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.flanks import Baseline
from thermofit.studies.dsc.peaks import Span
from thermofit.studies.shared.baselines import running_area
from thermofit.studies.shared.curves import Curve
from thermofit.studies.shared.isoconversional import Progress, temperature_at, time_at
from thermofit.studies.shared.segments import Segment
from thermofit.studies.shared.smoothing import Smooth, noise, smooth

SMALLEST_SUMMIT = 0.05  # of the tallest
SHALLOWEST_VALLEY = 0.015  # between two summits, as a share of the tallest


@dataclass(frozen=True, eq=False)
class Trace:
    """The rows of one segment that are searched for peaks."""

    curve: Curve
    segment: Segment
    time: Array
    temperature: Array
    signal: Array  # in the curve's unit, with the file's own sign

    @property
    def hold(self) -> bool:
        return self.segment.kind == "isothermal"

    @property
    def zero(self) -> float:
        """When the segment began; for a hold, when the sample reached its temperature."""
        return float(
            self.curve.time[self.segment.steady_start if self.hold else self.segment.start]
        )

    def in_unit(self, unit: str) -> float | None:
        """The factor from the signal to W or W/kg, where the file and the mass allow one."""
        own, mass = self.curve.heat_unit, self.curve.sample_mass
        if own == unit:
            return 1.0
        if own not in ("W", "W/kg") or mass is None:
            return None
        return mass if unit == "W" else 1 / mass


@dataclass(frozen=True, eq=False)
class Event:
    trace: Trace
    span: Span
    rows: slice  # of the trace, from limit to limit
    baseline: Baseline
    name: str = ""
    sample: str = ""
    exothermic: bool = True

    @property
    def sign(self) -> float:
        return float(np.sign(self.span.height))

    @property
    def complete(self) -> bool:
        return not any(self.span.cut)

    @property
    def crystallises(self) -> bool:
        return self.exothermic and self.trace.segment.kind != "heating" and self.trace.curve.timed

    @property
    def time(self) -> Array:
        return self.trace.time[self.rows]

    @cached_property
    def rate(self) -> float:
        """The segment's rate, or that round the peak where it is clearly another, in K/s."""
        start, end = self.trace.temperature[self.rows][[0, -1]]
        local, usual = float((end - start) / np.ptp(self.time)), self.trace.segment.rate
        differs = (
            usual and abs(end - start) > 3 and local / usual > 0 and abs(local / usual - 1) > 0.15
        )
        return local if differs else usual

    @cached_property
    def excess(self) -> Array:
        """The heat flow over the baseline, pointing up."""
        return self.sign * (self.trace.signal - self.baseline.values)[self.rows]

    @cached_property
    def area(self) -> float:
        return float(running_area(self.time, self.excess)[-1])

    @cached_property
    def smoothed(self) -> Smooth:
        """Smoothed no more than the noise calls for, nor across a valley between two tops."""
        step, span = float(np.median(np.diff(self.time))), self.span
        # This many rows bring the slope's noise down to about 0.3 % of the steepest slope.
        rows = 2 * (700 * noise(self.excess) / abs(span.height) * span.width / step) ** (2 / 3)
        width = min(rows * step, 0.8 * span.width)
        tops = np.sort(self.time[_summits(smooth(self.time, self.excess, width / 3), step)])
        return smooth(self.time, self.excess, np.diff(tops).min(initial=width))

    @cached_property
    def progress(self) -> Progress:
        """The relative crystallinity, or the share melted, with its rate."""
        measured = self.trace.temperature[self.rows]
        temperature = smooth(self.time, measured, self.smoothed.width).value
        conversion = running_area(self.time, self.excess) / self.area
        return Progress(self.time, temperature, conversion, None, self.smoothed.value / self.area)

    @cached_property
    def summits(self) -> list[int]:
        """The rows of the peak's tops, tallest first."""
        return _summits(self.smoothed, float(np.median(np.diff(self.time))))

    @property
    def topped(self) -> bool:
        """Whether the run lasted until the heat flow had clearly turned."""
        return bool(self.smoothed.value[-1] < 0.93 * self.smoothed.value.max())

    @cached_property
    def onset(self) -> float | None:
        """When the tangent to the first rise meets the baseline."""
        row = self._first_steep(np.arange(min(self.summits) + 1), 1)
        still_steepening = (
            not self.topped and self.smoothed.derivative[-1] > 0.8 * self.smoothed.derivative[row]
        )
        return None if self.span.cut[0] or still_steepening else self._foot(row)

    @cached_property
    def end(self) -> float | None:
        if self.span.cut[1]:
            return None
        return self._foot(self._first_steep(np.arange(max(self.summits), self.time.size)[::-1], -1))

    def _first_steep(self, rows: Array, sign: int) -> int:
        """The steepest of the rows in their first rise, which may be that of a shoulder."""
        value = self.smoothed.value
        slope = sign * self.smoothed.derivative[rows] * (value[rows] > 0.02 * value.max())
        swing = max(0.2 * slope.max(), 10 * self.smoothed.derivative_noise)
        steepest = np.maximum.accumulate(slope)
        eased = np.flatnonzero((steepest - slope > swing) & (steepest > swing))
        return int(rows[slope[: eased[0] if eased.size else None].argmax()])

    def temperature_when(self, time: float | None) -> float | None:
        return (
            None if time is None else float(np.interp(time, self.time, self.progress.temperature))
        )

    def _foot(self, row: int) -> float:
        slope = self.smoothed.derivative[row]
        foot = self.time[row] - (self.smoothed.value[row] / slope if slope else 0.0)
        return float(np.clip(foot, self.time[0], self.time[-1]))

    def summit_time(self, row: int) -> float:
        """Between rows, where the smoothed slope passes through zero."""
        near = slice(max(0, row - 1), row + 2)
        slope = self.smoothed.derivative[near]
        if not np.all(np.diff(slope) < 0):
            return float(self.time[row])
        return float(np.interp(0.0, -slope, self.time[near]))


def _summits(curve: Smooth, step: float) -> list[int]:
    value, rows = curve.value, max(4.0, curve.width / step)
    tallest = int(value.argmax())
    # Smoothing quiets white noise, but hardly noise that the instrument has filtered.
    scatter = max(14 * curve.noise / rows**0.5, min(4 * curve.noise, 0.05 * value[tallest]))
    swing = max(SHALLOWEST_VALLEY * value[tallest], scatter)
    least = max(SMALLEST_SUMMIT * value[tallest], 2 * scatter)
    others = {e.apex for e in extremes(value, swing) if e.sign > 0 and value[e.apex] > least}
    return [tallest, *sorted(others - {tallest, value.size - 1}, key=lambda row: -value[row])]


def bare_figures(trace: Trace, name: str, sample: str) -> Figures:
    """What is known of a segment before any peak is found."""
    curve = trace.curve
    return Figures(
        curve.file,
        name,
        sample,
        trace.segment.kind,
        rate=trace.segment.rate if curve.timed else None,
        hold_temperature=trace.segment.temperature if trace.hold else None,
        mass=curve.sample_mass,
    )


def figures_of(event: Event) -> Figures:
    trace = event.trace
    tops = [event.summit_time(row) for row in event.summits] if event.topped else []
    top, second = [*tops, None, None][:2]
    height = float(event.smoothed.value.max()) if event.topped else None
    figures = replace(
        bare_figures(trace, event.name, event.sample),
        rate=event.rate if trace.curve.timed else None,
        event="exotherm" if event.exothermic else "endotherm",
        onset_temperature=event.temperature_when(event.onset),
        peak_temperature=event.temperature_when(top),
        second_peak_temperature=None if trace.hold else event.temperature_when(second),
        end_temperature=event.temperature_when(event.end),
        peak_heat_flow=_scaled(height, trace.in_unit("W")),
        peak_specific_heat_flow=_scaled(height, trace.in_unit("W/kg")),
        baseline=event.baseline.shape,
        lower_limit=float(event.progress.temperature[[0, -1]].min()),
        upper_limit=float(event.progress.temperature[[0, -1]].max()),
        complete=event.complete,
    )
    if event.complete:
        half = float(temperature_at(event.progress, np.array([0.5]))[0])
        figures = replace(figures, half_temperature=half)
    if not trace.curve.timed:
        return figures
    onset, peak, end = (
        None if t is None else t - trace.zero for t in (event.onset, top, event.end)
    )
    figures = replace(figures, onset_time=onset, peak_time=peak, end_time=end)
    return _with_areas(figures, event) if event.complete else figures


def _with_areas(figures: Figures, event: Event) -> Figures:
    trace = event.trace
    half = float(time_at(event.progress, np.array([0.5]))[0])
    enthalpy = _scaled(event.area, trace.in_unit("W/kg"))
    stderr = _scaled(event.baseline.stderr, trace.in_unit("W/kg"))
    figures = replace(
        figures,
        half_time=half - (trace.zero if trace.hold or event.onset is None else event.onset),
        heat=_scaled(event.area, trace.in_unit("W")),
        enthalpy=enthalpy,
    )
    if enthalpy is None or stderr is None:
        return figures
    return replace(
        figures,
        enthalpy_stderr=stderr,
        enthalpy_ci95_low=enthalpy - student(None) * stderr,
        enthalpy_ci95_high=enthalpy + student(None) * stderr,
    )


def _scaled(value: float | None, factor: float | None) -> float | None:
    return None if value is None or factor is None else value * factor
