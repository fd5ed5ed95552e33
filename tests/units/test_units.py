import subprocess
import sys

import numpy as np
import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermofit.errors import InputError
from thermofit.units import compatible, convert, normalise, parse_quantity, pretty, si_unit
from thermofit.units.symbols import SYMBOLS

IN_PINT = {"GPM": "gal/min", "GPH": "gal/h", "LPM": "L/min", "LPH": "L/h", "CFM": "ft^3/min"}
IN_PINT |= {"cal": "cal_it", "kcal": "kcal_it", "mcal": "mcal_it", "Gcal": "Gcal_it"}
IN_PINT |= {"Btu": "Btu_it", "bbl": "oil_bbl", "mmH2O": "kgf/m^2", "klb": "1000*lb"}
# Pint has no gauge pressures, and counts a turn as 2 pi.
NOT_IN_PINT = {"barg", "mbarg", "psig", "kPag", "MPag", "atg", "Nm3", "rev", "rpm", "rps"}


def test_every_symbol_agrees_with_pint():
    registry = pint.UnitRegistry()
    for symbol in SYMBOLS.keys() - NOT_IN_PINT:
        theirs = (
            registry(IN_PINT[symbol]) * 7 if symbol in IN_PINT else registry.Quantity(7, symbol)
        )
        expected = theirs.to(si_unit(symbol) or "dimensionless").magnitude
        assert convert(7.0, symbol, si_unit(symbol)) == pytest.approx(expected, rel=1e-7), symbol


@pytest.mark.parametrize(
    ("given", "unit", "expected"),
    [
        ("12 m2", "m^2", 12),
        ("12m²", "m^2", 12),
        ("150 °C", "K", 423.15),
        ("150 °С", "K", 423.15),
        ("150 ºC", "K", 423.15),
        ("150℃", "K", 423.15),
        ("150 deg C", "K", 423.15),
        ("150 C", "K", 423.15),
        ("−40 degF", "degC", -40),
        ("0 degC", "K", 273.15),
        ("2 barg", "Pa", 301325),
        ("2 bar(g)", "Pa", 301325),
        ("10 psig", "kPa", 170.27257),
        ("1 кгс/см2", "Pa", 98066.5),
        ("100 GPM", "m^3/h", 22.712471),
        ("60 L/min", "m^3/s", 1e-3),
        ("3,6 м3/ч", "m^3/s", 1e-3),
        ("3,6 м³/год", "m^3/s", 1e-3),
        ("3.6 t/h", "kg/s", 1),
        ("1 500 W/m2K", "W/m^2/K", 1500),
        ("1.5 kW/(m²·°C)", "W/m^2/K", 1500),
        ("1500 W m-2 K-1", "W/m^2/K", 1500),
        ("1 Btu/h-ft2-F", "W/m^2/K", 5.6782633),
        ("16 W/mK", "W/m/K", 16),
        ("4.18 kJ/kg.K", "J/kg/K", 4180),
        ("1e-4 m2K/W", "m^2*K/W", 1e-4),
        ("2 x 10^-4 m2 K/W", "m^2*K/W", 2e-4),
        ("3.6 1000 Nm3/h", "Nm3/s", 1),
        ("3600 NM3/H", "Nm3/s", 1),
        ("2 mj/kg", "J/kg", 2e6),
        ("22.414 Nm3", "mol", 1000),
        ("1.2 mPa·s", "Pa*s", 1.2e-3),
        ("1.2 MPa", "Pa", 1.2e6),
        ("10 °C/min", "K/s", 1 / 6),
        ("60 rpm", "1/s", 1),
        ("60 об/мин", "1/s", 1),
        ("0.12 1/h", "1/s", 0.12 / 3600),
        ("60°", "rad", np.pi / 3),
        ("5 %", "", 0.05),
        (0.05, "", 0.05),
        ("1e-4", "", 1e-4),
        ("2 furlong", "m", 402.337),
    ],
)
def test_quantities_as_people_type_them(given, unit, expected):
    assert parse_quantity(given, unit) == pytest.approx(expected, rel=2e-6)


def test_a_difference_takes_no_offset():
    assert parse_quantity("0.5 °C", "K", difference=True) == 0.5
    assert parse_quantity("9 °F", "K", difference=True) == pytest.approx(5)
    assert parse_quantity("1 barg", "Pa", difference=True) == 1e5


@pytest.mark.parametrize(
    ("given", "unit", "message"),
    [
        (12, "m^2", "has no unit"),
        ("12 kg", "m^2", "cannot be converted"),
        ("12 blorps", "m^2", "not a known unit"),
        ("twelve m2", "m^2", "not a quantity"),
        ("1,500 W", "W", "decimals or thousands"),
        ("1e999 W", "W", "too large"),
        ("5 %", "rad", "cannot be converted"),
        (None, "K", "not a quantity"),
    ],
)
def test_mistakes_are_explained(given, unit, message):
    with pytest.raises(InputError, match=message):
        parse_quantity(given, unit)


def test_an_unknown_unit_is_an_error_only_when_it_must_be_converted():
    assert normalise("1e-5 K^-n") == pretty("1e-5 K^-n") == si_unit("1e-5 K^-n") == "1e-5 K^-n"
    assert convert(3.0, "blorps", "blorps") == 3.0
    assert not compatible("blorps", "m")


def test_common_units_do_not_load_pint():
    code = "import sys, thermofit.units as u; u.parse_quantity('5 gpm', 'L/s'); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "thermofit.units" in loaded.stdout.split() and "pint" not in loaded.stdout.split()


UNIT_TEXT = st.lists(st.sampled_from([*SYMBOLS, *"/*^()-. 0129²°е", "1e9", "10^"]), max_size=9)


@given(st.one_of(st.text(max_size=30), UNIT_TEXT.map("".join)))
def test_any_text_gives_a_number_or_our_own_error(text):
    pretty(text)
    try:
        value = parse_quantity(f"2 {text}", si_unit(normalise(text)))
    except InputError:
        return
    assert np.isfinite(value)
