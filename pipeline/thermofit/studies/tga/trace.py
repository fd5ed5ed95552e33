"""All runs of a series on one array of nodes, where reactions and their slopes are cheap."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import gas_constant

from thermofit.arrays import Array
from thermofit.models.decomposition import Reaction, logarithmic_mean
from thermofit.studies.tga.conversion import Converted

POINTS = 96  # of each run that are fitted
_LEAD_IN = 16  # nodes before the window, where a reaction may already have begun
_SUBSTEPS = 3
_SEEN = slice(_LEAD_IN, None, _SUBSTEPS)
_NUDGE = 1e-6


@dataclass(frozen=True)
class Trace:
    """Arrays of runs by nodes. Only every third node within the window is observed."""

    intervals: Array  # s, between nodes
    coldness: Array  # 1/RT
    time: Array  # s, of the observed nodes, like the rest
    temperature: Array
    conversion: Array
    rate: Array
    warmer: Array  # how conversion moves if a whole run is warmer, scaled to unit length
    complete: Array  # of each run
    programmes: Array  # of each run

    def subset(self, runs: Array) -> "Trace":
        return Trace(**{name: values[runs] for name, values in vars(self).items()})

    def reduced_time(self, reaction: Reaction) -> Array:
        return self._summed(self._gains(reaction))

    def converted(self, reactions: Sequence[Reaction]) -> Array:
        """The share of all possible loss, which may not be reached within the window."""
        return np.sum([r.share * r.conversion(self.reduced_time(r)) for r in reactions], axis=0)

    def predict(self, reactions: Sequence[Reaction]) -> Array:
        """Conversion scaled as the data are: by the loss between the ends of the window."""
        gained = _since_start(self.converted(reactions))
        return gained / self._whole(gained)

    def slopes(self, reactions: Sequence[Reaction]) -> Array:
        """Of ``predict``: for each reaction in turn, against E, ln A, share and exponents."""
        columns, total = [], np.zeros(self.time.shape)
        middle = (self.coldness[:, 1:] + self.coldness[:, :-1]) / 2
        for reaction in reactions:
            gains = self._gains(reaction)
            reduced = self._summed(gains)
            done = reaction.conversion(reduced)
            by_log = (reaction.conversion(reduced * (1 + _NUDGE)) - done) / _NUDGE * reaction.share
            by_energy = -by_log * self._summed(gains * middle) / np.maximum(reduced, 1e-300)
            columns += [by_energy, by_log, done]
            for step in _NUDGE * np.eye(len(reaction.exponents)):
                nudged = replace(reaction, exponents=tuple(reaction.exponents + step))
                columns.append((nudged.conversion(reduced) - done) / _NUDGE * reaction.share)
            total += reaction.share * done
        moved, gained = _since_start(np.array(columns)), _since_start(total)
        whole = self._whole(gained)
        return ((moved - gained / whole * self._whole(moved)) / whole).reshape(len(columns), -1).T

    def _gains(self, reaction: Reaction) -> Array:
        log_rate = np.clip(reaction.log_factor - reaction.energy * self.coldness, -300, 300)
        return logarithmic_mean(log_rate) * self.intervals

    def _summed(self, gains: Array) -> Array:
        return np.cumsum(gains, axis=1)[:, _LEAD_IN - 1 :: _SUBSTEPS]

    def _whole(self, gained: Array) -> Array:
        ends = gained[..., -1:]
        shared = ends[..., self.complete, :].mean(axis=-2, keepdims=True)
        return np.where(self.complete[:, None], ends, shared) + 1e-12


def trace_of(runs: Sequence[Converted], energy: float) -> Trace:
    """``energy`` is a rough activation energy, in J/mol."""
    nodes = np.array([_nodes(run) for run in runs])
    temperature = np.array(
        [
            np.interp(at, run.reduced.run.time, run.reduced.run.temperature)
            for at, run in zip(nodes, runs, strict=True)
        ]
    )

    def observed(quantity: str) -> Array:
        return np.array(
            [
                np.interp(at[_SEEN], run.progress.time, getattr(run.progress, quantity))
                for at, run in zip(nodes, runs, strict=True)
            ]
        )

    coldness = 1 / (gas_constant * temperature)
    pace = np.exp(-energy * (coldness - coldness.min()))
    memory = np.cumsum(pace * np.gradient(nodes, axis=1), axis=1) / pace  # s
    warmer = observed("rate") * (memory / temperature**2)[:, _SEEN]
    return Trace(
        np.diff(nodes),
        coldness,
        nodes[:, _SEEN],
        temperature[:, _SEEN],
        observed("conversion"),
        observed("rate"),
        warmer / np.linalg.norm(warmer, axis=1, keepdims=True),
        np.array([run.complete for run in runs]),
        np.array([run.programme for run in runs]),
    )


def _nodes(run: Converted) -> Array:
    """Times that are evenly spaced along the curve, so that steep parts get their share."""
    progress, whole = run.progress, run.reduced.run
    within = _along(
        progress.time,
        (POINTS - 1) * _SUBSTEPS + 1,
        2 * progress.conversion / max(progress.conversion.max(), 1e-9),
        _warmth(progress.temperature),
    )
    before = slice(0, run.first + 1)
    lead_in = _along(whole.time[before], _LEAD_IN + 1, 3 * _warmth(whole.temperature[before]))
    return np.r_[lead_in[:-1], within]


def _warmth(temperature: Array) -> Array:
    return temperature / max(np.ptp(temperature), 100.0)


def _along(time: Array, count: int, *measures: Array) -> Array:
    path = 0.5 * (time - time[0]) / (np.ptp(time) or 1.0)
    path = path + sum(np.maximum.accumulate(measure) for measure in measures)
    return np.interp(np.linspace(path[0], path[-1], count), path, time)


def _since_start(values: Array) -> Array:
    return values - values[..., :1]
