"""A column's header, taken apart into its name and its unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from thermofit.units import is_unit, normalise, si_unit

_BRACKETED = re.compile(r"(.*?)[\s,/_]*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\})")
_INNER = re.compile(r"(.+?)\s*[(\[]([^()\[\]]+)[)\]]\s*(\S.*)")
_RUSSIAN = re.compile("(?i)[ыэъё]|время|срок|скорост|расход|возраст")
_DIVIDER = re.compile(r"\s*[,;/]\s*|\s+in\s+|\s+|_")
_MANGLED_DEGREE = re.compile(
    r"(?<![^\W\d])(?:[^\x00-\x7f°а-яА-Яµμ]{1,3}|\?{1,2})(?=[CС](?![^\W\d]))"
)
_MANGLED_MICRO = re.compile("[\ufffd?æ](?=[VgW]\\b)")
# Units that are as likely to be a subscript: they count only after the name of their quantity.
_QUANTITY_NAMES = {
    "s": r"time|zeit|время|час|(?-i:^t$)|^τ$|tau|duration|elapsed",
    "K": r"temp|темп|superheat|^d?t(?:$|[_ \d])|^t(?:in|out|hot|cold|sat|wall|amb|[sr])$",
    "kg": r"mass|weight|gewicht|мас|вес|вага|^m$|^tg$",
    "W": r"power|heat|duty|load|leistung|мощн|потуж|^[qp]$",
    "m": r"length|diam|height|width|thick|depth|radius|gap|pitch",
    "m^2": r"area|fläche|площ|^[af]$",
    "m^3": r"vol|об.?[еєё]м|^v$",
    "V": r"volt",
    "Pa": r"press|druck|давл|тиск|^d?p(?:$|[_ \d])",
}
# With no bracket or comma to mark it, the end of a name is a unit only if it is of a usual kind.
_USUAL_QUANTITIES = {
    *("", "K", "s", "kg", "m", "W", "J", "Pa", "V", "rad", "m^2", "m^3", "1/s", "m/s", "kg/s"),
    *("m^3/s", "m^2/s", "K/s", "W/m^2", "W/m^2/K", "W/m/K", "W/kg", "W/K", "K/W", "m^2*K/W"),
    *("J/kg", "J/kg/K", "J/mol", "kg/m^3", "Pa*s", "V/kg", "mol/s"),
}
_PLAIN_SUFFIXES = re.compile(
    r"[^\W\d]|in|at|bar|min|rev|rad|deg|us|ms|cal|gal|day|year|month|week|cc|sec(?:ond)?", re.I
)


@dataclass(frozen=True)
class Heading:
    header: str
    name: str
    unit: str = ""
    aliases: tuple[str, ...] = ()
    role: str | None = None  # where the format itself says so


def mend_signs(text: str) -> str:
    """Degree and micro signs that passed through the wrong code page.

    >>> mend_signs("Temp./›C"), mend_signs("25øC")
    ('Temp./°C', '25°C')
    """
    return _MANGLED_MICRO.sub("µ", _MANGLED_DEGREE.sub("°", text))


def unit_in_cell(cell: str) -> str | None:
    """The unit in a cell of a units row, or None if the cell holds something else."""
    text = mend_signs(cell.strip())
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        inner = text[1:-1].strip()
        return "" if inner == "#" else normalise(inner)
    if re.fullmatch(r"(?i)[dmyhs]{2,4}(?:[-./: T]+[dmyhs]{2,4})+|utc|#", text):
        return ""
    return normalise(text) if is_unit(text) and not re.fullmatch(r"[\d.e-]{2,}|\d", text) else None


@lru_cache(maxsize=8192)
def read_heading(header: str, unit_cell: str = "") -> Heading:
    """A header, with the cell below it where the table has a row of units.

    >>> heading = read_heading("Витрата, м3/год")
    >>> heading.name, heading.unit
    ('Витрата', 'm^3/h')
    """
    header = mend_signs(" ".join(header.split()))[:300]
    heading = _with_unit(header, unit_cell)
    # An hour in Ukrainian is a year in Russian.
    if re.search(r"(?i)\bгод\b", heading.header) and _RUSSIAN.search(heading.name):
        return replace(heading, unit=re.sub(r"\bh\b", "year", heading.unit))
    return heading


def _with_unit(header: str, unit_cell: str) -> Heading:
    own = _bracketed(header) or _suffixed(header) or _inner(header) or Heading(header, header)
    below = unit_in_cell(unit_cell) if unit_cell else ""
    unit = unit_cell if below is None else below
    if not unit or unit == own.unit or (own.unit and not is_unit(unit)):
        return own
    shown = mend_signs(unit_cell)
    return Heading(f"{header} {shown if shown[0] in '[(' else f'({shown})'}", header, unit)


def _bracketed(header: str) -> Heading | None:
    found = _BRACKETED.fullmatch(header)
    if not found or not found[1]:
        return None
    name, unit = found[1], (found[2] or found[3] or found[4] or "").strip()
    if re.search(r"/\s*\(", header) and (whole := _suffixed(header)):  # U, W/(m2 K)
        return whole
    if found[3] is not None:
        if (unit == "in" and not _names_quantity(name, unit)) or header.endswith(f"{name}(t)"):
            return None
        if not is_unit(unit) and not re.fullmatch(r"\S*[/%°^]\S*", unit):
            return None
    return Heading(header, name, normalise(unit))


def _suffixed(header: str) -> Heading | None:
    for divider in _DIVIDER.finditer(header):
        name, rest = header[: divider.start()], header[divider.end() :]
        unit = re.sub(r"_per_|_|(?:(?<=^m3)|(?<=^kg))(?=[hs]$)", "/", rest)
        if not name or not re.search(r"[^\W\d]|%", unit) or not is_unit(unit):
            continue
        if "," not in divider[0] and si_unit(unit) not in _USUAL_QUANTITIES:
            continue
        if re.search(r"(?i)\b(?:in|at)\b", unit) and unit != "in":
            continue
        subscripts = _PLAIN_SUFFIXES.fullmatch(unit) or re.fullmatch(r"\w(?:/\w)+|\w-?\d", unit)
        if subscripts and "," not in divider[0] and not _names_quantity(name, unit):
            continue
        if divider[0] == "_":  # a name that a formula can use stays whole
            return Heading(header, header, normalise(unit), (name,))
        inlet = (f"{name} in",) if "in" in divider[0] else ()  # Hot in °C
        return Heading(header, name, normalise(unit), inlet)
    return None


def _inner(header: str) -> Heading | None:
    """A unit in the middle, as in ``Heat Flow (mW) Exo Up``."""
    found = _INNER.fullmatch(header)
    if found and is_unit(found[2]) and _names_quantity(found[1], found[2]):
        return Heading(header, f"{found[1]} {found[3]}", normalise(found[2]))
    return None


def _names_quantity(name: str, unit: str) -> bool:
    base = si_unit(unit)
    if "/" in base:
        return bool(re.search(r"(?i)flow|rate|veloc|speed|resist|dot|расход|витрат|^[uvw]$", name))
    if base == "K" and unit in ("c", "k", "f"):  # T_c is the cold side's temperature
        return bool(re.search(r"(?i)temp|темп", name))
    return bool(re.search(_QUANTITY_NAMES.get(base, "$^"), name, re.IGNORECASE))
