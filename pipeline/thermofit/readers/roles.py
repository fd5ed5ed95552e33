"""What a column is for, from its name in English, Ukrainian, Russian or German, and its unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from thermofit.readers.document import Column, Reading
from thermofit.readers.lookup import folded, matching
from thermofit.units import is_unit, si_unit

_FLOWS = ("kg/s", "m^3/s")
# The SI units that each role may have.
ROLE_UNITS = {
    "time": ("s",),
    "temperature": ("K",),
    "furnace_temperature": ("K",),
    "mass": ("kg", ""),
    "heat_flow": ("W", "W/kg", "V", "V/kg"),
    "dta": ("K", "V", "V/kg", "K/kg"),
    "segment": (),
    **dict.fromkeys(("hot_in", "hot_out", "cold_in", "cold_out"), ("K",)),
    **dict.fromkeys(("hot_flow", "cold_flow"), _FLOWS),
    "power": ("W",),
    **dict.fromkeys(("evaporator", "adiabatic", "condenser"), ("K",)),
}
_MANY = ("evaporator", "adiabatic", "condenser")

_TEMP = r"(?:temp(?:erature?|eratur)?|темп(?:ература)?)"
_T = rf"(?:{_TEMP}|t|т|tc)"
_SAMPLE = r"(?:sample|specimen|proben?|образца|зразка|пробы|проби)"
_FURNACE = (
    r"(?:furnace|oven|program(?:me)?|programm|reference|referenz|ref|set ?point|ofen|печи|печі)"
)
_MASS = r"(?:mass|weight|wt|masse|gewicht|масса|маса|вес|вага|tga?|тга?)"
_HEAT = r"(?:heat ?flow|dsc|дск|w[äa]e?rme(?:strom|fluss)|тепловой поток|тепловий потік)"
_HEAT_WORDS = r"(?: (?:endo|exo|up|down|rate|normali[sz]ed|signal|subtr|corrected|\d))*"
_HOT = r"(?:hot|h|heiss\w*|warm\w*|горяч\w*|гаряч\w*|греющ\w*|грійн\w*|гріюч\w*|гор|гар)"
_COLD = r"(?:cold|c|kalt\w*|холодн\w*|нагреваем\w*|нагріван\w*|хол)"
_IN = r"(?:in|i|inlet|entry|entering|ein|eintritt\w*|einlass\w*|вх|вход\w*|вхід\w*)"
_OUT = (
    r"(?:out|o|outlet|exit|leaving|aus|austritt\w*|auslass\w*|вых|вих|выход\w*|виход\w*|вихід\w*)"
)
_FLOW = r"(?:flow|flowrate|mdot|m|v|q|g|f|w|durchfluss|(?:massen|volumen)strom|расход|витрата)"
_FILLER = re.compile(
    rf"\b(?:{_TEMP}|t\d?|т|side|stream|water|fluid|rate|mass|volume|volumetric|dot|of|the|at|seite|wasser|am"
    r"|на|воды|води|вода|теплоносителя|теплоносія|сторон\w+|контура?|массовый|масова)\b"
)
_ZONE = rf"(?:{_T} ?)?(?:{{}})(?: ?{_T})?(?: ?\d+)?"

# For each role, names from the surest to the least sure. A "!" marks those that need a unit.
_NAMES = {
    "time": (
        r"time|zeit|время|час|(?:elapsed|run|test) time|time elapsed|elapsed|messzeit|temps",
        r"date ?(?:and )?time\b.*|time ?stamp\b.*|zeitstempel|datum (?:und )?(?:uhr)?zeit"
        r"|дата (?:и |і |та )?(?:время|час)|метка времени|мітка часу|(?:local|utc) time"
        r"|time (?:utc|local)",
        r"date|datum|дата|uhrzeit|step time|day fraction.*|fraction of (?:a |the )?day",
        r"!t|τ|tau|duration|тривалість|продолжительность|hours?|days?|minutes?|seconds?",
    ),
    "temperature": (
        rf"{_SAMPLE} ?{_T}|{_T} ?(?:der |of )?{_SAMPLE}",
        _TEMP,
        rf"!ts|{_SAMPLE}",
        r"!t|т",
    ),
    "furnace_temperature": (rf"{_FURNACE} ?{_T}|{_T} ?{_FURNACE}", rf"!tr|{_FURNACE}"),
    "mass": (
        rf"(?:(?:{_SAMPLE}|unsubtracted|residual|remaining) ?)?{_MASS}(?: (?:{_SAMPLE}|subtr|\d))?",
        rf"(?:normali[sz]ed|relative) {_MASS}|{_MASS} (?:percent|pct|fraction|remaining)|restmasse",
        r"!m",
    ),
    "heat_flow": (rf"(?:(?:unsubtracted|normali[sz]ed) )?{_HEAT}{_HEAT_WORDS}", r"!hf|heat flux"),
    "dta": (rf"(?:s?dta|дта){_HEAT_WORDS}", r"!temperature difference"),
    "segment": (r"segment|сегмент|abschnitt",),
    "power": (
        r"(?:(?:heater|heating|input|applied|electric(?:al)?) )?power(?: input)?"
        r"|heat (?:load|input)|(?:heiz)?leistung"
        r"|(?:тепловая |теплова )?(?:мощность|потужність)(?: нагр\w+)?"
        r"|тепловая нагрузка|теплове навантаження",
        r"!q|p|q in|load|heater",
    ),
    "evaporator": (
        _ZONE.format(r"evap(?:orator)?|verdampfer|испарител\w+|випарник\w*"),
        r"!t ?e ?\d*",
    ),
    "adiabatic": (_ZONE.format(r"adia(?:b|batic|bat)?|адиабат\w*|адіабат\w*"),),
    "condenser": (_ZONE.format(r"cond(?:enser)?|kondensator|конденсатор\w*"),),
}
_STREAMS = {
    f"{side}_{what}": re.compile(rf"t?{which} ?{port}|t?{port} ?{which}")
    for side, which in (("hot", _HOT), ("cold", _COLD))
    for what, port in (("in", _IN), ("out", _OUT), ("flow", _FLOW))
}
_SYMBOL_AFTER_NAME = re.compile(r"^(time|temperature|weight|mass|heat flow.*) [tqwm]$")
_CHOSEN, _SURE, _ANY_DATES = -2, -1, 9


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


@lru_cache(maxsize=8192)
def recognise(name: str, unit: str) -> tuple[str, int] | None:
    """The role that a name and a unit suggest, with a rank that is lower the surer it is.

    >>> recognise("Температура образца", "degC")[0], recognise("t", "min")[0]
    ('temperature', 'time')
    """
    words = _SYMBOL_AFTER_NAME.sub(r"\1", _words(name))
    base = si_unit(unit) if unit and is_unit(unit) else None
    for role, units in ROLE_UNITS.items():
        if folded(name) == folded(role):
            return role, 1 if role == "temperature" else _SURE
        if base is not None and base not in units:
            continue
        for rank, pattern in enumerate(_NAMES.get(role, ())):
            if (base is not None or pattern[0] != "!") and re.fullmatch(pattern.lstrip("!"), words):
                return role, rank
        if role in _STREAMS and _STREAMS[role].fullmatch(" ".join(_FILLER.sub("", words).split())):
            # With no unit, "hi" and "co" are too little to go by.
            return (role, 0) if base is not None or len(words) > 3 else None
    return None


def _claim(column: Column, hint: str | None) -> tuple[str, int] | None:
    if hint:
        return hint, _SURE
    claims = (recognise(name, column.unit) for name in (column.name, *column.aliases))
    claim = next(filter(None, claims), None)
    if column.kind == "datetime":
        return claim if claim and claim[0] == "time" else ("time", _ANY_DATES)
    if column.kind == "text" and not (claim and claim[1] == _SURE):
        return None
    if claim and claim[0] == "time" and column.kind == "text":
        return "time", _ANY_DATES + 1
    return claim


def assign_roles(
    columns: Sequence[Column], hints: Sequence[str | None], reading: Reading
) -> list[Column]:
    """Each role goes to its surest columns. Where several tie, using the role asks for a choice."""
    claims = [_claim(column, hint) for column, hint in zip(columns, hints, strict=True)]
    for role, chosen in reading.options.columns.items():
        for header in [chosen] if isinstance(chosen, str) else chosen:
            for column in matching(columns, header)[:1] if role in ROLE_UNITS else ():
                claims[columns.index(column)] = role, _CHOSEN
    roles: list[str | None] = [None] * len(columns)
    for role in ROLE_UNITS:
        ranks = {i: claim[1] for i, claim in enumerate(claims) if claim and claim[0] == role}
        for index in _winners(role, ranks, columns):
            roles[index] = role
    return [replace(c, role=role) if role else c for c, role in zip(columns, roles, strict=True)]


def _winners(role: str, ranks: dict[int, int], columns: Sequence[Column]) -> list[int]:
    if len(ranks) < 2 or (role in _MANY and _CHOSEN not in ranks.values()):
        return list(ranks)

    def standing(index: int) -> tuple[bool, bool, int, int]:
        base, units = si_unit(columns[index].unit), ROLE_UNITS[role]
        preferred = units.index(base) if role in ("mass", "heat_flow") and base in units else 9
        return ranks[index] != _CHOSEN, bool(columns[index].missing.all()), preferred, ranks[index]

    best = min(map(standing, ranks))
    tied = [index for index in ranks if standing(index) == best]
    # The same time or the same signal, in two units or two columns, leaves nothing to choose.
    one_name = len({folded(columns[index].name) for index in tied}) == 1
    return tied[:1] if role == "time" or one_name else tied
