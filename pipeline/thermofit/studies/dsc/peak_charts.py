"""Charts that draw each automatic choice: segments, limits, baseline, onset, peak and end."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.results.page import Axis, Chart, Mark, Series, series
from thermofit.studies.dsc.events import Event, Trace
from thermofit.studies.dsc.reduction import Reduced
from thermofit.units import ZERO_CELSIUS

MOST_STACKED = 8
MOST_ALONE = 4
TEMPERATURE = Axis("Temperature", "°C")
HOLD_TIME = Axis("Time in the hold", "min")
_SHOWN = {"W": ("mW", 1e3), "W/kg": ("W/g", 1e-3), "V": ("µV", 1e6), "V/kg": ("µV/mg", 1.0)}
_CAPTION = "Dashed: the baseline, over its flanks. Rings: the limits. Dots: onset, peaks and end."

Shown = tuple[Reduced, Trace]


def abscissa(trace: Trace, time: Array) -> Array:
    """Minutes in a hold, else °C."""
    if trace.hold:
        return (time - trace.zero) / 60
    return np.interp(time, trace.time, trace.temperature) - ZERO_CELSIUS


def label_of(trace: Trace) -> str:
    if trace.hold:
        return f"{trace.segment.temperature - ZERO_CELSIUS:.1f} °C"
    return f"{60 * abs(trace.segment.rate):.3g} K/min" if trace.curve.timed else trace.curve.name


def peak_charts(runs: Sequence[Reduced]) -> list[Chart]:
    """A chart for each segment with a peak, or where there are many, a stack for each sample."""
    shown = [
        (run, trace)
        for run in runs
        for trace in run.traces
        if _events_in(run, trace) or (not run.events and trace is run.main_trace)
    ]
    if len(shown) <= MOST_ALONE:
        return [_alone(f"peaks-{n}", *one) for n, one in enumerate(shown, start=1)]
    groups: dict[tuple[str, str], list[Shown]] = defaultdict(list)
    for run, trace in sorted(
        shown, key=lambda s: (abs(s[1].segment.rate), s[1].segment.temperature)
    ):
        groups[run.sample, trace.segment.kind].append((run, trace))
    stacks = [
        (f"{sample}, {kind}", members[first : first + MOST_STACKED])
        for (sample, kind), members in sorted(groups.items())
        for first in range(0, len(members), MOST_STACKED)
    ]
    return [_stack(f"peaks-{n}", *stack) for n, stack in enumerate(stacks, start=1)]


def programme_charts(runs: Sequence[Reduced]) -> list[Chart]:
    """How the first runs of several segments were split."""
    charts: list[Chart] = []
    for run in [run for run in runs if len(run.curve.segments) > 1 and run.curve.timed][:2]:
        curve, minutes = run.curve, run.curve.time / 60
        assert curve.heat_flow is not None
        axis, factor = _flow_axis(run)
        charts.append(
            Chart(
                f"segments-{len(charts) + 1}",
                f"Segments of {curve.name}",
                Axis("Time", "min"),
                axis,
                (
                    series("line", minutes, factor * curve.heat_flow, "heat flow"),
                    series(
                        "dashed",
                        minutes,
                        curve.temperature - ZERO_CELSIUS,
                        "temperature",
                        1,
                        right=True,
                    ),
                ),
                tuple(
                    Mark(minutes[s.start], label=str(n))
                    for n, s in enumerate(curve.segments, start=1)
                ),
                "Each numbered line begins a segment.",
                right=TEMPERATURE,
            )
        )
    return charts


def _events_in(run: Reduced, trace: Trace) -> list[Event]:
    return [event for event in run.events if event.trace.segment is trace.segment]


def _flow_axis(run: Reduced) -> tuple[Axis, float]:
    own = run.curve.heat_unit
    unit, factor = _SHOWN.get(own, (own.strip("?"), 1.0))
    known = bool(run.events or run.curve.exo)
    return Axis("Heat flow, exotherms up" if known else "Heat flow", unit), factor * run.exo


def _alone(name: str, run: Reduced, trace: Trace) -> Chart:
    axis, factor = _flow_axis(run)
    return Chart(
        name,
        f"{run.curve.name}, {trace.segment.kind}",
        HOLD_TIME if trace.hold else TEMPERATURE,
        axis,
        tuple(_drawn(run, trace, factor, 0.0, "", 0)),
        caption=_CAPTION if run.events else "No peak was found.",
    )


def _stack(name: str, title: str, members: Sequence[Shown]) -> Chart:
    drawn = []
    for index, (run, trace) in enumerate(members):
        signal = trace.signal[_view(run, trace)]
        factor = run.exo / (np.ptp(signal) or 1.0)
        offset = 1.1 * index - np.min(factor * signal)
        drawn += _drawn(run, trace, factor, offset, label_of(trace), index)
    return Chart(
        name,
        title,
        HOLD_TIME if members[0][1].hold else TEMPERATURE,
        Axis("Heat flow, exotherms up, scaled and stacked"),
        tuple(drawn),
        caption=_CAPTION,
    )


def _view(run: Reduced, trace: Trace) -> slice:
    """The peaks with their flanks and as much again, to show what lies beside them."""
    events = _events_in(run, trace)
    if not events:
        return slice(None)
    first = min(min(e.baseline.rows.start, 2 * e.rows.start - e.rows.stop) for e in events)
    last = max(max(e.baseline.rows.stop, 2 * e.rows.stop - e.rows.start) for e in events)
    return slice(max(0, first), last)


def _drawn(
    run: Reduced, trace: Trace, factor: float, offset: float, label: str, colour: int
) -> list[Series]:
    x, view = abscissa(trace, trace.time), _view(run, trace)
    drawn = [series("line", x[view], factor * trace.signal[view] + offset, label, colour)]
    for event in _events_in(run, trace):
        base, rows = factor * event.baseline.values + offset, event.baseline.rows
        limits = [event.rows.start, event.rows.stop - 1]
        feet = np.array([time for time in (event.onset, event.end) if time is not None])
        tops = event.summits if event.topped else []
        heights = base[event.rows][tops] + factor * event.sign * event.smoothed.value[tops]
        marked_x = np.r_[abscissa(trace, feet), x[event.rows][tops]]
        drawn += [
            series("dashed", x[rows], base[rows], colour=-1),
            series("flagged", x[limits], base[limits]),
            series(
                "points", marked_x, np.r_[np.interp(feet, trace.time, base), heights], colour=-1
            ),
        ]
    return drawn
