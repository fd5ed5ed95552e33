"""Groups whose exponent the data cannot give: those that hardly vary, or that follow others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import student
from thermofit.results import Finding, Fit
from thermofit.studies.shared.power_law_data import COEFFICIENT, PowerLaw, in_logarithms

EXACT = 1e-9  # a span of a logarithm that is rounding alone
NARROW = 0.1  # a group that moves on its own by less than about 10 % may be too still
# Exponents are of the order of one, so an interval of this half-width says nothing about one.
USELESS_IF_CONSTANT = 0.1
USELESS_IF_CONFOUNDED = 1.0
SLIGHT = 0.05  # a tie weaker than this leaves the other exponent as it is


@dataclass(frozen=True)
class Held:
    """A group that is, as far as the data show, a constant times powers of other groups."""

    group: str
    constant: bool
    powers: dict[str, float]  # of the other groups
    absorbed_by_coefficient: bool


@dataclass(frozen=True)
class _Relation:
    coefficients: Array
    errors: Array
    remainder: Array


def held_groups(law: PowerLaw) -> list[Held]:
    """The groups to hold at exponent 0; of several that are confounded, those named last."""
    line = in_logarithms(law)
    design = law.design(law.free)
    residuals = line.solve(design)[1] / np.sqrt(np.mean(line.weights**2))
    dof = np.count_nonzero(line.weights) - np.linalg.matrix_rank(design)
    noise = student(dof) * np.sqrt(residuals @ residuals / dof) if dof > 0 else 0.0
    kept, constant = law.free, {}
    for own in (True, False):
        for group in reversed(kept):
            others = [name for name in kept if name != group]
            remainder = _relate(law, group, others).remainder
            if _too_still(law, group, remainder, line.response, noise, own):
                kept, constant[group] = others, own
    return [tie(law, name, kept, constant[name]) for name in law.free if name in constant]


def _too_still(
    law: PowerLaw, group: str, remainder: Array, response: Array, noise: float, own: bool
) -> bool:
    """Whether the group's whole variation (``own``), or what others leave of it, is too small."""
    if own and not law.has_constant:
        return False
    span = np.ptp(law.logs[group]) if own else 2 * np.abs(remainder).max()
    size = np.linalg.norm(remainder)
    if span < EXACT or span >= NARROW or size < EXACT:
        return bool(span < EXACT)
    useless = USELESS_IF_CONSTANT if own else USELESS_IF_CONFOUNDED
    return bool(noise / size > max(useless, abs(remainder @ response) / size**2 / 3))


def tie(law: PowerLaw, group: str, others: Sequence[str], constant: bool = False) -> Held:
    relation = _relate(law, group, others)
    real = np.abs(relation.coefficients) > np.maximum(SLIGHT, 3 * relation.errors)
    powers = {
        name: float(power)
        for name, power, is_real in zip(others, relation.coefficients[1:], real[1:], strict=True)
        if is_real
    }
    level = np.mean(law.logs[group] - sum(power * law.logs[name] for name, power in powers.items()))
    return Held(group, constant, powers, law.has_constant and bool(abs(level) > SLIGHT / 5))


def as_tied(law: PowerLaw, held: Sequence[Held]) -> PowerLaw:
    """The law with each confounded group set to exactly what the other groups make of it."""
    others = [name for name in law.free if all(name != item.group for item in held)]
    tied = {
        item.group: np.exp(law.logs[item.group] - _relate(law, item.group, others).remainder)
        for item in held
    }
    return replace(law, groups={**law.groups, **tied})


def _relate(law: PowerLaw, group: str, others: Sequence[str]) -> _Relation:
    design = law.design(others)
    inverse = np.linalg.pinv(design, rcond=1e-11)
    coefficients = inverse @ law.logs[group]
    remainder = law.logs[group] - design @ coefficients
    scatter = np.linalg.norm(remainder) / np.sqrt(max(len(design) - design.shape[1], 1))
    return _Relation(coefficients, scatter * np.linalg.norm(inverse, axis=1), remainder)


def undetermined(law: PowerLaw, held: Sequence[Held]) -> list[str]:
    """The names of the parameters that the held groups leave open."""
    groups = {name for item in held for name in (item.group, *item.powers)}
    names = [law.exponent(name) for name in law.groups if name in groups]
    return [COEFFICIENT] * any(item.absorbed_by_coefficient for item in held) + names


def explain(law: PowerLaw, held: Sequence[Held], fit: Fit) -> list[Finding]:
    """One finding for each cause, with what is determined. ``fit`` is the held model's."""
    constant = [item.group for item in held if item.constant]
    tied = [item for item in held if item.powers or not item.constant]
    messages = [_constant_message(law, constant)] if constant else []
    messages += [_confounded_message(law, tied, fit)] if tied else []
    return [Finding("warning", "undetermined", message) for message in messages]


def _constant_message(law: PowerLaw, names: Sequence[str]) -> str:
    states = []
    for name in names:
        low, high = (f"{end:.5g}" for end in (law.groups[name].min(), law.groups[name].max()))
        states.append(
            f"{name} is {low} in every row"
            if low == high
            else f"{name} varies only from {low} to {high}"
        )
    listed = ", ".join(names)
    return (
        f"{', and '.join(states)}. The exponent of {listed} therefore cannot be determined, or "
        f"told from {COEFFICIENT}. It is held at 0, {COEFFICIENT} takes in its effect, and the "
        f"equation holds for this {listed} alone. Add runs at another {listed}, or give the "
        "exponent under 'fixed'."
    )


def as_product(held: Held) -> str:
    powers = (f"{name}^{power:.3g}".removesuffix("^1") for name, power in held.powers.items())
    return f"{held.group} is proportional to {'·'.join(powers) or 'the other groups'}"


def _confounded_message(law: PowerLaw, tied: Sequence[Held], fit: Fit) -> str:
    partners = [name for name in law.groups if any(name in item.powers for item in tied)]
    sums = []
    for name in partners:
        terms = "".join(
            f" {'+' if power > 0 else '−'} {abs(power):.3g}·n({item.group})".replace(" 1·", " ")
            for item in tied
            if (power := item.powers.get(name))
        )
        parameter = fit.parameters[law.exponent(name)]
        if parameter.value is not None:
            error = f" ± {parameter.stderr:.2g}" if parameter.stderr else ""
            sums.append(f"n({name}){terms} = {parameter.value:.4g}{error}")
    groups = [item.group for item in tied]
    known = f" Only these sums of exponents are determined: {'; '.join(sums)}." if sums else ""
    return (
        f"In these rows {', and '.join(map(as_product, tied))}, so the exponents of "
        f"{', '.join(partners + groups)} cannot be told apart.{known} The equation holds "
        f"{', '.join(groups)} at exponent 0, and is valid only where the groups move together. "
        "If that is so by definition, leave one out. Otherwise vary them apart, or give an "
        "exponent under 'fixed'."
    )
