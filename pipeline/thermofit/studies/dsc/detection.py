"""From one run to its events: the segments searched, the peaks kept, and their baselines."""

from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.dsc.events import Event, Trace
from thermofit.studies.dsc.flanks import Baseline, fit_baseline
from thermofit.studies.dsc.limits import Ending, moving_mean
from thermofit.studies.dsc.peaks import FEWEST_ROWS, Span, find_peaks, join_neighbours
from thermofit.studies.shared.baselines import fit_line, running_area, straight_baseline
from thermofit.studies.shared.curves import Curve
from thermofit.studies.shared.smoothing import noise

LONGEST_TRANSIENT = 45.0  # s after a change of programme, in which a top is no peak
BRIEF_HOLD = 0.15  # of the run
SMALLEST_EVENT = 0.02  # of the run's largest, by area
SMALLEST_LOBE = 0.08  # of a peak's height, for a swing the other way to be an event of its own


def without_spikes(signal: Array) -> tuple[Array, int]:
    """The signal with each lone wild reading bridged, and how many there were.

    >>> without_spikes(np.array([0.0, 0, 0, 0, 9, 0, 0, 0, 0]))
    (array([0., 0., 0., 0., 0., 0., 0., 0., 0.]), 1)
    """
    around = np.array([signal[:-4], signal[1:-3], signal[3:-1], signal[4:]])
    bridged = around[1:3].mean(axis=0)
    jump, sigma = np.abs(signal[2:-2] - bridged), noise(signal)
    wild = jump > 4 * np.ptp(around, axis=0) + 1e-3 * np.ptp(signal)
    wild &= jump > 10 * sigma if signal.size > 50 else jump > 0.5 * np.ptp(signal)
    return np.r_[signal[:2], np.where(wild, bridged, signal[2:-2]), signal[-2:]], int(wild.sum())


def traces_of(curve: Curve, signal: Array) -> list[Trace]:
    """The segments that the settings choose, cut to the window."""
    settings, traces = curve.settings, []
    for number, segment in enumerate(curve.segments, start=1):
        if settings.segment not in (None, number, segment.kind):
            continue
        rows = np.arange(segment.start, segment.stop)
        if settings.window and segment.rate:
            low, high = settings.window
            inside = rows[(curve.temperature[rows] >= low) & (curve.temperature[rows] <= high)]
            rows = np.arange(inside[0], inside[-1] + 1) if inside.size else inside
        elif (
            settings.window and not settings.window[0] <= segment.temperature <= settings.window[1]
        ):
            continue
        if rows.size > 1:
            traces.append(
                Trace(curve, segment, curve.time[rows], curve.temperature[rows], signal[rows])
            )
    if not traces:
        raise InputError(
            f"{curve.file}: the settings 'window' and 'segment' leave nothing of this run: "
            f"{curve.temperature.min():.1f} to {curve.temperature.max():.1f} K, in the segments "
            f"{', '.join(f'{n} ({s.kind})' for n, s in enumerate(curve.segments, start=1))}. "
            "Change them, or set 'skip' for this run."
        )
    return traces


def events_of(traces: list[Trace]) -> list[Event]:
    """One run's events, segment by segment, and the largest first within each."""
    curve = traces[0].curve
    if curve.settings.limits or curve.settings.time_limits:
        return _given_events(traces)
    found = [event for trace in traces for event in _found_events(trace)]
    searched = np.concatenate([trace.signal for trace in traces])
    extent = np.ptp(searched)
    heat = np.mean(np.abs(searched - np.median(searched))) * sum(np.ptp(t.time) for t in traces)
    largest = max((event.area for event in found if event.complete), default=0.0)
    return [
        event
        for event in found
        if event.area > SMALLEST_EVENT * largest
        and (event.area > 0.005 * heat or abs(event.span.height) > 0.1 * extent)
    ]


def _found_events(trace: Trace) -> list[Event]:
    curve, segment = trace.curve, trace.segment
    began, ended = curve.time[[segment.start, segment.stop - 1]]
    wait = min(LONGEST_TRANSIENT if curve.timed else np.inf, 0.05 * (ended - began))
    settled = max(began + wait, curve.time[segment.steady_start])
    rows = slice(None)
    if trace.hold:
        # The sample feels the next segment before its temperature shows it.
        stop = int(np.searchsorted(trace.time, curve.time[segment.steady_stop - 1], "right"))
        rows = slice(_past_transient(trace.signal[:stop]), stop)
    spans = find_peaks(trace.time[rows], trace.signal[rows], settled, trace.hold)
    if trace.hold and (not curve.timed or ended - began < BRIEF_HOLD * curve.time[-1]):
        spans = [span for span in spans if not any(span.cut)]  # the settling after a ramp
    if segment.kind != "heating":
        spans = join_neighbours(spans)
    events = [lobe for span in spans for lobe in _lobes(event_over(trace, span))]
    return sorted((event for event in events if event.area > 0), key=lambda event: -event.area)


def _past_transient(signal: Array) -> int:
    """The row at which the swing that begins a hold has shrunk below the peak that follows."""
    if signal.size < 4 * FEWEST_ROWS:
        return 0
    excess = moving_mean(signal, signal.size // 400) - np.median(signal[-signal.size // 20 :])
    away = np.abs(excess)
    rising = away > np.minimum.accumulate(away) + 5 * noise(signal)
    turn = int(away[: rising.argmax() + 1].argmin())
    top = turn + int(away[turn:].argmax())
    if not 0 < turn < signal.size // 3 or away[0] < 0.3 * away[top]:
        return 0
    if away[turn // 2] - away[turn] > 0.5 * (away[0] - away[turn]):
        return 0  # a transient dies fastest at first
    if excess[0] * excess[top] < 0:
        return turn
    return int(np.argmax(away <= away[turn] + 0.3 * (away[top] - away[turn])))


def event_over(trace: Trace, span: Span) -> Event:
    time, signal = trace.time, trace.signal
    first, start, end, last = (
        int(np.abs(time - moment).argmin())
        for moment in (span.first, span.start, span.end, span.last)
    )
    peak = slice(start, end + 1)
    if any(span.cut):
        return Event(trace, span, peak, _from_one_side(trace, span, peak, slice(first, last + 1)))
    # With no flank, a few rows at the limit stand in for one.
    stub = int(min((end - start) / 100, (noise(signal[peak]) / (0.003 * span.height)) ** 2))
    peak = slice(max(start, first + stub), min(end, last - stub) + 1)
    baseline = fit_baseline(
        time, signal, peak, slice(first, last + 1), trace.curve.settings.baseline
    )
    if "overlap" in span.endings:
        baseline = replace(baseline, stderr=None)
    return Event(trace, span, peak, baseline)


def _from_one_side(trace: Trace, span: Span, peak: slice, reach: slice) -> Baseline:
    """The one flank of a peak that is cut off, carried on beneath it."""
    length = 4 * (peak.stop - peak.start)
    if span.cut[1]:
        flank = slice(max(reach.start, peak.start - length), peak.start + 1)
    else:
        flank = slice(peak.stop - 1, min(reach.stop, peak.stop + length))
    line = fit_line(trace.time[flank], trace.signal[flank])
    if flank.stop - flank.start < 0.2 * (peak.stop - peak.start):
        line = replace(line, slope=0.0)
    rows = slice(min(flank.start, peak.start), max(flank.stop, peak.stop))
    return Baseline(line(trace.time), "extrapolated", rows, None)


def _lobes(event: Event) -> list[Event]:
    """An exotherm that runs straight into an endotherm: two events over one straight baseline."""
    trace, span, peak = event.trace, event.span, event.rows
    if not event.complete or span.endings != ("quiet", "quiet"):
        return [event]
    flanks = (
        slice(event.baseline.rows.start, peak.start + 1),
        slice(peak.stop - 1, event.baseline.rows.stop),
    )
    near = max(1, (peak.stop - peak.start) // 10)
    before = slice(max(flanks[0].start, peak.start - near), peak.start + 1)
    after = slice(peak.stop - 1, min(flanks[1].stop, peak.stop + near))
    line = straight_baseline(trace.time, trace.signal, before, after)
    excess = moving_mean(event.sign * (trace.signal - line)[peak], near // 4)
    top, dip = int(excess.argmax()), int(excess.argmin())
    step = abs(line[peak.start] - line[peak.stop - 1])
    if -excess[dip] < max(SMALLEST_LOBE * excess[top], 0.5 * step, 3 * noise(event.excess)):
        return [event]
    crossing = (
        peak.start + min(top, dip) + int(np.abs(excess[min(top, dip) : max(top, dip)]).argmin())
    )
    parts: list[tuple[slice, tuple[Ending, Ending]]] = [
        (slice(peak.start, crossing + 1), ("quiet", "overlap")),
        (slice(crossing, peak.stop), ("overlap", "quiet")),
    ]
    return [
        Event(
            trace,
            replace(_span_of(trace, rows, line), endings=endings),
            rows,
            Baseline(line, "linear", rows, None),
        )
        for rows, endings in parts
        if rows.stop - rows.start > 4
    ]


def _span_of(trace: Trace, rows: slice, baseline: Array) -> Span:
    time, excess = trace.time[rows], (trace.signal - baseline)[rows]
    excess = moving_mean(excess, excess.size // 100)
    sign = 1.0 if running_area(time, excess)[-1] >= 0 else -1.0
    apex = int((sign * excess).argmax())
    width = float(
        np.ptp(time) * max(np.mean(sign * excess >= sign * excess[apex] / 2), 2 / time.size)
    )
    start, end = float(time[0]), float(time[-1])
    height = float(excess[apex])
    return Span(start, start, float(time[apex]), end, end, width, height, ("quiet", "quiet"))


def _given_events(traces: list[Trace]) -> list[Event]:
    """The peak between the user's limits, in each segment that holds them."""
    events = []
    for trace in traces:
        settings = trace.curve.settings
        low, high = settings.time_limits or settings.limits
        place = trace.time if settings.time_limits else trace.temperature
        slack = 0.05 * (high - low)
        inside = np.flatnonzero((place >= low) & (place <= high))
        if (
            inside.size >= FEWEST_ROWS // 2
            and place.min() <= low + slack
            and place.max() >= high - slack
        ):
            events.append(_between(trace, int(inside[0]), int(inside[-1])))
    if not events:
        raise InputError(
            f"{traces[0].curve.file}: no segment spans the peak's limits with enough rows. Set "
            "'limits' within one ramp, or 'time_limits' within one segment, run by run."
        )
    largest = max(event.area for event in events)
    return [event for event in events if event.area > SMALLEST_EVENT * largest]


def _between(trace: Trace, start: int, end: int) -> Event:
    time, signal = trace.time, trace.signal
    flank = max(
        2,
        (end - start)
        // (3 if trace.curve.settings.baseline in ("tangential", "curved", "sigmoid") else 20),
    )
    reach = slice(max(0, start - flank), min(time.size, end + 1 + flank))
    peak = slice(start, end + 1)
    baseline = fit_baseline(time, signal, peak, reach, trace.curve.settings.baseline)
    return Event(trace, _span_of(trace, peak, baseline.values), peak, baseline)
