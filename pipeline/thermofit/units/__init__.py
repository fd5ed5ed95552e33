"""Units as people write them, at the edges of a package that works in SI."""

from thermofit.units.conversion import compatible, convert, parse_quantity, si_unit
from thermofit.units.spelling import is_unit, normalise, pretty
from thermofit.units.symbols import ZERO_CELSIUS

__all__ = [
    "ZERO_CELSIUS",
    "compatible",
    "convert",
    "is_unit",
    "normalise",
    "parse_quantity",
    "pretty",
    "si_unit",
]
