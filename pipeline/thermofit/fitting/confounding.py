"""Parameters that the data cannot separate, and the combination of them that the data do fix."""

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting.basis import Basis, basis_at
from thermofit.fitting.objective import Objective
from thermofit.fitting.uncertainty import Uncertainty
from thermofit.fitting.wording import listed
from thermofit.results import Finding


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
            f"{only if 0 < len(known) <= 3 else 'other values fit exactly as well'}. "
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
        power = _tidy(-relative[0, 1] / relative[1, 1])
        powers = np.array([1.0, np.round(power) if abs(power - np.round(power)) < 0.15 else power])
        spread = np.sqrt(abs(powers @ relative @ powers))
        if powers[1] and spread < 0.3 * np.sqrt(np.diag(relative).min()):
            value = np.prod(np.abs(point[group]) ** powers) * np.prod(np.sign(point[group]))
            known = f" Only {_product(list(loose), powers)} ≈ {value:.3g} is determined."
    return Finding(
        "warning",
        "undetermined",
        f"The data do not pin down {listed(loose)}: far different values fit nearly as well."
        f"{known} Extend the range of the measurements, fix a parameter, or use a simpler model.",
    )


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
    if (shares < 0.5).sum() not in (1, 2, 3):
        return []
    unseen = axes[:, shares >= 0.5]
    mixed = unseen @ np.sqrt(np.arange(1.0, unseen.shape[1] + 1))  # along no one axis of the valley
    gradients = _echelon(axes[:, shares < 0.5].T) * basis.norms[group]
    at, there = point[group], _elsewhere(objective, point, basis, group, mixed)[group]
    texts = []
    for gradient in gradients:
        lead = np.flatnonzero(gradient)[0]
        gradient = gradient / gradient[lead]
        text, value, slope = _sum(names, gradient), gradient @ at, gradient
        drift = abs(gradient @ (there - at)) / (np.abs(gradient) @ np.abs(there - at))
        # A sum that stays zero, as a - 3*b does, is a ratio in disguise.
        cancels = abs(value) < 1e-6 * (np.abs(gradient) @ np.abs(at)) and not objective.linear.all()
        if drift > 1e-5 or cancels:
            logged = _logged_terms(gradient, at, there)
            if logged is None:
                return []
            weights = gradient * np.where(logged, at, 1.0)
            weights /= weights[np.flatnonzero(logged & (gradient != 0))[0]]
            text = _product(names, weights, ~logged)
            odd = logged & (np.round(weights) % 2 == 1)
            value = (
                np.exp(weights @ np.where(logged, np.log(np.abs(at)), at)) * np.sign(at[odd]).prod()
            )
            slope = value * weights / np.where(logged, at, 1.0)
        text += f" = {value:.6g}"
        if errors is not None:
            text += (
                f" ± {np.sqrt(abs(slope @ errors.covariance[np.ix_(group, group)] @ slope)):.2g}"
            )
        texts.append(text)
    return texts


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
