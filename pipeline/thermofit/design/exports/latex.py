"""Names, numbers and equations as LaTeX, in which whatever a user typed stays text."""

import math
import re

from thermofit.design.exports.entries import Entry
from thermofit.design.exports.names import one_line
from thermofit.expressions import latex_name, to_latex
from thermofit.units import pretty

_ESCAPES = {
    **{char: "\\" + char for char in "#$%&_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},  # after \\ these would start an argument
    **{char: f"${latex_name(char)}$" for char in "αβγδεζηθκλμνξρστφχψωΓΔΘΛΞΠΣΦΨΩ"},
    **{char: f"$^{{{digit}}}$" for char, digit in zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True)},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "−": "$-$",
    "π": r"$\pi$",
    "∞": r"$\infty$",
    "≈": r"$\approx$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "√": r"$\surd$",
}


def text(words: str) -> str:
    r"""
    >>> print(text(r"5 % \input"))
    5 \% \textbackslash{}input
    """
    return "".join(_ESCAPES.get(char, char) for char in one_line(words))


def unit(name: str) -> str:
    return text(pretty(name))


def symbol(name: str) -> str:
    return _letters_as_text(latex_name(name))


def equation(entry: Entry) -> str:
    assert entry.fit.model and entry.tree
    return f"{symbol(entry.fit.model.response)} = {_letters_as_text(to_latex(entry.tree))}"


def number(value: float | None, digits: int) -> str:
    r"""
    >>> print(number(0.00001234, 3))
    $1.23\times 10^{-5}$
    """
    if value is None or not math.isfinite(value):
        return "--"
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return f"${mantissa}" + (rf"\times 10^{{{int(exponent)}}}$" if exponent else "$")


def _letters_as_text(mathematics: str) -> str:
    """Mathematics fonts hold no letters beyond ASCII."""
    return re.sub(r"[^\x00-\x7f]+", lambda run: rf"\text{{{text(run[0])}}}", mathematics)
