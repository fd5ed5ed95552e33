"""Find the number of parallel reactions, their forms and their starting values.

This is a screening of some hundred schemes. The one that wins is then fitted in full.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.constants import gas_constant

from thermofit.arrays import Array
from thermofit.fitting.selection.criteria import information_criteria
from thermofit.fitting.selection.names import Criterion
from thermofit.models.decomposition import Reaction
from thermofit.studies.tga.trace import POINTS, Trace

MOST_REACTIONS = 4
ENERGY_BOUNDS = (1e4, 1e6)  # J/mol
STRETCHES = 12  # of one programme's curve, that count as independent points

_EXPONENTS = {  # start, lowest, highest
    "nth_order": ((1.2, 0.0, 30.0),),
    "avrami_erofeev": ((1.0, 0.2, 8.0),),
    "power_law": ((1.0, 0.2, 8.0),),
    "sestak_berggren": ((1.0, 0.0, 30.0), (0.0, -3.0, 0.97)),
}
_ORDERS = {"first_order": 1.0, "contracting_area": 1 / 2, "contracting_volume": 2 / 3}
_FINEST_MISFIT = 2e-4  # of conversion; no balance tells schemes apart below this
_SHIFT_WEIGHT = 0.3  # of a whole run's shift in temperature, which thermometers cause
_SMALLEST_SHARE = 0.02
_WORTH_A_REACTION = 0.75  # the misfit with it, over the misfit without it
_WORTH_A_LOOK = 0.92  # the same, before any form but nth order is tried
_ENERGY_SCALE = 1e4


@dataclass(frozen=True)
class Scheme:
    reactions: tuple[Reaction, ...]  # in the order in which they pass half conversion
    misfits: Array  # root mean square in each stretch of each programme
    sound: bool  # every reaction has a fair share, is mostly seen, and is clear of its bounds

    @property
    def forms(self) -> tuple[str, ...]:
        return tuple(reaction.form for reaction in self.reactions)

    @property
    def size(self) -> int:
        return sum(3 + len(reaction.exponents) for reaction in self.reactions) - 1

    @property
    def misfit(self) -> float:
        return float(np.sqrt(np.mean(self.misfits**2)))

    def score(self, by: Criterion) -> float:
        count = self.misfits.size
        scores = information_criteria(np.array([count * self.misfit**2]), np.r_[self.size], count)
        return float(np.nan_to_num(scores[by][0], nan=np.inf))


def exponent_bounds(form: str) -> list[tuple[float, float]]:
    return [(low, high) for _, low, high in _EXPONENTS.get(form, ())]


@dataclass(frozen=True)
class Search:
    trace: Trace
    levels: Array  # of conversion
    energies: Array  # J/mol at the levels, to start from
    forms: Sequence[str]
    by: Criterion

    def schemes(self, count: int | None) -> list[Scheme]:
        """The rivals, with ``count`` reactions or else with as many as earn their place."""
        rivals = [self._fit([self._place(form, 0.5, 1.0)]) for form in self.forms]
        best = closest = self._best(rivals)
        for number in range(2, (count or MOST_REACTIONS) + 1):
            if not count and closest.misfit * _WORTH_A_REACTION < _FINEST_MISFIT:
                break
            trials = [self._fit(start, 20) for start in self._starts(closest, number)]
            if not count and min(t.misfit for t in trials) > _WORTH_A_LOOK * closest.misfit:
                break
            found = self._reformed(self._fit(self._best(trials).reactions))
            better = self._best(found)
            earns = better.misfit < _WORTH_A_REACTION * best.misfit
            if count or (earns and self._rank(better) < self._rank(best) and better.sound):
                rivals, best = found if count else rivals + found, better
            elif better.misfit > _WORTH_A_REACTION * closest.misfit and better.sound:
                break
            closest = better
        ranked = sorted(rivals, key=self._rank)
        distinct = {scheme.forms: scheme for scheme in reversed(ranked)}.values()
        return sorted((s for s in distinct if s.sound == best.sound), key=self._rank)

    def _rank(self, scheme: Scheme) -> tuple[bool, float]:
        return not scheme.sound, scheme.score(self.by)

    def _best(self, schemes: Sequence[Scheme]) -> Scheme:
        return min(schemes, key=self._rank)

    def _fit(self, start: Sequence[Reaction], evaluations: int = 60) -> Scheme:
        return judge(self.trace, refine(self.trace, start, evaluations))

    def _starts(self, fewer: Scheme, number: int) -> Iterator[list[Reaction]]:
        """Equal shares side by side; and the smaller scheme with one more, narrow or broad."""
        form = "nth_order" if "nth_order" in self.forms else self.forms[0]
        reach = float(self.trace.conversion.max())
        yield [self._place(form, reach * (i + 0.5) / number, 1 / number) for i in range(number)]
        for shares in self._shares_between_minima(number):
            middles = np.cumsum(shares) - shares / 2
            yield [self._place(form, m, share) for m, share in zip(middles, shares, strict=True)]
        kept = [self._as(r, form) if r.form in _ORDERS else r for r in fewer.reactions]
        kept = [replace(reaction, share=0.85 * reaction.share) for reaction in kept]
        for level, steepness in ((0.06, 1.0), (0.3, 1.0), (0.93, 1.0), (0.85, 0.4)):
            yield [*kept, self._place(form, reach * level, 0.15, steepness)]

    def _shares_between_minima(self, number: int) -> Iterator[Array]:
        """The conversion between the deepest minima of the first complete run's rate."""
        run = int(self.trace.complete.argmax())
        rate, conversion = self.trace.rate[run], self.trace.conversion[run]
        rims = np.minimum(np.maximum.accumulate(rate), np.maximum.accumulate(rate[::-1])[::-1])
        depth = (rims - rate) / np.maximum(rims, 0.02 * rate.max())
        edges: list[float] = []
        while len(edges) < number - 1 and depth.max() > 0.05:
            edges.append(conversion[depth.argmax()])
            depth[np.abs(conversion - edges[-1]) < 0.05] = 0
        if len(edges) == number - 1:
            yield np.maximum(np.diff([0, *sorted(edges), 1]), _SMALLEST_SHARE)

    def _reformed(self, scheme: Scheme) -> list[Scheme]:
        """Try the other forms for each reaction in turn, keeping each gain."""
        found = [scheme]
        for index in np.argsort([-reaction.share for reaction in scheme.reactions]):
            base = self._best(found).reactions
            for form in filter(lambda form: _is_worth_trying(base[index], form), self.forms):
                start = [self._as(r, form) if i == index else r for i, r in enumerate(base)]
                trial = self._fit(start, 6)
                promising = trial.misfit < 1.3 * self._best(found).misfit
                found.append(self._fit(trial.reactions) if promising else trial)
        return found

    def _place(self, form: str, level: float, share: float, steepness: float = 1.0) -> Reaction:
        """A reaction that is half done when the sample's conversion is at ``level``."""
        energy = steepness * float(np.interp(level, self.levels, self.energies))
        exponents = tuple(start for start, _, _ in _EXPONENTS.get(form, ()))
        reaction = Reaction(form, energy, energy / (gas_constant * 600), share, exponents)
        rows = np.abs(self.trace.conversion - level).argmin(axis=1)
        near = np.abs(self.trace.conversion[np.arange(rows.size), rows] - level)
        reduced = self.trace.reduced_time(reaction)[np.arange(rows.size), np.maximum(rows, 1)]
        late = np.mean(np.log(reduced[near <= near.min() + 0.05]))
        return replace(reaction, log_factor=reaction.log_factor - late + _log_half_life(reaction))

    def _as(self, reaction: Reaction, form: str) -> Reaction:
        """The reaction in another form, half done at the same time."""
        exponents = [start for start, _, _ in _EXPONENTS.get(form, ())]
        if form in ("nth_order", "sestak_berggren"):
            exponents[0] = _order(reaction) or exponents[0]
        other = replace(reaction, form=form, exponents=tuple(exponents))
        shift = _log_half_life(other) - _log_half_life(reaction)
        return replace(other, log_factor=other.log_factor + shift)


def _order(reaction: Reaction) -> float | None:
    if reaction.form in ("nth_order", "sestak_berggren"):
        return reaction.exponents[0]
    return _ORDERS.get(reaction.form)


def _is_worth_trying(reaction: Reaction, form: str) -> bool:
    """A form's shape must be within reach of the order that was found."""
    order = _order(reaction)
    if form == reaction.form or order is None or form in ("nth_order", "sestak_berggren"):
        return form != reaction.form
    return abs(order - _ORDERS[form]) < 0.3 if form in _ORDERS else order < 1.6


def _log_half_life(reaction: Reaction) -> float:
    """ln of the reduced time at half conversion."""
    logs = np.linspace(-8, 8, 161)
    return float(np.interp(0.5, reaction.conversion(np.exp(logs)), logs))


def pivot(trace: Trace, reaction: Reaction) -> float:
    """1/RT where a reaction runs. Its rate constant there hardly depends on its energy."""
    gained = np.diff(reaction.conversion(trace.reduced_time(reaction))) + 1e-12
    return float(np.sum(gained / trace.temperature[:, 1:]) / gained.sum() / gas_constant)


def refine(trace: Trace, start: Sequence[Reaction], evaluations: int = 60) -> list[Reaction]:
    """A quick least-squares descent, in constants that are nearly independent of one another."""
    from scipy.optimize import least_squares

    pivots = [pivot(trace, reaction) for reaction in start]
    firsts = np.cumsum([0, *(3 + len(reaction.exponents) for reaction in start)])
    energies, shares = firsts[:-1], firsts[:-1] + 2
    to_natural = np.eye(firsts[-1])
    to_natural[energies, energies] = _ENERGY_SCALE
    to_natural[energies + 1, energies] = _ENERGY_SCALE * np.array(pivots)
    sum_of_shares = np.isin(np.arange(firsts[-1]), shares).astype(float)

    def reactions(point: Array) -> list[Reaction]:
        parts = np.split(to_natural @ point, firsts[1:-1])
        return [
            Reaction(reaction.form, part[0], part[1], part[2], tuple(part[3:]))
            for reaction, part in zip(start, parts, strict=True)
        ]

    def residuals(point: Array) -> Array:
        gaps = (trace.predict(reactions(point)) - trace.conversion).ravel()
        return np.append(gaps, sum_of_shares @ point - 1)

    def slopes(point: Array) -> Array:
        return np.vstack([trace.slopes(reactions(point)) @ to_natural, sum_of_shares])

    energy_bounds = tuple(bound / _ENERGY_SCALE for bound in ENERGY_BOUNDS)
    low, high = np.array(
        [b for r in start for b in (energy_bounds, (-60, 30), (0, 2), *exponent_bounds(r.form))]
    ).T
    natural = [value for r in start for value in (r.energy, r.log_factor, r.share, *r.exponents)]
    point = np.clip(np.linalg.solve(to_natural, natural), low + 1e-6, high - 1e-6)
    with np.errstate(all="ignore"):
        point = least_squares(
            residuals, point, slopes, (low, high), ftol=1e-4, xtol=1e-6, max_nfev=evaluations
        ).x
    return [replace(r, share=r.share / point[shares].sum()) for r in reactions(point)]


def judge(trace: Trace, reactions: Sequence[Reaction]) -> Scheme:
    """A scheme with its misfit, in which a whole run's shift in temperature counts for less."""
    gaps = trace.conversion - trace.predict(reactions)
    shift = trace.warmer
    gaps -= (1 - _SHIFT_WEIGHT) * shift * np.sum(shift * gaps, axis=1, keepdims=True)
    squares = (gaps**2).reshape(-1, STRETCHES, POINTS // STRETCHES).mean(axis=2)
    pooled = [
        squares[trace.programmes == name].mean(axis=0) for name in np.unique(trace.programmes)
    ]
    misfits = np.sqrt(np.concatenate(pooled) + _FINEST_MISFIT**2)
    ordered = sorted(reactions, key=lambda r: _lateness(trace, r))
    return Scheme(tuple(ordered), misfits, all(_is_sound(trace, r) for r in reactions))


def _lateness(trace: Trace, reaction: Reaction) -> float:
    return float(np.mean(reaction.conversion(trace.reduced_time(reaction)) < 0.5))


def _is_sound(trace: Trace, reaction: Reaction) -> bool:
    done = reaction.conversion(trace.reduced_time(reaction))
    seen = (done[:, -1] - done[:, 0]).max()
    limits = zip(reaction.exponents, exponent_bounds(reaction.form), strict=True)
    return bool(
        reaction.share >= _SMALLEST_SHARE
        and 1.05 * ENERGY_BOUNDS[0] < reaction.energy < 0.95 * ENERGY_BOUNDS[1]
        and all(low + 0.02 < value < high - 0.02 for value, (low, high) in limits)
        and (seen > 0.6 or reaction.share > 0.999)
    )
