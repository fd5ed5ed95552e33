"""Units as people write them, at the edges of a package that works in SI."""

from thermofit.units.conversion import compatible, convert, parse_quantity, si_unit
from thermofit.units.spelling import is_unit, normalise, pretty

__all__ = ["compatible", "convert", "is_unit", "normalise", "parse_quantity", "pretty", "si_unit"]
