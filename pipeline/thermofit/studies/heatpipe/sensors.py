"""Which thermocouples can be believed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.holds import sample_noise

MOST_OFFSET = 5.0  # K; beyond it a thermocouple is faulty, or the rig is not isothermal
NOT_A_HEAT_PIPE = 0.4  # a drop of this share of the evaporator's absolute temperature
_CLEAR = 1.0  # K; thermocouples nearer than this agree

Kind = Literal["dead", "detached"]


@dataclass(frozen=True)
class Fault:
    sensor: int
    kind: Kind
    cause: str
    holds: Array  # a mask of the holds that it spoils


def hold_levels(readings: Array, holds: Sequence[slice]) -> Array:
    """Each thermocouple over the last third of each hold; NaN where it mostly gave nothing."""
    levels = np.full((len(holds), readings.shape[1]), np.nan)
    for index, rows in enumerate(holds):
        late = readings[rows][2 * (rows.stop - rows.start) // 3 :]
        present = np.isfinite(late).mean(axis=0) > 0.5
        levels[index, present] = np.nanmean(late[:, present], axis=0)
    return levels


def dead_sensors(
    readings: Array, holds: Sequence[slice], levels: Array, sections: Array
) -> list[Fault]:
    """Those that give nothing, stand still while their neighbours move, or only crackle."""
    shape = levels.shape
    restless, noise = np.zeros(shape), np.zeros(shape)
    for index, rows in enumerate(holds):
        for sensor, column in enumerate(readings[rows][(rows.stop - rows.start) // 2 :].T):
            known = column[np.isfinite(column)]
            restless[index, sensor] = np.mean(np.diff(known) != 0) if len(known) > 11 else np.nan
            noise[index, sensor] = sample_noise(known)
    faults = []
    for sensor in range(shape[1]):
        peers = _peers(sections, sensor, np.isfinite(levels).sum(axis=0) > 0)
        others = peers if peers.size else np.delete(np.arange(shape[1]), sensor)
        frozen = (restless[:, sensor] == 0) & (row_medians(restless[:, others]) > 0.7)
        if not peers.size:
            frozen &= (restless[:, others] > 0.7).all(axis=1) & (row_medians(noise[:, others]) > 0)
        if peers.size or sections[sensor] == "evaporator":
            frozen |= _stuck(levels[:, sensor], row_medians(levels[:, others]))
        crackles = noise[:, sensor] > np.maximum(15 * noise[:, others].max(axis=1), _CLEAR)
        for cause, spoiled in (
            ("gives no reading", np.isnan(levels[:, sensor])),
            ("is frozen at one value", frozen),
            ("is far noisier than its neighbours", crackles & bool(peers.size)),
        ):
            if spoiled.any():
                faults.append(Fault(sensor, "dead", cause, spoiled))
                break
    return faults


def _stuck(own: Array, others: Array) -> Array:
    """The same value in successive holds, over which the others moved by several kelvin."""
    same = np.abs(np.diff(own)) < 1e-9
    stuck = np.zeros(len(own), dtype=bool)
    for stretch in np.split(np.arange(len(own)), np.flatnonzero(~same) + 1):
        stuck[stretch] = len(stretch) > 1 and np.ptp(others[stretch]) > 3 * _CLEAR
    return stuck


def detached_sensors(levels: Array, power: Array, sections: Array, live: Array) -> list[Fault]:
    """Those that do not follow their section. ``levels`` are zeroed, and NaN where dead."""
    faults: list[Fault] = []
    live = live.copy()
    while fault := next(iter(_suspects(levels, power, sections, live)), None):
        faults.append(fault)
        live[fault.sensor] = False
    return faults


def _suspects(levels: Array, power: Array, sections: Array, live: Array) -> list[Fault]:
    found: list[Fault] = []
    for sensor in np.flatnonzero(live).tolist():
        peers = levels[:, _peers(sections, sensor, live)]
        if not peers.size:
            continue
        rest = live & (np.arange(len(live)) != sensor)
        hot, cold = (
            row_medians(levels[:, rest & (sections == s)]) for s in ("evaporator", "condenser")
        )
        drop = np.where((power > 0) & (abs(hot - cold) < NOT_A_HEAT_PIPE * hot), hot - cold, np.nan)
        if np.isfinite(drop).sum() <= 0.5 * np.sum(power > 0):
            continue  # along a pipe that is not working, neighbours need not agree
        own = levels[:, sensor]
        apart = _stands_apart(own, peers, drop)
        if sections[sensor] == "evaporator":
            # One that turns hot on the way up is not faulty: that is how dry-out begins.
            always = apart[np.isfinite(drop)].mean() > 0.8
            spoiled = _reads_low(own, peers, cold, power, drop) | (apart & always)
        else:
            spoiled = apart | _ignores_power(own, row_medians(peers), drop)
        if spoiled.any():
            gap = (own - row_medians(peers))[spoiled]
            worst = gap[np.nanargmax(np.abs(gap))]
            side = "above" if worst > 0 else "below"
            cause = f"reads up to {abs(worst):.1f} K {side} its neighbours"
            found.append(Fault(sensor, "detached", cause, spoiled))
    return found


def _stands_apart(own: Array, peers: Array, drop: Array) -> Array:
    """Far from two or more neighbours that agree among themselves."""
    gap = np.abs(own - row_medians(peers))
    agree = (peers.shape[1] > 1) & (np.ptp(peers, axis=1) < gap / 3)
    return np.asarray(agree & (gap > np.maximum(0.35 * np.abs(drop), _CLEAR)))


def _reads_low(own: Array, peers: Array, cold: Array, power: Array, drop: Array) -> Array:
    """Cooler than the rest of the evaporator, and not because the rest is drying out."""
    reference = row_medians(peers) if peers.shape[1] > 2 else peers.min(axis=1)
    gap = reference - own
    spoiled = np.zeros(len(own), dtype=bool)
    shares: list[float] = []
    lowest, before = np.inf, np.nan
    for hold in np.flatnonzero(np.isfinite(gap) & (drop > 0)):
        theirs, mine = (np.array([reference[hold], own[hold]]) - cold[hold]) / power[hold]
        share = gap[hold] / drop[hold]
        drying = theirs > 1.15 * lowest and not mine < 0.7 * before
        slipped = len(shares) > 1 and share - np.median(shares[-3:]) > 0.15
        spoiled[hold] = not drying and (
            (share > 0.35 and gap[hold] > _CLEAR) or (slipped and gap[hold] > _CLEAR / 2)
        )
        if not spoiled[hold]:
            shares.append(share)
            before = mine
        if drop[hold] > _CLEAR:
            lowest = min(lowest, theirs)
    return spoiled


def _ignores_power(own: Array, others: Array, drop: Array) -> Array:
    """Barely moving over successive holds, as a thermocouple that hangs in the air does."""
    lags = np.abs(np.diff(own)) < 0.35 * np.abs(np.diff(others))
    spoiled = np.zeros(len(own), dtype=bool)
    for stretch in np.split(np.arange(len(own)), np.flatnonzero(~lags) + 1):
        missed = np.ptp((others - own)[stretch])
        typical = row_medians(np.abs(drop[stretch])[None, :])[0]
        spoiled[stretch] = len(stretch) > 2 and missed > np.maximum(0.1 * typical, _CLEAR)
    return spoiled


def _peers(sections: Array, sensor: int, live: Array) -> Array:
    alike = np.flatnonzero(live & (sections == sections[sensor]))
    return alike[alike != sensor]


def row_medians(values: Array) -> Array:
    """The median of each row's finite values; NaN where it has none."""
    rows = [row[np.isfinite(row)] for row in values]
    return np.array([np.median(row) if row.size else np.nan for row in rows])
