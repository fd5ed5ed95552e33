"""Moisture, and the dry sample's organics, fixed carbon, carbonate and ash."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from thermofit.models.decomposition import CALCITE_PER_CO2
from thermofit.studies.tga.atmosphere import Atmosphere
from thermofit.studies.tga.steps import Step
from thermofit.studies.tga.thermogram import Thermogram
from thermofit.units import ZERO_CELSIUS

_DRYING_PEAK = 150 + ZERO_CELSIUS
_DRYING_END = 260 + ZERO_CELSIUS
_DRY = 110 + ZERO_CELSIUS
_CARBONATE_PEAK = (640 + ZERO_CELSIUS, 900 + ZERO_CELSIUS)
_CARBONATE_HALF_WIDTH = 110.0  # K from onset to peak; calcite's step is sharper than this
_LEAST_DRY_MASS = 0.02


@dataclass(frozen=True)
class Composition:
    """Moisture is a fraction of the initial mass, and all else of the dry mass."""

    moisture: float | None = None
    organics: float | None = None  # volatiles and fixed carbon together
    volatiles: float | None = None
    fixed_carbon: float | None = None
    carbon_dioxide: float | None = None
    carbonate: float | None = None  # as CaCO3
    ash: float | None = None
    char: float | None = None  # what an inert gas leaves: fixed carbon and ash together


def dry_row(run: Thermogram, steps: Sequence[Step]) -> int:
    """Where drying is over: the end of a drying hold or step, or else at 110 °C."""
    if run.curve.settings.drying_end:
        return run.row_at(run.curve.settings.drying_end)
    hold_ends = [
        segment.stop - 1
        for segment in run.curve.segments
        if not segment.rate
        and 80 + ZERO_CELSIUS < segment.temperature < _DRYING_PEAK + 5
        and run.temperature[: segment.stop].max() < _DRYING_PEAK + 15
        and run.temperature.max() > segment.temperature + 50
        and run.time[segment.stop - 1] - run.time[segment.start] > 120
    ]
    if hold_ends:
        return hold_ends[-1]
    cool = run.first_at(_DRYING_PEAK)
    drying = [s for s in steps if s.peak < cool and run.temperature[s.end] < _DRYING_END]
    later = [step.start for step in steps if step not in drying]
    return max([min([run.first_at(_DRY), *later]), *(step.end for step in drying)])


def carbonate_rows(
    run: Thermogram, steps: Sequence[Step], gas: Atmosphere
) -> tuple[int, int] | None:
    """The last step, if it lies where calcite decomposes and leaves enough residue for its lime."""
    ends = run.curve.settings.carbonate
    if ends is not None:
        rows = sorted(run.row_at(end) for end in ends)
        return (rows[0], rows[1]) if rows else None
    burnt = [step for step in steps if gas.change is not None and step.peak >= gas.change][:1]
    for step in reversed(steps):
        if (
            step not in burnt
            and step.onset_temperature is not None
            and _CARBONATE_PEAK[0] < step.peak_temperature < _CARBONATE_PEAK[1]
            and step.peak_temperature - step.onset_temperature < _CARBONATE_HALF_WIDTH
            and _stands_alone(run, step)
            and run.mass[-1] > 0.9 * (CALCITE_PER_CO2 - 1) * step.loss
        ):
            return step.start, step.end
    return None


def _stands_alone(run: Thermogram, step: Step) -> bool:
    """A bump on the tail of charring is mostly that tail."""
    lead = max(2, (step.peak - step.start) // 5)
    before = run.loss_rate[step.start : step.start + lead].mean()
    return bool(before < 0.3 * run.loss_rate[step.peak])


def composition_of(
    run: Thermogram, dry: int, carbonate: tuple[int, int] | None, gas: Atmosphere
) -> Composition:
    """What the run cannot tell stays None."""
    began_wet = run.temperature[0] < _DRY or dry > 0
    moisture = max(0.0, 1 - float(run.mass[dry])) if began_wet else None
    if run.mass[dry] < _LEAST_DRY_MASS:
        return Composition()
    if run.temperature.max() < 300 + ZERO_CELSIUS:
        return Composition(moisture)
    mass = run.mass / run.mass[dry]
    dioxide = float(mass[carbonate[0]] - mass[carbonate[1]]) if carbonate else 0.0
    residue = float(mass[-1])
    organics = 1 - residue - dioxide
    parts = Composition(moisture, organics, ash=residue)
    if carbonate or run.temperature.max() > 800 + ZERO_CELSIUS:
        parts = replace(parts, carbon_dioxide=dioxide, carbonate=dioxide * CALCITE_PER_CO2)
    if gas.change is not None:
        before_change = dioxide if carbonate and sum(carbonate) / 2 < gas.change else 0.0
        volatiles = 1 - float(mass[gas.change]) - before_change
        return replace(parts, volatiles=volatiles, fixed_carbon=organics - volatiles)
    if gas.start == "inert":
        return replace(parts, organics=None, volatiles=organics, ash=None, char=residue)
    return parts
