"""The triacylglycerols of a fat whose fatty acids have been shuffled to equilibrium.

A species is written as its three acids, such as ``POP`` or ``PLLn``. The order does not count:
``POP`` includes ``PPO``. Species that the analysis does not separate are joined, as ``OOO+SLS``.
"""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations_with_replacement, permutations

from thermofit.models.catalogue.model import NamedModel, Symbol

TRIACYLGLYCEROLS = NamedModel(
    "triacylglycerols",
    "Equilibrium triacylglycerol composition, and its agreement with a measurement",
    "share = orderings*first*second*third",
    "Sytnik et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2",
    "printed",
    roles={
        "species": Symbol("", "three fatty acids, as in POP", ("tag", "triacylglycerol")),
        "measured": Symbol("", "the species' measured share", ("share",), fraction=True),
        "error": Symbol("", "the absolute error of that share"),
    },
    parameters={},
)


@dataclass(frozen=True)
class Agreement:
    species: str
    measured: float
    equilibrium: float
    allowed: float  # half the sum of the two errors

    @property
    def agrees(self) -> bool:
        return abs(self.measured - self.equilibrium) < self.allowed


def equilibrium_composition(
    fatty_acids: Mapping[str, float], species: Iterable[str] | None = None
) -> dict[str, float]:
    """Each species' multinomial share, renormalised to those listed (by default, all).

    >>> equilibrium_composition({"P": 0.5, "O": 0.5})
    {'PPP': 0.125, 'PPO': 0.375, 'POO': 0.375, 'OOO': 0.125}
    """
    if any(not share >= 0 for share in fatty_acids.values()):
        raise ValueError("A fatty acid's share is negative or missing. Give zero or more.")
    if species is None:
        species = ["".join(acids) for acids in combinations_with_replacement(fatty_acids, 3)]
    shares: dict[str, float] = {}
    counted: dict[tuple[str, ...], str] = {}
    for peak in species:
        triples = sorted({_acids(part.strip(), fatty_acids) for part in peak.split("+")})
        for triple in triples:
            if triple in counted:
                raise ValueError(
                    f"'{counted[triple]}' and '{peak}' hold the same three acids. "
                    "Add their shares, and list them once."
                )
            counted[triple] = peak
        shares[peak] = sum(
            len(set(permutations(triple))) * math.prod(fatty_acids[acid] for acid in triple)
            for triple in triples
        )
    total = sum(shares.values())
    if not total > 0:
        raise ValueError("These fatty acids form none of the species. Check their shares.")
    return {peak: share / total for peak, share in shares.items()}


def agreement(
    fatty_acids: Mapping[str, float],
    measured: Mapping[str, float],
    errors: Mapping[str, float],
    fatty_acid_error: float,
) -> list[Agreement]:
    """Whether each species is within half the sum of the two errors of its equilibrium share.

    Both compositions are brought to a sum of 1 over the species measured. ``errors`` are absolute,
    in the unit of ``measured``. ``fatty_acid_error`` is relative, and three acids add theirs.

    >>> found = agreement({"P": 1, "O": 1}, {"PPP": 26, "POP": 74}, {"PPP": 1, "POP": 1}, 0.01)
    >>> [each.agrees for each in found]
    [False, True]
    """
    equilibrium = equilibrium_composition(fatty_acids, measured)
    total = sum(measured.values())
    if not total > 0:
        raise ValueError("The measured shares add up to nothing. Check them.")
    return [
        Agreement(
            name,
            measured[name] / total,
            share,
            (errors[name] / total + 3 * fatty_acid_error * share) / 2,
        )
        for name, share in equilibrium.items()
    ]


def _acids(species: str, symbols: Iterable[str]) -> tuple[str, ...]:
    longest_first = sorted(symbols, key=len, reverse=True)
    acid = f"({'|'.join(map(re.escape, longest_first))})"
    found = re.fullmatch("-?".join([acid] * 3), species)
    if found is None:
        raise ValueError(
            f"'{species}' is not three of the fatty acids {', '.join(symbols)}. "
            "Mend it, or give the share of the missing acid."
        )
    return tuple(sorted(found.groups()))
