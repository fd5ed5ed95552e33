"""What the reader should know about single curves. One finding covers all the runs it concerns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thermofit.results import Finding
from thermofit.studies.tga.heat import area_unit
from thermofit.studies.tga.reduction import Reduced
from thermofit.wording import listed

_BALANCE_ERROR = 0.01  # of the initial mass


@dataclass(frozen=True)
class _Check:
    level: Literal["info", "warning"]
    code: str
    applies: Callable[[Reduced], object]
    message: str  # {runs} stands for their names


def _gain(reduced: Reduced) -> float:
    """The largest lasting rise of mass before any cooling."""
    run = reduced.run
    stop = next((s.start for s in run.curve.segments if s.rate < 0 and s.start), run.last)
    mass = run.mass[: stop + 1]
    lasting = np.interp(run.time[: stop + 1] + 3 * run.smoothed.width, run.time[: stop + 1], mass)
    rise = np.minimum(mass, lasting) - np.minimum.accumulate(mass)
    return float(rise.max() - 4 * run.smoothed.noise)


def _is_unfinished(reduced: Reduced) -> bool:
    run = reduced.run
    closing = run.loss_rate[-max(2, run.time.size // 100) :].mean()
    ends_in_step = reduced.steps and reduced.steps[-1].end > 0.98 * run.last
    peaks = run.loss_rate[[step.peak for step in reduced.steps]]
    return bool(ends_in_step and closing > max(0.1 * peaks[-1], 0.02 * peaks.max()))


def _loses_between_steps(reduced: Reduced) -> bool:
    unseen = 1 - reduced.run.mass[-1] - sum(step.loss for step in reduced.steps)
    return bool(reduced.steps and unseen > 2 * _BALANCE_ERROR)


_CHECKS = (
    _Check(
        "warning",
        "no-mass-loss",
        lambda r: not r.steps,
        "No step of mass loss stands out in {runs}. For a heat-flow curve, use the kind 'dsc'.",
    ),
    _Check(
        "info",
        "mass-rebased",
        lambda r: r.run.rebased,
        "The mass in {runs} does not start at the sample's, so it is read as a change from that.",
    ),
    _Check(
        "warning",
        "mass-gain",
        lambda r: _gain(r) > _BALANCE_ERROR,
        "The mass rises by over 1 % in {runs}: buoyancy, drift or oxidation. The composition is "
        "uncertain by as much. Give an empty-pan run as 'blank'.",
    ),
    _Check(
        "info",
        "mass-below-zero",
        lambda r: -2 * _BALANCE_ERROR <= r.run.mass[-1] < -1e-4,
        "The mass ends a little below zero in {runs}, by drift or buoyancy. It is kept as read.",
    ),
    _Check(
        "warning",
        "mass-below-zero",
        lambda r: r.run.mass[-1] < -2 * _BALANCE_ERROR,
        "The mass ends over 2 % below zero in {runs}. It is kept as read, so the composition is "
        "wrong by at least as much. Tare again, or give an empty-pan run as 'blank'.",
    ),
    _Check(
        "warning",
        "step-unfinished",
        _is_unfinished,
        "Mass is still falling at the end of {runs}, so the last step is incomplete and the "
        "residue is too high. Heat further, or hold for longer.",
    ),
    _Check(
        "info",
        "loss-outside-steps",
        _loses_between_steps,
        "Over 2 % of the mass is lost outside the steps in {runs}. The composition counts it; "
        "set 'steps' to give it a step.",
    ),
    _Check(
        "info",
        "gas-change-inferred",
        lambda r: r.gas.inferred,
        "A step in {runs} starts in a way that heat alone does not explain, and is taken as char "
        "burning after a change of gas. Set 'gas_change' to move it, or to false.",
    ),
    _Check(
        "info",
        "carbonate-assumed",
        lambda r: r.carbonate and r.run.curve.settings.carbonate is None,
        "A step in {runs} lies where calcite decomposes, and is counted as its CO2. "
        "If the sample holds no carbonate, set carbonate: false.",
    ),
    _Check(
        "info",
        "atmosphere-unknown",
        lambda r: r.steps and r.gas.start is None and (r.composition.ash or 0) > 0.02,
        "The gas of {runs} is not stated, and the residue is listed as ash. In an inert gas it "
        "holds char too: set atmosphere: inert.",
    ),
    _Check(
        "info",
        "heat-uncalibrated",
        lambda r: r.steps and r.run.curve.heat_flow is not None and area_unit(r.run) != "J/kg",
        "The heat signal of {runs} is not a calibrated heat flow for a known mass and time, so no "
        "enthalpy is given. Heat effects compare only between runs on one instrument.",
    ),
    _Check(
        "info",
        "exo-unknown",
        lambda r: r.heats and not r.exo_known,
        "Nothing tells which way exotherms point in {runs}, so heat effects have no direction. "
        "Set exo: up or exo: down.",
    ),
)


def curve_findings(runs: Sequence[Reduced]) -> list[Finding]:
    findings = []
    for check in _CHECKS:
        if names := [run.name for run in runs if check.applies(run)]:
            message = check.message.format(runs=listed(names))
            findings.append(Finding(check.level, check.code, message))
    return findings
