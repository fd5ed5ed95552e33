"""What a header says of a run: the sample, the exotherm's direction, and the programme's steps."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal

from thermofit.readers.document import RunInfo, Segment
from thermofit.readers.grid import ALIGNED, Grid
from thermofit.readers.headings import mend_signs
from thermofit.units import convert, is_unit, si_unit

NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+\.\d+|\d{1,9}(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,2})?"
_MASS = re.compile(rf"(?i)(?<![\d.,])({NUMBER}) ?([mµμu]?g|мг|г)\b")
_RATE = re.compile(rf"(?i)({NUMBER}) ?\(?(?:°? ?[CСKК]) ?/ ?(min|мин|хв|s|h)")
_TEMPERATURE = re.compile(rf"({NUMBER}) ?(°? ?[CС]|K)\b(?! ?/ ?(?:min|мин|хв|s\b|h\b))")
_SPAN = re.compile(rf"({NUMBER}) ?(?:-|\.\.+|to) ?({NUMBER}) ?°? ?C\b(?!/)")
_DURATION = re.compile(rf"({NUMBER}) ?(min|s\b|h\b)")
_GAS = re.compile(
    r"(?i)\b(nitrogen|oxygen|argon|helium|hydrogen|(?:synthetic )?air|carbon dioxide|stickstoff"
    r"|sauerstoff|luft|азот|аргон|воздух|повітря|(?-i:N2|O2|Ar|He|H2|CO2))\b"
)
_MASS_KEY = re.compile(
    r"(?i)(?:(?:sample|initial|specimen) ?(?:mass|weight|size)|size|mass|weight|proben?masse"
    r"|probengewicht|einwaage|масса(?: образца)?|маса(?: зразка)?|навеска|наважка)"
    r"\W*(?:[mµμu]?g|мг|г)?\W*"
)
_SAMPLE_KEY = re.compile(r"(?i)sample(?: ?(?:name|id))?|probe(?:nname)?|образец|зразок")
_RATE_KEY = re.compile(
    r"(?i)(?:heating|cooling|scan) rate|heizrate|скорость нагрева|швидкість нагрів"
)
_MOST_KEYS = 400


def to_number(text: str) -> float:
    return float(text.replace(",", "") if "." in text else text.replace(",", "."))


def mass_in(text: str) -> float | None:
    """The last mass in a text, in kg.

    >>> mass_in("PP 2 g/mol, 4,5 mg")
    4.5e-06
    """
    found = _MASS.findall(text[:500])
    mass = convert(to_number(found[-1][0]), found[-1][1], "kg") if found else 0
    return float(f"{mass:.12g}") if mass > 0 else None


def gas_in(text: str) -> str | None:
    found = _GAS.search(text)
    return found[1] if found else None


def exotherm_in(text: str) -> Literal["up", "down"] | None:
    """The direction of exotherms, from words such as ``Endo Up`` or ``^exo``."""
    text = text[:200].lower()
    found = re.search(r"(exo|endo|экзо|екзо)[a-z ]*?[\W_]*(up|down|вверх|вниз|вгору)", text)
    if found:
        rises = found[2] not in ("down", "вниз")
        return "up" if rises == (found[1] != "endo") else "down"
    return "up" if "^exo" in text else "down" if "^endo" in text else None


def read_step(text: str, number: int, previous: Segment | None = None) -> Segment:
    """A step such as ``Ramp 5 °C/min to 800 °C``, which starts where the previous one ended."""
    text = " ".join(mend_signs(text[:300]).split())
    ends = [convert(to_number(n), unit, "K") for n, unit in _TEMPERATURE.findall(text)]
    if span := _SPAN.search(text):
        ends = [convert(to_number(end), "degC", "K") for end in span.groups()]
    start = ends[0] if len(ends) > 1 else previous.end if previous else None
    end = ends[-1] if ends else start
    gas = gas_in(text) or (previous.gas if previous else None)
    step = Segment(number, text, None, start, end, gas=gas)
    if (found := _RATE.search(text)) and to_number(found[1]):
        rate = to_number(found[1]) / convert(1.0, found[2], "s")
        if start is not None and end is not None and start != end:
            rate = abs(rate) if end > start else -abs(rate)
        return replace(step, rate=-abs(rate) if re.match(r"(?i)cool", text) else rate)
    if clock := re.search(r"/(\d{1,4}):(\d\d)(?::(\d\d))?/", text):
        seconds = int(clock[1]) * 3600.0 + int(clock[2]) * 60 + int(clock[3] or 0)
        return replace(step, rate=0.0, start=end, duration=seconds)
    if held := _DURATION.search(text):
        return replace(
            step, rate=0.0, start=end, duration=convert(to_number(held[1]), held[2], "s")
        )
    return step


def read_steps(texts: Iterable[str], before: Segment | None = None) -> tuple[Segment, ...]:
    steps: list[Segment] = []
    for number, text in enumerate(texts, start=1):
        steps.append(read_step(text, number, steps[-1] if steps else before))
    return tuple(steps)


def key_values(grid: Grid, stop: int, start: int = 0) -> list[tuple[str, str]]:
    """The lines of a header as keys with their values; a line with no key has an empty value."""
    pairs = []
    for row in range(start, min(stop, start + 10 * _MOST_KEYS)):
        line = mend_signs(grid.line(row)[:2000])
        cells = [mend_signs(cell) for cell in grid.row(row) if cell]
        if len(cells) > 1 and grid.separator != ALIGNED and not re.search(r"[:=]\s*\S", cells[0]):
            key, value = cells[0], (", " if grid.separator == "," else " ").join(cells[1:])
        else:
            key, value = [*re.split(r"\s*[:=\t]\s*|\s{2,}", line, maxsplit=1), ""][:2]
        if key := key.strip("#: "):
            pairs.append((key, " ".join(value.split())))
    return pairs


def metadata_of(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The values by key; those of a repeated key are joined."""
    values: dict[str, dict[str, None]] = {}
    for key, value in pairs:
        if value and (key in values or len(values) < _MOST_KEYS):
            values.setdefault(key, {})[value] = None
    return {key: "; ".join(texts) for key, texts in values.items()}


def stated_info(metadata: Mapping[str, str]) -> RunInfo:
    """What the usual keys of any instrument's header give."""
    info = RunInfo()
    for key, value in metadata.items():
        first = value.partition("; ")[0].replace(", ", " ")
        in_key = re.search(r"[/(\[,] ?([^(\[\])]+?)[)\]]?$", key)
        quantity = f"{first} {in_key[1]}" if in_key and is_unit(in_key[1]) else first
        if _MASS_KEY.fullmatch(key):
            info = replace(info, mass=info.mass or mass_in(quantity))
        elif _SAMPLE_KEY.fullmatch(key):
            info = replace(info, sample=info.sample or value.partition("; ")[0])
        elif _RATE_KEY.match(key) and si_unit(re.sub(NUMBER, "", quantity, count=1)) == "K/s":
            cooling = "Cool " if key.lower().startswith("cool") else ""
            info = replace(info, segments=read_steps([cooling + quantity]))
        elif re.fullmatch(r"(?i)(?:purge |sample )?gas|atmosphere", key):
            info = replace(info, gas=info.gas or gas_in(value))
        info = replace(info, exo=info.exo or exotherm_in(f"{key} {value}"))
    return info
