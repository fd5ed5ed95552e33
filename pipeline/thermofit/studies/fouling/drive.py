"""The log's blocks as the time steps of the channel model."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.models.fouling import Deposition
from thermofit.models.plate_channel import Channel, Inlets, Rating, foul_along, rate
from thermofit.studies.fouling.baseline import inlets_of
from thermofit.studies.fouling.course import Course
from thermofit.studies.fouling.laws import Values
from thermofit.studies.fouling.settings import Deposit

MOST_GAPS = 3
MOST_LEFTOVERS = 3  # each costs as much time as a constant; beyond it, all cleanings share one


@dataclass(frozen=True)
class Drive:
    channel: Channel
    inlets: Inlets
    durations: Array
    openings: Array  # the first step of each cycle
    leftovers: Sequence[str | None]  # the unknown share of the deposit that each one inherits
    logged: Array  # the step of each block; the other steps bridge gaps

    def run(self, values: Values) -> Rating:
        kept = np.ones(len(self.durations))
        kept[self.openings] = [values[name] if name else 0.0 for name in self.leftovers]
        deposition = Deposition(*(values[name] for name in ("A_m", "b", "B_m", "E")))
        return foul_along(self._scaled(values), deposition, self.inlets, self.durations, kept)

    def rating(
        self, values: Values, inlets: Inlets | None = None, rf: Array | float = 0.0
    ) -> Rating:
        """The steady state under a given deposit: by default clean, at every step's inlets."""
        return rate(self._scaled(values), inlets or self.inlets, rf)

    def continued(self, inlets: Inlets, durations: Array) -> "Drive":
        """With further steps at one set of inlets."""
        pairs = zip(astuple(self.inlets), astuple(inlets), strict=True)
        longer = Inlets(*(np.r_[past, np.repeat(new, len(durations))] for past, new in pairs))
        return replace(self, inlets=longer, durations=np.r_[self.durations, durations])

    def misbridged(self) -> list["Drive"]:
        """For each long gap, the drive with the cold flow there off by its likely error.

        That error is how far the same interpolation misses over stretches that were logged.
        """
        flow = np.log(self.inlets.cold_flow[self.logged])
        spans = self.durations / np.median(self.durations[self.logged])
        spans[self.logged] = 0.0
        drives = []
        for step in np.argsort(-spans, kind="stable")[:MOST_GAPS]:
            if spans[step] > 0.5 and len(flow) > 8:
                width = int(np.clip(round(spans[step]), 1, len(flow) // 4))
                bridge = np.r_[0.5, np.full(width, -1 / width), 0.5]
                changed = self.inlets.cold_flow.copy()
                changed[step] *= np.exp(np.std(np.convolve(flow, bridge, "valid")))
                drives.append(replace(self, inlets=replace(self.inlets, cold_flow=changed)))
        return drives

    def _scaled(self, values: Values) -> Channel:
        return replace(self.channel, nu_factor=values["nu_factor"])


def channel_of(course: Course, deposit: Deposit) -> Channel:
    parts = course.apparatus
    assert parts.plate is not None
    return Channel(parts.plate, parts.hot, parts.cold, deposit.conductivity, cells=deposit.cells)


def drive_of(course: Course, blocks: Array, deposit: Deposit) -> Drive:
    """Each block is a step centred on its own time, so that it is modelled where it was logged."""
    age, opens = course.running_age[blocks], course.opens_cycle[blocks]
    since = np.where(opens, 2 * age, np.diff(age, prepend=0.0))
    until = np.where(np.r_[opens[1:], True], since, np.roll(since, -1))
    half = np.maximum(np.minimum(since, until), 0.0) / 2
    gap = np.maximum(age - half - np.where(opens, 0.0, np.roll(age + half, 1)), 0.0)
    bridged = gap > 0.1 * np.median(half)
    logged = np.cumsum(1 + bridged) - 1
    durations = np.zeros(logged[-1] + 1)
    durations[logged] = 2 * half + gap * ~bridged
    durations[logged[bridged] - 1] = gap[bridged]

    def stretched(column: Array) -> Array:
        own = column[blocks]
        values = np.repeat(own, 1 + bridged)
        values[logged[bridged] - 1] = np.where(opens, own, (own + np.roll(own, 1)) / 2)[bridged]
        return values

    inlets = Inlets(*map(stretched, asdict(inlets_of(course.blocks)).values()))
    leftovers = _leftovers(course, course.cycle[blocks][opens])
    openings = (logged - bridged)[opens]
    return Drive(channel_of(course, deposit), inlets, durations, openings, leftovers, logged)


def _leftovers(course: Course, cycles: Array) -> list[str | None]:
    cleaned = [cycle for cycle in cycles[1:] if not course.cycles.opens_run[cycle]]
    shared = len(cleaned) > MOST_LEFTOVERS
    return [None if c not in cleaned else "left" if shared else f"left_{c + 1}" for c in cycles]
