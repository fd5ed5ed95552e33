"""Parameters that the data cannot separate, and the combination of them that the data do fix."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis, basis_at
from thermofit.fitting.objective import Objective
from thermofit.fitting.uncertainty import Uncertainty, student
from thermofit.results import Finding
from thermofit.wording import listed

_MOST_COMBINATIONS = 3
_ENTANGLED = 0.995  # a correlation at which one estimate all but fixes the other


@dataclass(frozen=True)
class _Combination:
    text: str
    value: float
    slope: Array  # by each of its parameters

    def stated(self, covariance: Array | None) -> str:
        if covariance is None:
            return f"{self.text} = {self.value:.6g}"
        stderr = np.sqrt(abs(self.slope @ covariance @ self.slope))
        return f"{self.text} = {self.value:.6g} ± {stderr:.2g}"


def confounded(
    objective: Objective, point: Array, basis: Basis, errors: Uncertainty | None
) -> list[Finding]:
    names = np.array(objective.names)
    messages = []
    if basis.idle.any():
        idle = names[basis.idle].tolist()
        messages.append(
            f"The data say nothing about {listed(idle)}: changing "
            f"{'it' if len(idle) == 1 else 'them'} does not move the model on any row. "
            "Fix or remove what has no effect, or add rows where it matters."
        )
    for group in _groups(basis):
        known = _combinations(objective, point, basis, errors, group)
        only = f"only {listed(known)} {'is' if len(known) == 1 else 'are'} determined"
        messages.append(
            f"The data cannot separate {listed(names[group].tolist())}: "
            f"{only if known else 'other values fit exactly as well'}. "
            "Fix one of them, or add rows that vary their effects independently."
        )
    return [Finding("warning", "undetermined", message) for message in messages]


def loosely_bounded(
    objective: Objective, point: Array, basis: Basis, errors: Uncertainty, loose: tuple[str, ...]
) -> Finding:
    """For intervals that never close, with any product that is still well known."""
    group = np.array([objective.names.index(name) for name in loose])
    known = ""
    if group.size == 2 and point[group].all():
        relative = errors.covariance[np.ix_(group, group)] / np.outer(point[group], point[group])
        powers = np.array([1.0, np.round(-relative[0, 1] / relative[1, 1])])
        spread = np.sqrt(abs(powers @ relative @ powers))
        if 0 < abs(powers[1]) <= 3 and spread < 0.1 * np.sqrt(np.diag(relative).min()):
            value = np.prod(np.abs(point[group]) ** powers) * np.prod(np.sign(point[group]))
            known = f" Only {_product(list(loose), powers)} ≈ {value:.3g} is determined."
    return Finding(
        "warning",
        "undetermined",
        f"The data do not pin down {listed(loose)}: far different values fit nearly as well."
        f"{known} Extend the range of the measurements, fix a parameter, or use a simpler model.",
    )


def entangled(objective: Objective, point: Array, errors: Uncertainty, vague: list[str]) -> str:
    """A sentence on two coefficients that matter together, though neither does alone; or none."""
    for pair in combinations(vague, 2):
        group = np.array([objective.names.index(name) for name in pair])
        covariance = errors.covariance[np.ix_(group, group)]
        correlation = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
        slope = np.array([1.0, -covariance[0, 1] / covariance[1, 1]])
        known = _Combination(_sum(list(pair), slope), slope @ point[group], slope)
        clear = known.value**2 > student(errors.dof) ** 2 * (slope @ covariance @ slope)
        if abs(correlation) > _ENTANGLED and clear:
            if not objective.linear[group].all():
                return f"The data can hardly separate {listed(pair)}."
            return (
                f"The data can hardly separate {listed(pair)}: only {known.stated(covariance)} "
                "is well determined."
            )
    return ""


def _groups(basis: Basis) -> list[Array]:
    """Undetermined unknowns, split into the sets that trade off among themselves."""
    involved = basis.undetermined & ~basis.idle
    linked = (np.abs(basis.blind) > 1e-9) & np.outer(involved, involved)
    for _ in range(max(linked.shape[0], 1).bit_length()):
        linked = linked @ linked
    groups = dict.fromkeys(tuple(np.flatnonzero(row)) for row in linked[involved])
    return [np.array(group) for group in groups]


def _combinations(
    objective: Objective, point: Array, basis: Basis, errors: Uncertainty | None, group: Array
) -> list[str]:
    """Each determined combination as a sum or a product, whichever holds along the whole valley."""
    names = [objective.names[index] for index in group]
    shares, axes = np.linalg.eigh(basis.blind[np.ix_(group, group)])
    seen, unseen = axes[:, shares < 0.5], axes[:, shares >= 0.5]
    if not 0 < seen.shape[1] <= _MOST_COMBINATIONS:
        return []
    mixed = unseen @ np.sqrt(np.arange(1.0, unseen.shape[1] + 1))  # along no one axis of the valley
    at, there = point[group], _elsewhere(objective, point, basis, group, mixed)[group]
    texts = []
    for gradient in _echelon(seen.T) * basis.norms[group]:
        gradient = gradient / gradient[np.flatnonzero(gradient)[0]]
        found = _as_sum(names, gradient, at, there)
        # A sum that stays zero, as a - 3*b does, is a ratio in disguise.
        cancels = abs(gradient @ at) < 1e-6 * (np.abs(gradient) @ np.abs(at))
        if not objective.linear.all() and (found is None or cancels):
            found = _as_product(names, gradient, at, there)
        if found is None:
            return []
        covariance = None if errors is None else errors.covariance[np.ix_(group, group)]
        texts.append(found.stated(covariance))
    return texts


def _as_sum(names: list[str], gradient: Array, at: Array, there: Array) -> _Combination | None:
    drift = abs(gradient @ (there - at)) / (np.abs(gradient) @ np.abs(there - at))
    return (
        None
        if drift > 1e-5
        else _Combination(_sum(names, gradient), float(gradient @ at), gradient)
    )


def _as_product(names: list[str], gradient: Array, at: Array, there: Array) -> _Combination | None:
    logged = _logged_terms(gradient, at, there)
    if logged is None:
        return None
    powers = gradient * np.where(logged, at, 1.0)
    powers /= powers[np.flatnonzero(logged & (gradient != 0))[0]]
    sign = np.sign(at[logged & (np.round(powers) % 2 == 1)]).prod()
    value = sign * np.exp(powers @ np.where(logged, np.log(np.abs(at)), at))
    slope = value * powers / np.where(logged, at, 1.0)
    return _Combination(_product(names, powers, ~logged), value, slope)


def _logged_terms(gradient: Array, at: Array, there: Array) -> Array | None:
    """Which unknowns enter a conserved product directly; the rest enter it as exponents."""
    every = np.ones(at.size, bool)
    for logged in (every, *np.eye(at.size, dtype=bool), *~np.eye(at.size, dtype=bool)):
        moves = gradient * np.where(logged, at * np.log(there / at), there - at)
        if gradient[logged].any() and abs(moves.sum()) < 1e-4 * np.abs(moves).sum():
            return logged
    return None


def _elsewhere(
    objective: Objective, point: Array, basis: Basis, group: Array, direction: Array
) -> Array:
    """Another point that fits as well, a short way along the valley."""
    step = direction / basis.norms[group]
    reach = np.abs(point[group] / step)
    ahead = point.copy()
    ahead[group] += (
        0.1 * step * np.min(reach[reach > 0], initial=np.inf if point[group].any() else 1)
    )
    if objective.linear.all() or not np.isfinite(objective.rss(ahead)):
        return ahead
    for _ in range(6):
        local = basis_at(objective, ahead)
        ahead = ahead + local.gain @ (objective.residuals(ahead) @ local.directions)
        if not np.isfinite(objective.rss(ahead)):
            break
    return ahead


def _echelon(rows: Array) -> Array:
    """The same span, in rows that each lead with an unknown that no other row has."""
    rows, done = rows.copy(), 0
    for column in range(rows.shape[1]):
        if done == len(rows):
            break
        pivot = done + int(np.abs(rows[done:, column]).argmax())
        if abs(rows[pivot, column]) > 1e-6:
            rows[[done, pivot]] = rows[[pivot, done]]
            lead = rows[done] / rows[done, column]
            rows -= np.outer(rows[:, column], lead)
            rows[done], done = lead, done + 1
    return np.where(np.abs(rows) > 1e-6, rows, 0.0)


def _tidy(number: float) -> float:
    return float(f"{number:.4g}")


def _sum(names: list[str], weights: Array) -> str:
    text = ""
    for name, weight in zip(names, map(_tidy, weights), strict=True):
        if weight:
            factor = "" if abs(weight) == 1 else f"{abs(weight):g}*"
            text += f" {'-' if weight < 0 else '+'} {factor}{name}"
    return text.removeprefix(" + ")


def _product(names: list[str], powers: Array, as_exponent: Array | None = None) -> str:
    text = ""
    for index, (name, power) in enumerate(zip(names, powers, strict=True)):
        if power and as_exponent is not None and as_exponent[index]:
            text += f"*{np.exp(power):.4g}^{name}"
        elif power:
            exponent = "" if abs(_tidy(power)) == 1 else f"^{abs(power):.4g}"
            text += f"{'/' if power < 0 else '*'}{name}{exponent}"
    return text.removeprefix("*")
