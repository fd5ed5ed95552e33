"""The Wilson model as a formula: 1/UA is the sum of the wall's and the films' resistances.

Each film follows Nu = C·Re^m·Pr^n. The fluid's properties enter as polynomials over the tested
temperatures, so the formula stands alone in an export.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.fitting import Unknown
from thermofit.studies.exchanger.passages import Passage

USUAL_M, USUAL_N = 0.7, 0.4
FILM_SHARE = 0.8  # assumed for a film that cannot be told from the wall


@dataclass(frozen=True)
class Form:
    """The structure of one Wilson model."""

    passages: Sequence[Passage]
    varied: Sequence[bool]  # whether each flow changes enough to show its film
    together: bool  # the two flows keep one ratio
    wall: float | None  # K/W, where it is known
    n: float | None = USUAL_N  # None fits it
    two_exponents: bool = False

    @property
    def merged(self) -> Passage | None:
        """The passage whose film cannot be told from the wall."""
        hidden = (
            passage
            for passage, varied in zip(self.passages, self.varied, strict=True)
            if not varied and not (passage.duct and self.passages[-1].duct and self.passages[1:])
        )
        return next(hidden, None) if self.wall is None else None

    @property
    def rest(self) -> str:
        return "r_rest" if self.merged or len(self.passages) == 1 else "r_wall"

    def exponent(self, passage: Passage) -> str:
        second = self.two_exponents and passage is not self.passages[0]
        return f"m_{passage.side}" if second else "m"

    def coefficient(self, passage: Passage) -> str:
        if passage is self.merged:
            return "r_rest"
        if self.together and not (passage.duct and self.passages[-1].duct):
            return "r_film"
        return "C" if passage.duct else f"r_{passage.side}"

    def film(self, passage: Passage) -> str:
        """One film's resistance in K/W."""
        m, name = self.exponent(passage), self.coefficient(passage)
        if passage is self.merged:
            return f"{FILM_SHARE}*r_rest*{relative_film(passage, m)}"
        if name != "C" or passage.duct is None:
            return f"{name}*{relative_film(passage, m)}"
        duct, state = passage.duct, passage.fluid.at(passage.temperature.mean())
        reynolds = _typical(passage.flow) * duct.diameter / (duct.section * state.viscosity)
        scale = duct.diameter / (duct.area * state.conductivity)
        nusselt = f"C*{reynolds:.9g}^m*{state.prandtl:.9g}^n"
        return f"{scale:.9g}/({nusselt})*{relative_film(passage, m)}"

    def expression(self) -> str:
        wall = f"{1 - FILM_SHARE:.2g}*r_rest" if self.merged else self.rest
        return f"1/({' + '.join([wall, *map(self.film, self.passages)])})"

    def inputs(self) -> dict[str, Array]:
        flows = {f"{passage.side}_flow": passage.flow for passage in self.passages}
        return flows | {f"{p.side}_temperature": p.temperature for p in self.passages}

    def unknowns(self, resistance: float) -> list[Unknown]:
        """With starts for a test whose typical 1/UA is ``resistance``."""
        found = {"m": Unknown("m", USUAL_M, meaning="Reynolds exponent", span=(0.3, 1.1))}
        for passage in self.passages:
            if (name := self.exponent(passage)) != "m":
                meaning = f"Reynolds exponent of the {passage.side} side"
                found[name] = Unknown(name, USUAL_M, meaning=meaning, span=(0.3, 1.1))
        found["n"] = Unknown("n", USUAL_N, meaning="Prandtl exponent", fixed=self.n)
        for passage in self.passages:
            name = self.coefficient(passage)
            found[name] = _coefficient(name, passage, 0.45 * resistance)
        lumped = self.rest == "r_rest"
        found[self.rest] = Unknown(
            self.rest,
            (0.55 if lumped else 0.1) * resistance,
            "K/W",
            "resistance of the wall and the other side" if lumped else "resistance of the wall",
            fixed=None if lumped else self.wall,
        )
        return list(found.values())


def _coefficient(name: str, passage: Passage, resistance: float) -> Unknown:
    if name == "C" and (duct := passage.duct):
        nusselt = duct.diameter / (duct.area * passage.state.conductivity * resistance)
        start = nusselt / (passage.reynolds(duct) ** USUAL_M * passage.state.prandtl**USUAL_N)
        return Unknown("C", float(np.median(start)), meaning="Nusselt coefficient", log=True)
    whose = "each film" if name == "r_film" else f"the {passage.side} film"
    return Unknown(name, resistance, "K/W", f"resistance of {whose} at the mean conditions")


def relative_film(passage: Passage, m: str) -> str:
    """A film's resistance over that at the mean flow and temperature of the test."""
    centre = float(passage.temperature.mean())
    ends = passage.temperature.min() - 5, passage.temperature.max() + 5
    low, high = np.clip(ends, *passage.fluid.limits)
    grid = np.linspace(low, high, 40)
    state, middle = passage.fluid.at(grid), passage.fluid.at(centre)
    offset = f"({passage.side}_temperature - {centre:.9g})"
    powers = np.vander(grid - centre, 4, increasing=True)[:, 1:]

    def logarithm(name: str) -> str:
        change = np.log(getattr(state, name) / getattr(middle, name))
        a, b, c = np.linalg.lstsq(powers, change)[0]
        return f"{offset}*({a:.6g} + {offset}*({b:.6g} + {offset}*{c:.6g}))"

    flow = f"log({passage.side}_flow/{_typical(passage.flow):.9g})"
    return (
        f"exp({m}*({logarithm('viscosity')} - {flow}) - n*{logarithm('prandtl')}"
        f" - {logarithm('conductivity')})"
    )


def _typical(flow: Array) -> float:
    return float(np.exp(np.log(flow).mean()))
