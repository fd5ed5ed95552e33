"""Numbers as a reader wants them: rounded to their uncertainty, with real minus signs."""

import math

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-4, 6)
_MOST_DIGITS = 12
MISSING = "–"


def number(value: float | None, digits: int = 4) -> str:
    """At most ``digits`` significant digits, but never fewer than the whole part has.

    >>> number(0.089141), number(-2.5e-7), number(52100.0), number(3.0)
    ('0.08914', '−2.5×10⁻⁷', '52100', '3')
    """
    if value is None or not math.isfinite(value):
        return MISSING
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if int(exponent) in _PLAIN_EXPONENTS:
        return _trimmed(decimal(value, max(0, digits - 1 - int(exponent))))
    return _trimmed(mantissa).replace("-", "−") + _times_ten(int(exponent))


def decimal(value: float, places: int) -> str:
    return f"{round(value, places):z.{max(places, 0)}f}".replace("-", "−")


def with_uncertainty(value: float | None, stderr: float | None) -> str:
    """The standard error to two digits, and the value to the same place.

    >>> with_uncertainty(22.1703, 18.66), with_uncertainty(1.5712e-12, 3.14e-14)
    ('22 ± 19', '(1.571 ± 0.031)×10⁻¹²')
    """
    if value is None or not stderr or not math.isfinite(stderr):
        return number(value, 5)
    exponent, places = _layout(value, stderr)
    if _digits(value, stderr) > _MOST_DIGITS:
        return f"{number(value, _MOST_DIGITS)} ± {number(stderr, 1)}"
    pair = " ± ".join(decimal(_shifted(item, exponent), places) for item in (value, stderr))
    return f"({pair}){_times_ten(exponent)}" if exponent else pair


def interval(low: float | None, high: float | None) -> str:
    """Both ends, to the place that their distance calls for.

    >>> interval(0.69512, 0.70931), interval(3.2, None)
    ('0.6951 to 0.7093', 'above 3.2')
    """
    if low is None or high is None:
        if low is None and high is None:
            return "unbounded"
        return f"below {number(high, 3)}" if low is None else f"above {number(low, 3)}"
    size, quarter = max(abs(low), abs(high)), abs(high - low) / 4
    if not quarter or _digits(size, quarter) > _MOST_DIGITS:
        return f"{number(low, _MOST_DIGITS)} to {number(high, _MOST_DIGITS)}"
    if 0 < min(abs(low), abs(high)) < quarter / 10:
        return f"{number(low, 2)} to {number(high, 2)}"
    exponent, places = _layout(size, quarter)
    pair = " to ".join(decimal(_shifted(end, exponent), places) for end in (low, high))
    return f"({pair}){_times_ten(exponent)}" if exponent else pair


def _magnitude(value: float) -> int:
    return int(f"{value:.1e}".split("e")[1])


def _digits(value: float, spread: float) -> int:
    return _magnitude(max(abs(value), spread)) - _magnitude(spread) + 2


def _layout(value: float, spread: float) -> tuple[int, int]:
    """The power of ten to take out, and the decimal places that then show two digits of spread."""
    exponent = _magnitude(max(abs(value), spread))
    exponent = 0 if exponent in _PLAIN_EXPONENTS else exponent
    return exponent, 1 - _magnitude(spread) + exponent


def _shifted(value: float, exponent: int) -> float:
    mantissa, own = f"{value:.16e}".split("e")
    return float(f"{mantissa}e{int(own) - exponent}")


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def _times_ten(exponent: int) -> str:
    return "×10" + str(exponent).translate(_SUPERSCRIPT)
