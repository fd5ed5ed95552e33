"""From a unit as it was typed to its symbols and powers, and back to text."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from thermofit.units.symbols import FOLDED_SPELLINGS, SPELLINGS, SYMBOLS

Terms = tuple[tuple[str, float], ...]  # each symbol with its power

_LONGEST = 80
_NO_UNIT = ("", "-", "1", "dimensionless", "fraction")
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_SUPERSCRIPTS, "0123456789-")
_RAISED = str.maketrans("0123456789-", _SUPERSCRIPTS)
_PHRASES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"[μµ]", "u"),
        (r"[−–]", "-"),
        (r"\*\*", "^"),
        (r"[·⋅∙•×]|(?<=\d)x(?=10)", "*"),
        (
            r"(?:°|\bdeg(?:rees?)?\.?|\bgrad|\bград\.?|\b[oо])[ _]?(?:celsius|[cс])(?![a-zа-я])",
            " degC",
        ),
        (r"(?:°|\bdeg(?:rees?)?\.?)[ _]?(?:fahrenheit|f)(?![a-z])", " degF"),
        (r"(?:°|\bdeg )[kк]\b", " K"),
        (r"°r\b", " degR"),
        (r"\b(bar|mbar|psi|kpa|mpa) ?\(?([ga])\)?$", r"\1\2"),
        (
            r"\b(?:wt|mass|vol|mol|gew|масс?|об)[. -]{0,2}%|% ?(?:wt|mass|vol|w/w|масс?|об)\b\.?",
            "%",
        ),
        (r"\bмм\.? ?рт\.? ?ст\.?|\bmm hg\b", "mmHg"),
        (r"\b(?:м\.? ?куб|куб\.? ?м)\b\.?", "m3"),
        (r"\b(?:тыс|тис)\b\.?", "1000 "),
        (r"\bu/min\b", "rpm"),
        (r"\bkg/ms\b", "kg/m/s"),
        (r"\bmpa(?=[ *.-]?s\b)", "mPa"),
        (r"\b(?-i:mj)(?=/kg)", "MJ"),
        (r"\bsq\.? ?(m|ft)\b", r"\g<1>2"),
        (r" per ", "/"),
        (r"(?<=[a-zа-я])\.$", ""),
    )
]
_MULTIPLIER = re.compile(
    r"[*x]? ?(?:10\^\(?(-?\d{1,2})\)?|(1e[-+]?\d{1,2}|10+|0\.0*1)(?![\d^]))[ *]*", re.I
)
_TOKEN = re.compile(
    r"\s*(?:(?P<word>[Nnн][Mmм]\^?3|mmH2O|[^\W\d]+|[%‰°])|(?P<mark>[/()]|1(?!\d))|[*.-])"
)
_POWER = re.compile(r"\^\((-?\d+(?:\.\d+)?)(?:/([1-9]))?\)|\^(-?\d+(?:\.\d+)?)|(-?[1-4])(?!\d)")
_GLUED_HEADS = ("kg", "mol", "mPa", "Pa", "m", "g", "mg", "K", "W", "J", "h", "кг", "м")
_GLUED_TAILS = ("K", "degC", "C", "s", "min", "m", "h", "g", "К")


@dataclass(frozen=True)
class Spelling:
    multiplier: float
    terms: Terms

    @property
    def known(self) -> bool:
        return all(symbol in SYMBOLS for symbol, _ in self.terms)


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Spelling | None:
    """The symbols of a unit, or None where the text has not even the shape of one."""
    if len(text) > _LONGEST:
        return None
    text = _tidy(text)
    if text.casefold() in _NO_UNIT:
        return Spelling(1.0, ())
    multiplier = 1.0
    if lead := _MULTIPLIER.match(text):
        multiplier = float(f"1e{lead[1]}" if lead[1] else lead[2])
        text = text[lead.end() :]
    terms, end = _product(text, 0)
    return Spelling(multiplier, terms) if end == len(text) and (terms or lead) else None


def _tidy(text: str) -> str:
    text = re.sub(f"[{_SUPERSCRIPTS}]+", lambda run: "^" + run[0].translate(_LOWERED), text)
    text = unicodedata.normalize("NFKC", re.sub("[º˚⁰]", "°", text))
    text = " ".join(text.split())
    if text[:1] + text[-1:] == "[]":
        text = text[1:-1]
    for pattern, replacement in _PHRASES:
        text = pattern.sub(replacement, text)
    return text.strip()


def _product(text: str, at: int) -> tuple[Terms, int]:
    """All that follows a slash is below the line, as people mean by ``W/m2 K``."""
    terms: list[tuple[str, float]] = []
    sign = 1
    while (token := _TOKEN.match(text, at)) and token["mark"] != ")":
        at = token.end()
        if token["mark"] == "/":
            sign = -1
        elif token["mark"] == "(":
            inner, at = _product(text, at)
            if not text[at:].lstrip().startswith(")"):
                return (), -1
            power, at = _power(text, text.index(")", at) + 1)
            terms += [(symbol, sign * power * own) for symbol, own in inner]
        elif token["word"]:
            *heads, last = _symbols(token["word"].replace("^", ""))
            power, at = _power(text, at)
            terms += [*((head, sign) for head in heads), (last, sign * power)]
    return tuple(terms), at


def _power(text: str, at: int) -> tuple[float, int]:
    found = _POWER.match(text, at)
    if not found:
        return 1.0, at
    return float(found[1] or found[3] or found[4]) / float(found[2] or 1), found.end()


def _symbols(word: str) -> tuple[str, ...]:
    """One symbol, or two that were typed with no gap, as in ``kJ/kgK``."""
    if symbol := SPELLINGS.get(word) or FOLDED_SPELLINGS.get(word.casefold()):
        return (symbol,)
    for head in _GLUED_HEADS:
        for tail in _GLUED_TAILS:
            if word.casefold() == (head + tail).casefold():
                return SPELLINGS[head], SPELLINGS[tail]
    return (word,)


def is_unit(text: str) -> bool:
    """Whether the text is a unit in our own table.

    >>> is_unit("кг/ч"), is_unit("sample")
    (True, False)
    """
    spelling = read_unit(text)
    return spelling is not None and spelling.known


def normalise(text: str) -> str:
    """The ASCII spelling of a unit; one that is unknown is kept as it is.

    >>> normalise("Вт/(м²·К)"), normalise("1e-4 m2 K/W"), normalise("counts")
    ('W/m^2/K', '0.0001 m^2*K/W', 'counts')
    """
    spelling = read_unit(text)
    if spelling is None or not spelling.known:
        return text.strip()
    lead = "" if spelling.multiplier == 1 else f"{spelling.multiplier:g} "
    return (lead + write_terms(spelling.terms)).strip()


def write_terms(terms: Terms) -> str:
    def raised(symbol: str, power: float) -> str:
        return symbol if power == 1 else f"{symbol}^{power:.12g}"

    above = "*".join(raised(symbol, power) for symbol, power in terms if power > 0)
    below = "".join("/" + raised(symbol, -power) for symbol, power in terms if power < 0)
    return (above or ("1" if below else "")) + below


def pretty(unit: str) -> str:
    """A unit as it is printed.

    >>> pretty("W/m^2/K"), pretty("degC"), pretty("1e-4 m2 K/W")
    ('W/(m²·K)', '°C', '10⁻⁴ m²·K/W')
    >>> pretty("kg^(2/3)/s^0.5")
    'kg^(2/3)/s^0.5'
    """
    spelling = read_unit(unit)
    if spelling is None or not spelling.known:
        return unit
    above = [_printed(symbol, power) for symbol, power in spelling.terms if power > 0]
    below = [_printed(symbol, -power) for symbol, power in spelling.terms if power < 0]
    text = "·".join(above) or ("1" if below else "")
    if below:
        text += "/" + (below[0] if len(below) == 1 else f"({'·'.join(below)})")
    if spelling.multiplier == 1:
        return text
    exponent = str(int(f"{spelling.multiplier:e}".partition("e")[2]))
    return f"10{exponent.translate(_RAISED)} {text}".strip()


def _printed(symbol: str, power: float) -> str:
    symbol = symbol.removeprefix("delta_").replace("deg", "°").replace("Nm3", "Nm³")
    symbol = re.sub("^u", "µ", symbol).replace("permille", "‰")
    if power == 1:
        return symbol
    if power % 1 == 0:
        return symbol + str(int(power)).translate(_RAISED)
    thirds = round(3 * power)
    return f"{symbol}^({thirds}/3)" if abs(3 * power - thirds) < 1e-6 else f"{symbol}^{power:.4g}"
