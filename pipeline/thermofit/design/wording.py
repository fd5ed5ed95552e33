"""A tool's values in the sentences of its summary."""

from thermofit.design.answer import Value
from thermofit.units import convert, pretty


def in_words(value: Value) -> str:
    """The value in the unit of the trade, with its interval.

    >>> in_words(Value(12345.0, "W", (11000.0, None), shown_unit="kW"))
    '12.3 kW (95 %: 11 to no limit)'
    """
    unit = value.shown_unit or value.unit

    def shown(number: float | str | None) -> str:
        if number is None or isinstance(number, str):
            return number or "no limit"
        converted = convert(number, value.unit, unit, value.difference)
        return f"{converted:,.0f}" if 100 <= abs(converted) < 1e9 else f"{converted:.3g}"

    words = f"{shown(value.value)} {pretty(unit)}".strip()
    if value.ci95 is None:
        return words
    return f"{words} (95 %: {shown(value.ci95[0])} to {shown(value.ci95[1])})"
