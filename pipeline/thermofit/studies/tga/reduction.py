"""Everything that one curve tells by itself."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from thermofit.studies.shared.curves import Curve
from thermofit.studies.shared.segments import Segment
from thermofit.studies.tga import composition
from thermofit.studies.tga.atmosphere import Atmosphere, atmosphere_of
from thermofit.studies.tga.heat import Heat, area_unit, heat_between
from thermofit.studies.tga.steps import Step, find_steps, measure_step, smallest_loss
from thermofit.studies.tga.thermogram import Thermogram, thermogram

Process = Literal["drying", "decomposition", "carbonate", "burn-off"]

_MOSTLY = 0.7


@dataclass(frozen=True, eq=False)
class Reduced:
    run: Thermogram
    steps: tuple[Step, ...]
    dry: int  # the row at which drying is over
    gas: Atmosphere
    carbonate: tuple[int, int] | None  # its first and last row
    heats: tuple[Heat, ...] = ()
    exo_known: bool = False

    @property
    def name(self) -> str:
        return self.run.curve.name

    def process(self, step: Step) -> Process:
        if step.peak < self.dry:
            return "drying"
        if self.carbonate and self.carbonate[0] <= step.peak <= self.carbonate[1]:
            return "carbonate"
        after_change = self.gas.change is not None and step.peak >= self.gas.change
        return "burn-off" if after_change else "decomposition"

    @property
    def main_steps(self) -> Sequence[Step]:
        """The steps between drying and any change of gas; failing those, all steps."""
        change = self.gas.change or self.run.last + 1
        return [step for step in self.steps if self.dry <= step.peak < change] or self.steps

    def fastest(self, steps: Sequence[Step]) -> Step | None:
        """The step with the highest peak, among those that are not small beside the others."""
        least = max((step.loss for step in steps), default=0) / 4
        large = [step for step in steps if step.loss >= least]
        return max(large, key=lambda step: self.run.loss_rate[step.peak], default=None)

    @cached_property
    def programme(self) -> Segment:
        """The ramp that loses most mass, or the hold if the loss is mostly in holds."""
        segments = self.run.curve.segments
        if not self.steps:
            return self.run.curve.ramp or segments[0]
        losses = np.array([self.loss_in(segment) for segment in segments])
        held = np.array([not segment.rate for segment in segments])
        hold, ramp = (segments[np.where(held == h, losses, -np.inf).argmax()] for h in (1, 0))
        time, share = self.run.time, losses[held].sum() / max(losses.sum(), 1e-9)
        reacting = time[min(hold.stop - 1, self.main_steps[-1].end)] - time[hold.start]
        only_heats_up = share > 1 - _MOSTLY and reacting > np.ptp(time[ramp.rows])
        return hold if held.any() and (share > _MOSTLY or only_heats_up) else ramp

    def loss_in(self, segment: Segment) -> float:
        """The part of the main steps' loss that falls in a segment."""
        first, last = self.main_steps[0].start, self.main_steps[-1].end
        start, stop = np.clip((segment.start, segment.stop), first, last)
        return float(self.run.mass[start] - self.run.mass[stop])

    @cached_property
    def composition(self) -> composition.Composition:
        if not self.steps:
            return composition.Composition()
        return composition.composition_of(self.run, self.dry, self.carbonate, self.gas)

    def heat_of(self, step: Step) -> float:
        """Per initial mass; positive if given off, where the direction is known."""
        heat = next(heat for heat in self.heats if heat.holds(step.start, step.end))
        return heat.area(step.start, step.end)


def reduce(curve: Curve) -> Reduced:
    run = thermogram(curve)
    steps = find_steps(run)
    gas = atmosphere_of(run, steps)
    if gas.change is not None and curve.settings.steps is None:
        steps = _parted(run, steps, gas.change)
    dry = composition.dry_row(run, steps)
    drying = [step for step in steps if step.peak < dry]
    if drying[1:] and curve.settings.steps is None:
        steps = [measure_step(run, drying[0].start, drying[-1].end), *steps[len(drying) :]]
    reduced = Reduced(run, tuple(steps), dry, gas, composition.carbonate_rows(run, steps, gas))
    return _with_heats(reduced) if area_unit(run) and steps else reduced


def _parted(run: Thermogram, steps: Sequence[Step], row: int) -> list[Step]:
    """No step spans a change of gas."""
    parts = []
    for step in steps:
        if step.start < row < step.end:
            halves = measure_step(run, step.start, row), measure_step(run, row, step.end)
            parts += [half for half in halves if half.loss >= smallest_loss(run)]
        else:
            parts.append(step)
    return parts


def _with_heats(reduced: Reduced) -> Reduced:
    """Touching steps of one process share a baseline, as the signal does not return between."""
    spans: list[tuple[Process, int, int]] = []
    for step in reduced.steps:
        process = reduced.process(step)
        if spans and spans[-1][0] == process and spans[-1][2] == step.start:
            spans[-1] = (process, spans[-1][1], step.end)
        else:
            spans.append((process, step.start, step.end))
    run = reduced.run
    sign = {"up": 1.0, "down": -1.0, None: None}[run.curve.exo]
    if sign is None and spans[0][0] == "drying" and reduced.steps[0].loss > 0.03:
        _, start, end = spans[0]
        sign = -np.sign(heat_between(run, start, end, 1.0).area(start, end))  # drying takes heat
    heats = tuple(heat_between(run, start, end, sign or 1.0) for _, start, end in spans)
    return replace(reduced, heats=heats, exo_known=bool(sign))
