"""From the runs of a study to named events, with the exotherm's direction settled."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.studies.dsc.detection import events_of, traces_of, without_spikes
from thermofit.studies.dsc.events import Event, Trace
from thermofit.studies.dsc.naming import event_names, natural_order, samples_of
from thermofit.studies.shared.curves import Curve
from thermofit.studies.study import Analysis
from thermofit.wording import listed


@dataclass(frozen=True, eq=False)
class Reduced:
    curve: Curve
    sample: str
    traces: list[Trace]
    events: list[Event]
    exo: int  # +1 where exotherms point up in the file, -1 where down
    exo_basis: str

    @property
    def main_trace(self) -> Trace:
        """Where a peak would be expected: in a hold that fills the run, else the widest ramp."""
        longest = max(self.traces, key=lambda trace: float(np.ptp(trace.time)))
        if np.ptp(longest.time) > self.curve.time[-1] / 2:
            return longest
        return max(self.traces, key=lambda trace: float(np.ptp(trace.temperature)))


def reduce_curves(curves: Sequence[Curve], analysis: Analysis) -> list[Reduced]:
    samples = samples_of(curves)
    ordered = sorted(curves, key=lambda curve: natural_order(curve.name))
    runs = [_reduce(curve, samples[curve.name], analysis) for curve in ordered]
    segments = [
        {
            "file": run.curve.file,
            "run": run.curve.name,
            "number": number,
            "kind": segment.kind,
            "rate": segment.rate if run.curve.timed else None,
            "start_temperature": run.curve.temperature[segment.start],
            "end_temperature": run.curve.temperature[segment.stop - 1],
            "duration": np.ptp(run.curve.time[segment.rows]) if run.curve.timed else None,
            "exo": ("up" if run.exo > 0 else "down") if run.events or run.curve.exo else None,
            "peaks": sum(event.trace.segment is segment for event in run.events),
        }
        for run in runs
        for number, segment in enumerate(run.curve.segments, start=1)
    ]
    units = {"rate": "K/s", "start_temperature": "K", "end_temperature": "K", "duration": "s"}
    analysis.add_table("segments", segments, units)
    return runs


def _reduce(curve: Curve, sample: str, analysis: Analysis) -> Reduced:
    assert curve.heat_flow is not None
    signal, spikes = without_spikes(curve.heat_flow)
    analysis.set_aside("a lone spike in the heat flow", spikes)
    traces = traces_of(curve, signal)
    events = events_of(traces)
    exo, basis = _direction(curve, events)
    events = [replace(event, sample=sample, exothermic=event.sign == exo) for event in events]
    named = [replace(e, name=name) for e, name in zip(events, event_names(events), strict=True)]
    return Reduced(curve, sample, traces, named, exo, basis)


def _direction(curve: Curve, events: Sequence[Event]) -> tuple[int, str]:
    if curve.exo:
        return 1 if curve.exo == "up" else -1, "stated"
    if not events:
        return 1, "unneeded"
    largest = max(events, key=lambda event: event.area)
    freezing = [event for event in events if event.trace.segment.kind != "heating"]
    main = max(freezing, key=lambda event: event.area, default=None)
    if main and (main.complete or main is largest) and main.area > 0.2 * largest.area:
        return int(main.sign), "crystallisation"
    return -int(largest.sign), "melting"


def report_doubts(runs: Sequence[Reduced], events: Sequence[Event], analysis: Analysis) -> None:
    """One finding for each kind of doubt, however many runs share it."""
    _report_directions(runs, analysis)
    with_peak = [run.curve for run in runs if run.events]
    doubts = {
        "no-peak": (
            [run.curve.name for run in runs if not run.events],
            "No peak stands out from the baseline in {}. If there is one, give its 'limits' or a "
            "narrower 'window' for that run.",
        ),
        "peak-cut-off": (
            [event.name for event in events if not event.complete],
            "The peak is cut off by an end of the run or of the window in {}, so it has no "
            "enthalpy and no half-time. Widen the run until the baseline shows on both sides.",
        ),
        "baseline-uncertain": (
            [e.name for e in events if e.complete and _unsure(e)],
            "No steady baseline shows on both sides of the peak in {}, so its area is only rough. "
            "Check the drawing, and set 'limits' or subtract a 'blank'.",
        ),
        "rate-changes": (
            [event.name for event in events if event.rate != event.trace.segment.rate],
            "The rate changes along the ramp in {}, as in free cooling, so the rate round the peak "
            "is given. Kinetics across rates assume a steady one.",
        ),
        "uncalibrated-signal": (
            [curve.name for curve in with_peak if curve.heat_unit not in ("W", "W/kg", "?")],
            "The signal of {} is uncalibrated, a voltage or a temperature difference, so it gives "
            "no enthalpy. Export the heat flow in mW or W/g.",
        ),
        "heat-flow-unit-unknown": (
            [curve.name for curve in with_peak if curve.heat_unit == "?"],
            "The heat flow of {} has no unit, so it gives no enthalpy. Set 'units' for its column.",
        ),
        "mass-unknown": (
            [c.name for c in with_peak if c.heat_unit == "W" and c.sample_mass is None],
            "The sample's mass is not known for {}, so there is a heat in J but no enthalpy. "
            "Set 'mass', as in mass: 9.0 mg.",
        ),
        "endotherm-on-cooling": (
            [run.curve.name for run in runs if _cools_the_wrong_way(run)],
            "By the stated direction, the peak on cooling or in the hold is endothermic in {}, so "
            "no crystallisation is fitted. Check the direction, and set 'exo'.",
        ),
    }
    for code, (names, message) in doubts.items():
        if names:
            analysis.warn(code, message.format(listed(names)))


def _unsure(event: Event) -> bool:
    stderr, settings = event.baseline.stderr, event.trace.curve.settings
    if stderr is None:
        ragged = "overlap" in event.span.endings or max(map(abs, event.span.gaps)) > 0.15
        return ragged and not (settings.limits or settings.time_limits)
    return stderr > 0.025 * event.area


def _cools_the_wrong_way(run: Reduced) -> bool:
    events = [event for event in run.events if event.trace.segment.kind != "heating"]
    return run.exo_basis == "stated" and bool(events) and not any(e.exothermic for e in events)


def _report_directions(runs: Sequence[Reduced], analysis: Analysis) -> None:
    reasons = {
        "crystallisation": (analysis.note, "as a peak on cooling or in a hold gives off heat"),
        "melting": (analysis.warn, "on the guess that the largest peak on heating takes up heat"),
    }
    for basis, (report, reason) in reasons.items():
        ways = [
            f"{word} in {listed(names)}"
            for sign, word in ((1, "up"), (-1, "down"))
            if (names := [r.curve.name for r in runs if (r.exo, r.exo_basis) == (sign, basis)])
        ]
        if ways:
            report(
                "exotherm-direction",
                f"Exotherms are taken to point {' and '.join(ways)}, {reason}. "
                "Set 'exo' to be sure.",
            )
