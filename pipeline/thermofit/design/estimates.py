"""Settings that may carry an uncertainty, as in ``1600 W/m^2/K ± 10 %``."""

import re
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import PlainValidator

from thermofit.arrays import Array
from thermofit.design import draws
from thermofit.units import parse_quantity


@dataclass(frozen=True)
class Estimate:
    value: float
    spread: float = 0.0  # half the width of the 95 % interval, as a share of the value

    def draws(self, seed: str) -> Array:
        return self.value * draws.factor(self.spread, seed)


def estimate(unit: str, *, zero: bool = False) -> PlainValidator:
    """For ``Annotated[Estimate, estimate("W")]``: an amount above zero, or ``zero`` too."""

    def read(given: Any) -> Estimate:
        amount, *others = re.split(r"\s*(?:±|\+/?-)\s*", str(given).strip(), maxsplit=1)
        margin = others[0] if others else "0 %"
        relative = margin.endswith("%") and not (others and amount.endswith("%"))
        if not relative and re.fullmatch(r"[\d.,eE+-]+", amount):
            amount += re.sub(r"^[\d.,]+(?:[eE][+-]?\d+)?", "", margin)  # "1600 ± 200 W/m^2/K"
        value = parse_quantity(amount, unit, difference=True)
        if value < 0 or (value == 0 and not zero):
            raise ValueError(f"'{given}' must be above zero.")
        width = parse_quantity(margin, "" if relative else unit, difference=True)
        spread = width if relative or not width else width / value if value else 1.0
        if not 0 <= spread < 1:
            raise ValueError(f"the margin in '{given}' must be smaller than the value.")
        return Estimate(value, spread)

    return PlainValidator(read)


Money = Annotated[Estimate, estimate("")]  # in any one currency, unnamed
EnergyPrice = Annotated[Estimate, estimate("1/J")]  # as in 0.08/kWh
Coefficient = Annotated[Estimate, estimate("W/m^2/K")]
