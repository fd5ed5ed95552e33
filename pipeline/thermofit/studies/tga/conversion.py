"""The runs of one sample as conversion against time, within a common window of temperature."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.shared.isoconversional import Progress, smoothed
from thermofit.studies.shared.segments import measure_rate
from thermofit.studies.tga.reduction import Reduced
from thermofit.studies.tga.steps import smallest_loss
from thermofit.units import ZERO_CELSIUS

STILL_RUNNING = 0.05  # of the peak rate
_MARGIN = 80.0  # K of flat curve kept on either side of the steps
_SAME_RATE = 1.12
_SAME_HOLD = 2.0  # K
_ONE_RAMP = 0.9  # of the loss


@dataclass(frozen=True, eq=False)
class Converted:
    reduced: Reduced
    first: int
    last: int
    loss: float  # of the initial mass, that makes a conversion of 1
    complete: bool  # False for a run that stops short, and is scaled by the others' loss
    programme: str  # shared by replicates
    progress: Progress

    @property
    def name(self) -> str:
        return self.reduced.name

    @property
    def start_mass(self) -> float:
        return float(self.reduced.run.mass[self.first])

    @property
    def measured(self) -> Array:
        """Conversion with its noise, at the rows of the window."""
        return (self.start_mass - self.reduced.run.measured[self.first : self.last + 1]) / self.loss


@dataclass(frozen=True)
class Series:
    sample: str
    runs: tuple[Converted, ...]
    window: tuple[float, float]  # K

    @property
    def programmes(self) -> list[str]:
        return list(dict.fromkeys(run.programme for run in self.runs))


def programme_names(runs: Sequence[Reduced]) -> dict[Reduced, str]:
    """Each run's programme, slowest first; replicates share a name."""
    names: dict[Reduced, str] = {}
    leader = None
    for run in sorted(runs, key=_programme_order):
        if leader is None or not _same_programme(leader, run):
            leader = run
        rate, held = leader.programme.rate, leader.programme.temperature - ZERO_CELSIUS
        names[run] = f"{60 * rate:.3g} K/min" if rate else f"hold at {held:.0f} °C"
    return names


def _programme_order(run: Reduced) -> tuple[float, float]:
    return run.programme.rate, run.programme.temperature


def _same_programme(one: Reduced, other: Reduced) -> bool:
    a, b = one.programme, other.programme
    if a.rate and b.rate:
        return bool(1 / _SAME_RATE < a.rate / b.rate < _SAME_RATE)
    return a.rate == b.rate and abs(a.temperature - b.temperature) < _SAME_HOLD


def series_of(sample: str, runs: Sequence[Reduced]) -> Series:
    """The runs that lose mass within the window. All must have steps."""
    window = _automatic_window(runs)
    rows = {run: _rows(run, window, _ceiling(runs)) for run in runs}
    losses = {run: run.run.mass[first] - run.run.mass[last] for run, (first, last) in rows.items()}
    runs = [r for r in runs if rows[r][1] - rows[r][0] > 4 and losses[r] > smallest_loss(r.run)]
    if not runs:
        return Series(sample, (), window)
    relative = {run: losses[run] / run.run.mass[rows[run][0]] for run in runs}
    complete = [run for run in runs if _is_complete(run, rows[run], window, _ceiling(runs))]
    complete = complete or [max(runs, key=relative.__getitem__)]
    typical = float(np.mean([relative[run] for run in complete]))
    converted = []
    for run, programme in programme_names(runs).items():
        first, last = rows[run]
        loss = float(losses[run] if run in complete else typical * run.run.mass[first])
        progress = _progress(run, first, last, loss)
        converted.append(Converted(run, first, last, loss, run in complete, programme, progress))
    return Series(sample, tuple(converted), runs[0].run.curve.settings.window or window)


def _heated_until(run: Reduced) -> int:
    """The last row before the gas changes or the furnace cools."""
    peak = run.main_steps[0].peak
    coolings = [s.start for s in run.run.curve.segments if s.rate < 0 and s.start > peak]
    return min([run.gas.change or run.run.last, *coolings])


def _ceiling(runs: Sequence[Reduced]) -> float:
    """A temperature that most of the ramps reach."""
    tops = [r.run.temperature[: _heated_until(r) + 1].max() for r in runs if r.programme.rate]
    return float(np.quantile(tops, 0.5, method="lower")) if tops else np.inf


def _automatic_window(runs: Sequence[Reduced]) -> tuple[float, float]:
    """From the end of drying to past the last step."""
    starts = [run.run.temperature[run.main_steps[0].start] for run in runs]
    ends = [run.run.temperature[: run.main_steps[-1].end + 1].max() for run in runs]
    dried = [
        run.run.temperature[run.dry] + (0 if run.run.segment_at(run.dry).rate else _SAME_HOLD)
        for run in runs
        if run.main_steps[0].peak >= run.dry and run.run.mass[run.dry] < 0.998
    ]
    coldest = min(run.run.temperature[0] for run in runs)
    low = max(min(starts) - _MARGIN, np.median(dried) if 2 * len(dried) > len(runs) else coldest)
    hottest = max(run.run.temperature.max() for run in runs)
    return float(low), float(min(max(ends) + _MARGIN, _ceiling(runs), hottest))


def _rows(reduced: Reduced, automatic: tuple[float, float], ceiling: float) -> tuple[int, int]:
    run, given = reduced.run, reduced.run.curve.settings.window
    if given:
        return run.first_at(given[0]), run.first_at(min(given[1], ceiling + _SAME_HOLD))
    first = run.first_at(automatic[0])
    if not reduced.programme.rate:
        return min(first, reduced.programme.start), _heated_until(reduced)
    last = max(run.first_at(automatic[1] - 0.5), reduced.main_steps[-1].end)
    return first, min(last, _heated_until(reduced))


def _is_complete(
    reduced: Reduced, rows: tuple[int, int], automatic: tuple[float, float], ceiling: float
) -> bool:
    run, given = reduced.run, reduced.run.curve.settings.window
    rate = run.loss_rate[rows[0] : rows[1] + 1]
    top = min(given[1], ceiling) if given else automatic[1]
    reached = run.temperature[: rows[1] + 1].max() > top - _SAME_HOLD
    finished = rate[-1] < STILL_RUNNING / 2 * rate.max()
    return bool(reduced.programme.rate and reached and (given or finished))


def _progress(reduced: Reduced, first: int, last: int, loss: float) -> Progress:
    run, ramp = reduced.run, reduced.programme
    rows = slice(first, last + 1)
    start, stop = np.clip((ramp.start, ramp.stop), first, last)
    on_ramp = run.mass[start] - run.mass[stop] > _ONE_RAMP * (run.mass[first] - run.mass[last])
    heating_rate = None
    if ramp.rate > 0 and on_ramp:
        heating_rate = measure_rate(run.time[start : stop + 1], run.temperature[start : stop + 1])
    conversion = (run.mass[first] - run.fine.value[rows]) / loss
    rate = -run.fine.derivative[rows] / loss
    return smoothed(Progress(run.time[rows], run.temperature[rows], conversion, heating_rate, rate))
