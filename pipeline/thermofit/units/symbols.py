"""The unit symbols of the trade. A table spares every process the second that Pint costs."""

import math
from dataclasses import dataclass

ZERO_CELSIUS = 273.15  # K
BASE_UNITS = ("kg", "m", "s", "K", "mol", "A", "rad")
Dimension = tuple[float, ...]  # the power of each base unit


@dataclass(frozen=True)
class Scale:
    """A value in SI is ``factor * value + offset``."""

    factor: float
    dimension: Dimension
    offset: float = 0.0


def dimension(**powers: float) -> Dimension:
    return tuple(float(powers.get(base, 0)) for base in BASE_UNITS)


def _family(of: Dimension, factors: dict[str, float]) -> dict[str, Scale]:
    return {symbol: Scale(factor, of) for symbol, factor in factors.items()}


_ATMOSPHERE = 101325.0
_POUND = 0.45359237
_PSI = _POUND * 9.80665 / 0.0254**2
_GALLON = 3.785411784e-3  # US
_CALORIE = 4.1868  # International Table, as in heat engineering
_PRESSURE = dimension(kg=1, m=-1, s=-2)
_KELVIN = dimension(K=1)
_PRESSURES = {"Pa": 1, "hPa": 100, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9, "mPa": 1e-3, "uPa": 1e-6}
_PRESSURES |= {"bar": 1e5, "mbar": 100, "atm": _ATMOSPHERE, "at": 98066.5, "psi": _PSI}
_PRESSURES |= {"torr": _ATMOSPHERE / 760, "mmHg": 133.322387415, "mmH2O": 9.80665}
_GAUGES = {"barg": "bar", "mbarg": "mbar", "psig": "psi", "kPag": "kPa", "MPag": "MPa", "atg": "at"}

SYMBOLS: dict[str, Scale] = {
    **_family(dimension(), {"%": 0.01, "permille": 1e-3, "ppm": 1e-6, "rev": 1}),
    **_family(dimension(m=1), {"m": 1, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "um": 1e-6}),
    **_family(dimension(m=1), {"nm": 1e-9, "in": 0.0254, "ft": 0.3048}),
    **_family(dimension(kg=1), {"kg": 1, "g": 1e-3, "mg": 1e-6, "ug": 1e-9, "t": 1e3}),
    **_family(dimension(kg=1), {"lb": _POUND, "klb": 1e3 * _POUND}),
    **_family(dimension(s=1), {"s": 1, "ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600, "d": 86400}),
    **_family(dimension(s=1), {"week": 604800, "month": 2629800, "year": 31557600}),
    **_family(dimension(s=-1), {"Hz": 1, "kHz": 1e3, "rpm": 1 / 60, "rps": 1}),
    **_family(dimension(m=3), {"L": 1e-3, "mL": 1e-6, "uL": 1e-9, "gal": _GALLON}),
    **_family(dimension(m=3), {"bbl": 42 * _GALLON}),
    **_family(dimension(m=3, s=-1), {"GPM": _GALLON / 60, "GPH": _GALLON / 3600}),
    **_family(dimension(m=3, s=-1), {"LPM": 1e-3 / 60, "LPH": 1e-3 / 3600, "CFM": 0.3048**3 / 60}),
    # A normal cubic metre is an amount of ideal gas, at 0 °C and one atmosphere.
    **_family(dimension(mol=1), {"mol": 1, "kmol": 1e3, "mmol": 1e-3, "Nm3": 44.615033}),
    **_family(dimension(kg=1, m=1, s=-2), {"N": 1, "kN": 1e3, "mN": 1e-3, "kgf": 9.80665}),
    **_family(
        dimension(kg=1, m=2, s=-2),
        {"J": 1, "kJ": 1e3, "mJ": 1e-3, "MJ": 1e6, "GJ": 1e9, "Btu": 1055.05585262}
        | {"cal": _CALORIE, "kcal": 1e3 * _CALORIE, "mcal": 1e-3 * _CALORIE, "Gcal": 1e9 * _CALORIE}
        | {"Wh": 3600, "kWh": 3.6e6, "MWh": 3.6e9},
    ),
    **_family(dimension(kg=1, m=2, s=-3), {"W": 1, "kW": 1e3, "mW": 1e-3, "MW": 1e6, "uW": 1e-6}),
    **_family(dimension(kg=1, m=2, s=-3, A=-1), {"V": 1, "mV": 1e-3, "uV": 1e-6, "kV": 1e3}),
    **_family(dimension(A=1), {"A": 1, "mA": 1e-3}),
    **_family(dimension(kg=1, m=-1, s=-1), {"cP": 1e-3}),
    **_family(dimension(m=2, s=-1), {"cSt": 1e-6}),
    **_family(dimension(rad=1), {"rad": 1, "deg": math.pi / 180}),
    **_family(_PRESSURE, _PRESSURES),
    **{gauge: Scale(_PRESSURES[unit], _PRESSURE, _ATMOSPHERE) for gauge, unit in _GAUGES.items()},
    "K": Scale(1, _KELVIN),
    "degC": Scale(1, _KELVIN, ZERO_CELSIUS),
    "degF": Scale(5 / 9, _KELVIN, 459.67 * 5 / 9),
    "degR": Scale(5 / 9, _KELVIN),
    "delta_degC": Scale(1, _KELVIN),
    "delta_degF": Scale(5 / 9, _KELVIN),
}

_OTHER_SPELLINGS = {
    "%": "percent pct wt% mass% vol% mol% %wt %mass проц відс prozent",
    "permille": "‰",
    "rev": "об revolution revolutions",
    "m": "м meter meters metre metres",
    "km": "км",
    "dm": "дм",
    "cm": "см",
    "mm": "мм millimeter millimetre",
    "um": "мкм micron microns",
    "nm": "нм",
    "in": "inch inches",
    "ft": "foot feet",
    "kg": "кг kilogram kilograms",
    "g": "г gram grams",
    "mg": "мг milligram milligrams",
    "ug": "мкг mcg microgram",
    "t": "т tonne tonnes",
    "lb": "lbs lbm",
    "s": "с сек sec secs second seconds sek sekunden секунды секунди",
    "ms": "мс msec",
    "min": "мин хв mins minute minutes minuten минуты хвилини",
    "h": "ч час год hr hrs hour hours std stunden часы години",
    "d": "сут сутки доба діб добу дн дни дні дней днів day days tag tage",
    "week": "weeks wk нед тиж",
    "month": "months мес міс",
    "year": "years yr рік",
    "Hz": "Гц",
    "L": "l л liter liters litre litres",
    "mL": "ml мл cc",
    "gal": "gallon gallons",
    "GPM": "usgpm",
    "mol": "моль mole",
    "kmol": "кмоль",
    "Nm3": "нм3",
    "N": "Н",
    "mN": "мН",
    "kgf": "кгс",
    "J": "Дж joule",
    "kJ": "кДж",
    "mJ": "мДж",
    "MJ": "МДж",
    "GJ": "ГДж",
    "cal": "кал",
    "kcal": "ккал",
    "Gcal": "Гкал",
    "W": "Вт watt watts",
    "kW": "кВт kilowatt",
    "mW": "мВт milliwatt",
    "MW": "МВт",
    "uW": "мкВт",
    "V": "В volt volts",
    "mV": "мВ",
    "uV": "мкВ",
    "A": "А amp amps",
    "cP": "сП",
    "cSt": "сСт",
    "rad": "рад radian radians",
    "deg": "° degree degrees град grad",
    "Pa": "Па pascal",
    "hPa": "гПа",
    "kPa": "кПа kPaa",
    "MPa": "МПа MPaa",
    "mPa": "мПа",
    "bar": "бар bara",
    "mbar": "мбар",
    "atm": "атм",
    "at": "ат ата",
    "atg": "ати",
    "psi": "psia",
    "K": "К kelvin degK",
    "degC": "C С Cel celsius",
    "degF": "F fahrenheit",
}
SPELLINGS = {symbol: symbol for symbol in SYMBOLS} | {
    spelling: symbol for symbol, others in _OTHER_SPELLINGS.items() for spelling in others.split()
}
# Where only the case tells two symbols apart, the one listed first in its family wins.
FOLDED_SPELLINGS = {spelling.casefold(): symbol for spelling, symbol in reversed(SPELLINGS.items())}
