"""What the reader should know about the runs. Runs that share a finding share its message."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from thermofit.properties.saturation import saturation_limits
from thermofit.studies.heatpipe.run import Run, Step
from thermofit.studies.study import Analysis
from thermofit.wording import counted, listed

_MOST_LISTED = 6
_NOTICEABLE = 0.02  # of a resistance


def report_runs(analysis: Analysis, runs: Sequence[Run]) -> None:
    """Each check says how a run is affected, or nothing; the advice is given once."""
    for level, code, check, advice in _CHECKS:
        struck = [(run, text) for run in runs if (text := check(run))]
        if not struck:
            continue
        by_text: dict[str, list[str]] = {}
        for run, text in struck:
            by_text.setdefault(text, []).append(run.name)
        parts = [
            f"{listed(names)}: {text}" if len(runs) > 1 else text[0].upper() + text[1:]
            for text, names in by_text.items()
        ]
        if code == "dry-out" and len(struck) > _MOST_LISTED:
            parts = [f"{len(struck)} runs ended in dry-out; the table 'limits' has their powers"]
        report = analysis.warn if level == "warning" else analysis.note
        if len(parts) > _MOST_LISTED:
            parts[_MOST_LISTED:] = [f"{len(parts) - _MOST_LISTED} more are not listed"]
        report(code, f"{'. '.join(parts)}. {advice}".strip())
    for run in runs:
        analysis.set_aside("power not held steady", run.unheld)


def _powers(steps: Iterable[Step]) -> str:
    return listed(f"{step.heater_power:.4g} W" for step in steps)


def _faulty(kind: str) -> Callable[[Run], str]:
    def check(run: Run) -> str:
        parts = []
        for fault in (fault for fault in run.faults if fault.kind == kind):
            first = int(fault.holds.argmax())
            since = f" from the step at {run.hold_powers[first]:.4g} W" if first else ""
            section = run.recording.sections[fault.sensor]
            parts.append(
                f"'{run.recording.sensors[fault.sensor]}' ({section}) {fault.cause}{since}"
            )
        return "; ".join(parts)

    return check


def _lost(run: Run) -> str:
    text = "had no working thermocouple in the evaporator or in the condenser"
    return f"{counted(run.lost, 'step')} {text}" if run.lost else ""


def _power_missing(run: Run) -> str:
    missing = np.isnan(run.whole.power)
    if missing.mean() < 0.05:
        return ""
    text = f"the power is missing in {missing.sum():,} of {len(missing):,} rows"
    time, stamps = run.whole.time, run.whole.stamps
    tail = len(missing) if missing.all() else int(missing[::-1].argmin())
    if time is None or stamps is None or tail < 0.8 * missing.sum():
        return text
    (since,) = stamps(time[[-tail]])
    return (
        f"{text}, and in every row from {since if isinstance(since, str) else f'{since:,.0f} s'} on"
    )


def _not_stepped(run: Run) -> str:
    share = run.unheld / max(len(run.recording.power), 1)
    return (
        f"the power was changing in {100 * share:.0f} % of the rows that give it"
        if share > 0.25
        else ""
    )


def _not_isothermal(run: Run) -> str:
    failing = [step for step in run.steps if not step.works and not step.dry]
    if not failing:
        return ""
    drops = [step.drop.value for step in failing]
    span = " to ".join(dict.fromkeys(f"{drop:.0f}" for drop in (min(drops), max(drops))))
    return f"the condenser is {span} K colder than the evaporator"


def _unsettled(run: Run) -> str:
    steps = [step for step in run.steps if not step.settled and not step.dry]
    return f"{counted(len(steps), 'step')} never settled, at {_powers(steps)}" if steps else ""


def _reversed(run: Run) -> str:
    steps = [step for step in run.steps if step.settled and step.drop.value <= 0]
    return f"the evaporator is no warmer than the condenser at {_powers(steps)}" if steps else ""


def _no_plateau(run: Run) -> str:
    return "" if run.plateaus else "no steady plateau was found with the heater on"


def _disagree(run: Run) -> str:
    sections, parts = run.recording.sections, []
    offsets = 0.0 if run.offsets is None else np.nan_to_num(run.offsets)
    for section in ("evaporator", "adiabatic", "condenser"):
        members = run.used & (sections == section)
        spreads = []
        for step in run.carried if members.sum() > 1 else ():
            late = run.recording.readings[step.rows][(step.rows.stop - step.rows.start) // 2 :]
            spread = float(np.ptp(np.nanmean((late - offsets)[:, members], axis=0)))
            if spread > max(0.5 * step.drop.value, 1.5):
                spreads.append(spread)
        if len(spreads) > 1:
            parts.append(f"the {section}'s thermocouples differ by up to {max(spreads):.1f} K")
    return "; ".join(parts)


def _unzeroed(matters: bool) -> Callable[[Run], str]:
    def check(run: Run) -> str:
        if run.offsets is not None or not run.plateaus:
            return ""
        lowest = min(step.drop.value for step in run.plateaus)
        if (run.sensor_error > _NOTICEABLE * lowest and not run.error_is_given) != matters:
            return ""
        return (
            "there is no steady, isothermal stretch at zero power, so thermocouple offsets were "
            f"not taken out; the intervals allow {run.sensor_error:.2g} K for each"
        )

    return check


def _dried(run: Run) -> str:
    if run.dryout is None:
        return ""
    carried, failed = run.dryout.carried.power.value, run.dryout.power
    return f"dry-out at {failed:.4g} W, after {carried:.4g} W was carried"


def _not_dried(run: Run) -> str:
    if run.dryout or not run.carried:
        return ""
    return f"no dry-out up to {max(step.power.value for step in run.carried):.4g} W"


def _climbs(run: Run) -> str:
    if run.dryout or len(run.carried) < 3:
        return ""
    last = max(run.carried, key=lambda step: step.power.value)
    rise = last.resistance.ci95[0] / min(step.resistance.ci95[1] for step in run.carried)
    return (
        f"at {last.power.value:.4g} W the resistance is {rise:.2g} times its least"
        if rise > 1.5
        else ""
    )


def _oscillates(run: Run) -> str:
    steps = [step for step in run.plateaus if step.oscillates]
    return f"the temperature drop oscillates at {_powers(steps)}" if steps else ""


def _patched(run: Run) -> str:
    return f"{counted(run.patched, 'blank or spiking reading')} bridged" if run.patched else ""


def _no_liquid(run: Run) -> str:
    pipe = run.recording.pipe
    if pipe.lacks or pipe.fluid is None:
        return ""
    low, high = saturation_limits(pipe.fluid)
    steps = [step for step in run.carried if not low <= step.vapour_temperature <= high]
    text = f"{pipe.fluid} has properties from {low:.0f} to {high:.0f} K, which leaves out"
    return f"{text} {_powers(steps)}" if steps else ""


_LEFT_OUT = "Such a thermocouple is left out of its whole run, unless it is its section's last."
_ZERO = "Log some minutes with the heater off first, or give 'temperature_uncertainty'."
_CHECKS: tuple[tuple[str, str, Callable[[Run], str], str], ...] = (
    ("warning", "no-plateau", _no_plateau, "Hold each power until the temperatures stop changing."),
    (
        "warning",
        "not-isothermal",
        _not_isothermal,
        "A working heat pipe is nearly isothermal. This one has not started, or is blocked, or "
        "the thermocouples are listed under the wrong sections. Little of the heater's power may "
        "reach the condenser, so a drop over that power is not the pipe's resistance.",
    ),
    ("warning", "power-missing", _power_missing, "Those rows can give no resistance."),
    ("warning", "power-not-held", _not_stepped, "Only holds at constant power are used."),
    (
        "warning",
        "unsettled-step",
        _unsettled,
        "Such a step is not averaged and gives no resistance; the table 'unsettled' has its drift.",
    ),
    ("warning", "dead-thermocouple", _faulty("dead"), _LEFT_OUT),
    (
        "warning",
        "detached-thermocouple",
        _faulty("detached"),
        f"It seems detached, or sits where the pipe does not work. {_LEFT_OUT}",
    ),
    ("warning", "steps-lost", _lost, "They give no resistance."),
    (
        "warning",
        "thermocouples-disagree",
        _disagree,
        "Their mean is used. If one is at fault, name it under 'ignore'.",
    ),
    ("warning", "reversed-drop", _reversed, "Check that the two lists are not swapped."),
    ("warning", "no-zero-power", _unzeroed(matters=True), _ZERO),
    ("warning", "no-properties", _no_liquid, "Those plateaus are not used in the correlations."),
    ("info", "no-zero-power", _unzeroed(matters=False), ""),
    ("info", "dry-out", _dried, ""),
    ("info", "limit-not-reached", _not_dried, "The limit lies higher, by how much is unknown."),
    ("info", "resistance-rising", _climbs, "It rose by degrees, so no step is called dry-out."),
    ("info", "oscillation", _oscillates, "The plateau is the level about which it swings."),
    ("info", "readings-bridged", _patched, "Each was replaced from its neighbours in time."),
)
