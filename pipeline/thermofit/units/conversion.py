"""Conversion between units, and quantities as they are typed in settings."""

import math
import re
from functools import cache, lru_cache
from typing import Any

from thermofit.errors import InputError
from thermofit.units.spelling import pretty, read_unit, write_terms
from thermofit.units.symbols import BASE_UNITS, SYMBOLS, Dimension, Scale, dimension

_QUANTITY = re.compile(
    r"([-+]?(?:\d{1,3}(?: \d{3})+(?![\d/])|\d+|(?=[.,]\d))(?:[.,]\d*)?(?:[eE][-+]?\d+)?)(.*)", re.S
)
_NAMED_SI = (
    *("W", "J", "Pa", "V", "N", "W/kg", "J/kg", "J/mol", "J/kg/K", "J/K", "W/K", "K/W", "V/kg"),
    *("W/m^2", "W/m^2/K", "W/m/K", "m^2*K/W", "Pa*s", "V/W", "W/s", "W/kg/s", "V/s"),
)
_PINT_BASES = ("mass", "length", "time", "temperature", "substance", "current")


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _rare_symbol(symbol: str) -> Scale | None:
    """Pint's meaning of a symbol that our table lacks."""
    import pint

    try:
        quantity = _registry().Quantity(1.0, symbol).to_base_units()
    except (pint.PintError, ValueError, TypeError, AttributeError):
        return None
    powers = {name.strip("[]"): power for name, power in quantity.dimensionality.items()}
    # Pint counts angles, bits and decibels as plain numbers, which would convert to anything.
    if not powers or not set(powers) <= set(_PINT_BASES):
        return None
    of = dimension(**{BASE_UNITS[_PINT_BASES.index(base)]: powers[base] for base in powers})
    return Scale(float(quantity.magnitude), of)


@lru_cache(maxsize=4096)
def _scale(unit: str) -> Scale | None:
    spelling = read_unit(unit)
    if spelling is None:
        return None
    factor, powers, offset = spelling.multiplier, dimension(), 0.0
    for symbol, power in spelling.terms:
        scale = SYMBOLS.get(symbol) or _rare_symbol(symbol)
        if scale is None or abs(power) > 12:
            return None
        factor *= scale.factor**power
        powers = tuple(
            round(a + power * b, 9) for a, b in zip(powers, scale.dimension, strict=True)
        )
        # Within a compound unit, such as °C/min, a degree is a difference.
        offset = scale.offset if len(spelling.terms) == 1 and power == 1 else 0.0
    return Scale(factor, powers, offset) if 0 < factor < math.inf else None


def compatible(a: str, b: str) -> bool:
    """Whether values in one unit can be given in the other.

    >>> compatible("t/h", "kg/s"), compatible("GPM", "kg/s")
    (True, False)
    """
    if a == b:
        return True
    first, second = _scale(a), _scale(b)
    return first is not None and second is not None and first.dimension == second.dimension


def convert(values: Any, from_unit: str, to_unit: str, difference: bool = False) -> Any:
    """A number or an array in another unit. A ``difference`` takes no offset.

    >>> convert(20.0, "degC", "K"), convert(9.0, "°F", "K", difference=True)
    (293.15, 5.0)
    """
    if from_unit == to_unit:
        return values
    source, target = _known_scale(from_unit), _known_scale(to_unit)
    if source.dimension != target.dimension:
        raise InputError(f"{_named(from_unit)} cannot be converted to {_named(to_unit)}.")
    if difference or source.offset == target.offset:
        return values * (source.factor / target.factor)
    return (values * source.factor + (source.offset - target.offset)) / target.factor


def _known_scale(unit: str) -> Scale:
    scale = _scale(unit)
    if scale is None:
        raise InputError(f"'{unit}' is not a known unit. Write it as in W/m^2/K, m3/h or degC.")
    return scale


def _named(unit: str) -> str:
    return f"'{pretty(unit)}'" if pretty(unit) else "a plain number"


def si_unit(unit: str) -> str:
    """The SI unit of the same quantity; a unit outside our table is kept as it is.

    >>> si_unit("mW/mg"), si_unit("GPM"), si_unit("%"), si_unit("counts")
    ('W/kg', 'm^3/s', '', 'counts')
    """
    spelling = read_unit(unit)
    scale = _scale(unit) if spelling is not None and spelling.known else None
    if scale is None:
        return unit
    base_terms = tuple(zip(BASE_UNITS, scale.dimension, strict=True))
    return _si_names().get(scale.dimension) or write_terms(base_terms)


@cache
def _si_names() -> dict[Dimension, str]:
    return {_known_scale(name).dimension: name for name in reversed(_NAMED_SI)}


def parse_quantity(given: object, unit: str, difference: bool = False) -> float:
    """A quantity such as ``"12 m2"`` as a number in ``unit``.

    >>> parse_quantity("1,5 bar", "Pa"), parse_quantity("5 %", "")
    (150000.0, 0.05)
    """
    text = " ".join(str(given).replace("−", "-").replace("–", "-").split())
    found = _QUANTITY.fullmatch(text)
    if not found:
        raise InputError(f"'{given}' is not a quantity. Write it as in '{f'12 {unit}'.strip()}'.")
    number, given_unit = found[1].replace(" ", ""), found[2].strip()
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", number):
        raise InputError(
            f"the comma in '{given}' may mark decimals or thousands. "
            f"Write {number.replace(',', '.')} or {number.replace(',', '')}."
        )
    if unit and not given_unit:
        raise InputError(f"'{given}' has no unit. Write it with one, as in '{text} {unit}'.")
    value = float(convert(float(number.replace(",", ".")), given_unit, unit, difference))
    if not math.isfinite(value):
        raise InputError(f"'{given}' is too large a number.")
    return value
