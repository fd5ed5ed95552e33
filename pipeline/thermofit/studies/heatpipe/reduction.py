"""From a recording to its power steps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.heatpipe import sensors, zeroing
from thermofit.studies.heatpipe.dryout import find_dryout
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.holds import find_holds, running_median, sample_noise
from thermofit.studies.heatpipe.reading import Recording
from thermofit.studies.heatpipe.run import Run, Step
from thermofit.studies.heatpipe.sensors import Fault
from thermofit.studies.heatpipe.settings import SECTIONS, Settings
from thermofit.studies.heatpipe.settling import Settling
from thermofit.studies.heatpipe.steadiness import SURELY_SETTLED, judge_holds

_SPANS = (("evaporator", "condenser"), ("evaporator", "adiabatic"), ("adiabatic", "condenser"))


@dataclass(frozen=True)
class _Rig:
    """What every step of one run is reduced with."""

    recording: Recording
    readings: Array  # bridged, and zero for thermocouples that are not used
    weights: dict[str, Array]  # that give each section's mean
    corrections: dict[tuple[str, str], Estimate]  # to take from each drop
    offsets: Array
    power_uncertainty: float


def reduce_run(whole: Recording, settings: Settings) -> Run:
    recording = _with_power(whole)
    time, power = recording.time, recording.power
    holds = (
        [slice(i, i + 1) for i in range(len(power))] if time is None else find_holds(time, power)
    )
    unheld = len(power) - sum(rows.stop - rows.start for rows in holds)
    if not holds:
        return Run(recording, whole, np.isfinite(whole.readings).sum(axis=0) > 0, unheld=unheld)
    powers = np.array([np.median(power[rows]) for rows in holds])
    powers[zeroing.heater_off(powers)] = 0.0
    levels = sensors.hold_levels(recording.readings, holds)
    faults = _faults(recording, holds, levels, powers)
    used, sound = _choose(recording.sections, faults, len(holds))
    lost = int(np.sum(~sound & (powers > 0)))
    run = Run(
        recording, whole, used, faults=tuple(faults), unheld=unheld, lost=lost, hold_powers=powers
    )
    heated = np.flatnonzero(sound & (powers > 0))
    if not heated.size:
        return run
    unheated = [holds[index] for index in np.flatnonzero(sound & (powers == 0))]
    run, rig = _calibrate(run, unheated, levels[heated[powers[heated].argmin()]], settings)
    steps = _steps(rig, [holds[index] for index in heated])
    if time is None:
        steps.sort(key=lambda step: step.heater_power)
    return _without_fragments(find_dryout(replace(run, steps=tuple(steps))))


def _without_fragments(run: Run) -> Run:
    """The brief pauses of a power that is being steered are not steps that failed to settle."""
    time = run.recording.time
    if time is None:
        return run
    spans = [float(np.ptp(time[step.rows])) for step in run.steps]
    briefest = min(SURELY_SETTLED, 0.3 * max(spans))
    steps, unheld = [], run.unheld
    for index, (step, span) in enumerate(zip(run.steps, spans, strict=True)):
        among_plateaus = any(each.is_plateau for each in run.steps[max(index - 1, 0) : index + 2])
        if step.settled or step.dry or span >= (briefest / 6 if among_plateaus else briefest):
            steps.append(step)
        else:
            unheld += step.rows.stop - step.rows.start
    return replace(run, steps=tuple(steps), unheld=unheld)


def _with_power(whole: Recording) -> Recording:
    rows = np.isfinite(whole.power)
    return replace(
        whole,
        power=whole.power[rows],
        readings=whole.readings[rows],
        ambient=None if whole.ambient is None else whole.ambient[rows],
        time=None if whole.time is None else whole.time[rows],
    )


def _faults(
    recording: Recording, holds: Sequence[slice], levels: Array, powers: Array
) -> list[Fault]:
    faults = sensors.dead_sensors(recording.readings, holds, levels, recording.sections)
    live = np.ones(levels.shape[1], dtype=bool)
    live[[fault.sensor for fault in faults]] = False
    offsets = zeroing.rough_offsets(np.where(live, levels, np.nan), powers == 0)
    if offsets is not None:
        for sensor in np.flatnonzero(np.abs(offsets) > sensors.MOST_OFFSET).tolist():
            if np.sum(live & (recording.sections == recording.sections[sensor])) > 1:
                cause = f"is {abs(offsets[sensor]):.1f} K from the others with the heater off"
                faults.append(Fault(sensor, "detached", cause, np.ones(len(holds), dtype=bool)))
                live[sensor] = False
        levels = levels - offsets
    order = np.argsort(powers, kind="stable") if recording.time is None else np.arange(len(holds))
    found = sensors.detached_sensors(levels[order], powers[order], recording.sections, live)
    return faults + [replace(fault, holds=fault.holds[np.argsort(order)]) for fault in found]


def _choose(sections: Array, faults: Sequence[Fault], holds: int) -> tuple[Array, Array]:
    """The thermocouples to use throughout, and the holds in which all of those work.

    A faulty one is left out of the whole run, so that every step is measured at the same places.
    """
    used, sound = np.ones(len(sections), dtype=bool), np.ones(holds, dtype=bool)
    used[[fault.sensor for fault in faults]] = False
    for section in ("evaporator", "condenser"):
        if not used[sections == section].any():
            own = [fault for fault in faults if sections[fault.sensor] == section]
            best = min(own, key=lambda fault: int(fault.holds.sum()))
            used[best.sensor] = True
            sound &= ~best.holds
    return used, sound


def _calibrate(
    run: Run, unheated: Sequence[slice], lowest: Array, settings: Settings
) -> tuple[Run, _Rig]:
    recording, used = run.recording, run.used
    readings, patched = _bridged(recording, used)
    members = {section: used & (recording.sections == section) for section in SECTIONS}
    weights = {section: mask / mask.sum() for section, mask in members.items() if mask.any()}
    across = weights["evaporator"] - weights["condenser"]
    zero = zeroing.find_zero(recording.time, readings, unheated, across, used)
    if settings.temperature_uncertainty is not None:
        each = Estimate(0.0, settings.temperature_uncertainty)
    elif zero is None:
        each = zeroing.unzeroed_error(lowest, recording.sections, used)
    else:
        each = Estimate(0.0, zeroing.ONE_READING if recording.time is None else 0.0)
    corrections = {}
    for hot, cold in _SPANS:
        if hot in weights and cold in weights:
            span = weights[hot] - weights[cold]
            offset = zero.of(span) if zero else Estimate(0.0)
            corrections[hot, cold] = offset.with_error(each.error * np.sqrt(span @ span), each.dof)
    offsets = zero.offsets(used) if zero else None
    known = np.zeros(len(used)) if offsets is None else np.nan_to_num(offsets)
    rig = _Rig(recording, readings, weights, corrections, known, settings.power_uncertainty)
    run = replace(run, offsets=offsets, sensor_error=each.error, patched=patched)
    return replace(run, error_is_given=settings.temperature_uncertainty is not None), rig


def _bridged(recording: Recording, used: Array) -> tuple[Array, int]:
    """The readings, with blanks and lone spikes replaced from their neighbours in time."""
    readings = np.where(used, recording.readings, 0.0)
    if recording.time is None:
        return readings, 0
    patched = 0
    for column in (readings[:, sensor] for sensor in np.flatnonzero(used)):
        blank = np.isnan(column)
        column[blank] = np.interp(recording.time[blank], recording.time[~blank], column[~blank])
        smooth = running_median(column)
        usual = np.quantile(np.abs(column - smooth), 0.97)
        spikes = np.abs(column - smooth) > max(6 * usual, 1.0)
        # A runaway that is cut off peaks like a spike, but climbs to its peak.
        spikes[1:] &= np.abs(np.diff(column)) > 0.8 * np.abs(column - smooth)[1:]
        spikes[-2:] = False
        column[spikes] = smooth[spikes]
        patched += int(np.sum(blank | spikes))
    return readings, patched


def _steps(rig: _Rig, holds: Sequence[slice]) -> list[Step]:
    time = rig.recording.time
    if time is None:
        return [_step(rig, rows, None) for rows in holds]
    # Noise in the power can put a hold's end a row late.
    holds = [slice(rows.start, rows.stop - (rows.stop - rows.start > 20)) for rows in holds]
    sink = rig.readings @ rig.weights["condenser"]
    drop = rig.readings @ rig.weights["evaporator"] - sink
    settlings = judge_holds(time, rig.recording.power, drop, sink, holds)
    return [_step(rig, rows, each) for rows, each in zip(holds, settlings, strict=True)]


def _step(rig: _Rig, rows: slice, settling: Settling | None) -> Step:
    means = {section: rig.readings[rows] @ weights for section, weights in rig.weights.items()}

    def drop(span: tuple[str, str]) -> Estimate | None:
        if span not in rig.corrections:
            return None
        values = means[span[0]] - means[span[1]]
        if settling is None:
            return Estimate(float(values[0])).minus(rig.corrections[span])
        read = settling.level if settling.settled else settling.last
        return read(values).minus(rig.corrections[span])

    later = slice((rows.start + rows.stop) // 2, rows.stop)
    zeroed = rig.readings[later] - rig.offsets
    temperatures = {name: float(zeroed.mean(axis=0) @ w) for name, w in rig.weights.items()}
    end = zeroed[-max(len(zeroed) // 12, 1) :].mean(axis=0)
    spots = end[rig.weights["evaporator"] > 0] - end @ rig.weights["condenser"]
    heater = _heater_power(rig.recording.power[rows], settling)
    heater = heater.with_error(rig.power_uncertainty * heater.value)
    loss = _heat_loss(rig.recording, later, heater.value, temperatures["evaporator"], settling)
    total, *parts = map(drop, _SPANS)
    assert total is not None
    carried = replace(heater, value=heater.value - loss)
    step = Step(rows, heater.value, carried, total, parts[0], parts[1], temperatures, spots)
    if settling is None:
        return replace(step, noise=total.error)
    across = means["evaporator"] - means["condenser"]
    noise = sample_noise(settling.averager.blocks(across).means)
    return replace(
        step,
        settled=settling.settled,
        drift=settling.drift,
        oscillates=settling.swing(across) > 0.01 * abs(total.value),
        noise=noise,
    )


def _heater_power(power: Array, settling: Settling | None) -> Estimate:
    if settling is None:
        return Estimate(float(power[0]))
    middle = np.median(power)
    wild = np.abs(power - middle) > max(8 * sample_noise(power), 0.5 * middle)
    return settling.mean(np.where(wild, middle, power))


def _heat_loss(
    recording: Recording, rows: slice, power: float, evaporator: float, settling: Settling | None
) -> float:
    pipe = recording.pipe
    if pipe.heat_loss is None:
        return 0.0
    amount, unit = pipe.heat_loss
    loss = amount if unit == "W" else amount * power
    if unit == "W/K":
        loss = amount * (evaporator - _ambient(recording, rows))
    if loss < power:
        return loss
    if settling and not settling.settled:
        return 0.0  # a runaway evaporator is no measure of the loss
    raise InputError(
        f"{recording.name}: at {power:.4g} W the heat loss comes to {loss:.4g} W, which leaves "
        "nothing for the pipe. Check the setting 'heat_loss'."
    )


def _ambient(recording: Recording, rows: slice) -> float:
    if recording.ambient is not None and np.isfinite(recording.ambient).any():
        near = recording.ambient[rows]
        return float(np.nanmean(near if np.isfinite(near).any() else recording.ambient))
    if recording.pipe.ambient is None:
        raise InputError(
            f"{recording.name}: a heat loss in W/K needs the room's temperature. Add the setting "
            "'ambient', as in 22 degC, or name a column, as in columns: {ambient: HEADER}."
        )
    return recording.pipe.ambient
