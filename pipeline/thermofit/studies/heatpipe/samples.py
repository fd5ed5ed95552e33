"""The measured points that each correlation is refitted to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import isfinite, sqrt

from thermofit.models.heatpipe import published_regime
from thermofit.models.heatpipe_correlations import CORRELATIONS, RESISTANCE_LOADS, Correlation
from thermofit.models.heatpipe_duty import Duty
from thermofit.studies.heatpipe.estimate import Estimate
from thermofit.studies.heatpipe.pipe import Pipe
from thermofit.studies.heatpipe.regimes import Regimes
from thermofit.studies.heatpipe.run import Run, Step

MOST_ERROR = 0.1  # a point known worse than this share would only add noise
_WIDEST = 1.6  # of the first power that failed over the last carried, for a usable limit
_WITH_TILT = ("tilt", "resistance_tilted")


@dataclass(frozen=True)
class Sample:
    duty: Duty
    observed: float
    pipe: str
    place: str


def regime_of(run: Run, step: Step, regimes: Regimes | None) -> str | None:
    """By the run's own borders, else by the published ones."""
    pipe = run.recording.pipe
    if step.dry:
        return "dry-out"
    if regimes is not None:
        return regimes.at(step.power.value)
    if not (pipe.fluid and pipe.profile and pipe.evaporator_area):
        return None
    return published_regime(pipe.fluid, step.power.value / pipe.evaporator_area)


def collect(runs: Sequence[Run], regimes: Mapping[str, Regimes]) -> dict[str, list[Sample]]:
    names = _pipe_names([run.recording.pipe for run in runs])
    found: dict[str, list[Sample]] = {name: [] for name in CORRELATIONS}
    for run, pipe in zip(runs, names, strict=True):
        for name, duty, value in _measured(run, regimes.get(run.name)):
            if _suits(CORRELATIONS[name], duty, value):
                place = f"{run.name} at {duty.power:.4g} W"
                found[name].append(Sample(duty, value.value, pipe, place))
    for name in _WITH_TILT:
        if all(sample.duty.is_level for sample in found[name]):
            found[name] = []
    return found


def _suits(correlation: Correlation, duty: Duty, value: Estimate) -> bool:
    known = value.error < MOST_ERROR * value.value
    return (
        known
        and correlation.applies(duty)
        and all(map(isfinite, correlation.groups(duty).values()))
    )


def _measured(run: Run, regimes: Regimes | None) -> Iterator[tuple[str, Duty, Estimate]]:
    pipe, dryout = run.recording.pipe, run.dryout
    # The limit lies between the last power carried and the first that failed.
    limit = dryout and sqrt(dryout.carried.power.value * dryout.power)
    for step in run.carried:
        duty = pipe.duty(step.power.value, step.vapour_temperature)
        if duty is None:
            continue
        if not limit or RESISTANCE_LOADS[0] <= duty.power / limit <= RESISTANCE_LOADS[1]:
            yield from (
                (name, duty, step.resistance) for name in ("resistance", "resistance_tilted")
            )
        heated = film_coefficient(step, step.evaporator_drop, duty.evaporator_area)
        if heated and (regime := regime_of(run, step, regimes)):
            yield regime, duty, heated
        if cooled := film_coefficient(step, step.condenser_drop, duty.condenser_area):
            yield from (
                (name, duty, cooled) for name in ("condensation", "condensation_omega", "tilt")
            )
        if dryout and limit and step is dryout.carried and dryout.power < _WIDEST * duty.power:
            at_limit = replace(duty, power=limit)
            yield "capacity", at_limit, Estimate(limit * duty.effective_length)
            yield "flux_limit", at_limit, Estimate(at_limit.evaporator_flux)


def film_coefficient(step: Step, drop: Estimate | None, area: float | None) -> Estimate | None:
    if drop is None or area is None or drop.value <= 0:
        return None
    return step.power.over(drop).over(Estimate(area))


def _pipe_names(pipes: Sequence[Pipe]) -> list[str]:
    """An unnamed run is taken for a pipe with the same profile, fluid and lengths, if any."""
    kinds = [(pipe.profile, pipe.fluid, pipe.lengths) for pipe in pipes]
    named = {kind: pipe.name for pipe, kind in zip(pipes, kinds, strict=True) if pipe.name}
    return [
        pipe.name or named.get(kind) or f"pipe {kinds.index(kind) + 1}"
        for pipe, kind in zip(pipes, kinds, strict=True)
    ]
