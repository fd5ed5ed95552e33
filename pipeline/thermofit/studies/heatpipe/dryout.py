"""The step at which the evaporator dried out."""

from collections.abc import Sequence
from dataclasses import replace
from math import log

import numpy as np

from thermofit.studies.heatpipe.run import DryOut, Run, Step

JUMP = 1.25  # of the resistance from one step to the next, beyond its trend
RUNAWAY = 1.12  # is enough for a drop that is still climbing, where no step jumps
HOT_SPOT = 1.6  # the jump for a single thermocouple, as dry-out starts at the far end
_SURE = 1.5


def find_dryout(run: Run) -> Run:
    """``run`` with its dry-out, and with the steps in which it was dry marked so."""
    return _first_failure(run, JUMP) or _first_failure(run, RUNAWAY) or run


def _first_failure(run: Run, while_rising: float) -> Run | None:
    steps = run.steps
    for index, step in enumerate(steps):
        earlier = [each for each in steps[:index] if each.is_plateau]
        earlier.sort(key=lambda each: each.heater_power)
        if not earlier or step.heater_power < 1.005 * earlier[-1].heater_power:
            continue
        carried = earlier[-1]
        rising = not step.settled and step.drift > 0.03 * step.drop.value
        allowed = _allowed(earlier, step, while_rising if rising else JUMP)
        if _fails(step, carried, allowed, run.sensor_error) and _lasts(steps[index:], carried):
            marked = [
                replace(each, dry=each is step or _is_dry(each, step, earlier))
                for each in steps[index:]
            ]
            dryout = DryOut(carried, marked[0])
            return replace(run, steps=(*steps[:index], *marked), dryout=dryout)
    return None


def _ratio(step: Step, reference: Step) -> float:
    return step.drop.value / reference.drop.value * reference.heater_power / step.heater_power


def _spot_ratio(step: Step, reference: Step) -> float:
    powers = step.heater_power / reference.heater_power
    return float(np.max(step.spots / np.maximum(reference.spots, reference.drop.value)) / powers)


def _allowed(earlier: Sequence[Step], step: Step, jump: float) -> float:
    """The rise in resistance that the transition regime could explain."""
    stride = log(step.heater_power / earlier[-1].heater_power)
    lower = [each for each in earlier if each.heater_power < 0.99 * earlier[-1].heater_power]
    if not lower:
        return max(2.0, float(np.exp(0.7 * stride)))
    slope = log(_ratio(earlier[-1], lower[-1])) / log(
        earlier[-1].heater_power / lower[-1].heater_power
    )
    trend = jump * np.exp(np.clip(slope, 0, 1.5) * stride)
    return float(max(trend, jump / JUMP * np.exp(0.7 * stride)))


def _fails(step: Step, carried: Step, allowed: float, sensor_error: float) -> bool:
    powers = step.heater_power / carried.heater_power
    excess = step.drop.value - powers * carried.drop.value
    doubt = 5 * powers * carried.noise + 4 * sensor_error * (powers - 1) + 0.2
    if step.evaporator_drop and carried.evaporator_drop:
        own = step.evaporator_drop.value - powers * carried.evaporator_drop.value
        if own < 0.25 * excess:  # a rise in the condenser is flooding or gas, not dry-out
            return False
    hottest = float(np.max(step.spots - powers * carried.spots))
    spot = _spot_ratio(step, carried) > allowed * HOT_SPOT / JUMP and hottest > 2 * doubt + 1.0
    return spot or (_ratio(step, carried) > allowed and excess > doubt)


def _lasts(steps: Sequence[Step], carried: Step) -> bool:
    """A pipe that goes on to carry more, at its old resistance or nearly, had not dried out."""
    failed = steps[0]
    higher = [s for s in steps[1:] if s.is_plateau and s.heater_power > 0.995 * failed.heater_power]
    for step in higher:
        worst = max(_ratio(step, carried), _spot_ratio(step, carried) * JUMP / HOT_SPOT)
        if worst < JUMP or (not failed.settled and worst < min(_SURE, _ratio(failed, carried))):
            return False
    mild = failed.settled and max(_ratio(failed, carried), _spot_ratio(failed, carried)) < _SURE
    return not (mild and higher and _ratio(higher[0], failed) < 1.1)


def _is_dry(step: Step, failed: Step, earlier: Sequence[Step]) -> bool:
    """On the way down, a pipe stays dry until its resistance is back."""
    if step.heater_power > 0.995 * failed.heater_power:
        return True
    nearest = min(earlier, key=lambda each: abs(log(each.heater_power / step.heater_power)))
    return _ratio(step, nearest) > JUMP
