"""The geothermal and payback tools, against the published table and by hand."""

import pytest

from tests.design.made_up import made_up_fit, made_up_result
from thermofit.design import run_tool
from thermofit.errors import InputError

YEAR = 365.25 * 86400
KWH = 3.6e6
LOADS = ("heating", "ventilation", "hot_water", "pipe_loss", "total")
# Table 1 of "Optimisation of energy-saving units for geothermal heat supply": floor area,
# residents, loads, tank, (inner tube, outer tube and its wall in mm, length, count), and both k.
PUBLISHED = [
    (40, 3, (3963, 1189, 872, 131, 6155), 25, (5, 32, 0.4, 0.5, 3), (1901.34, 935.01)),
    (60, 4, (5944, 1783, 1163, 174, 9065), 33, (5, 32, 0.4, 0.6, 4), (1782.51, 779.18)),
    (80, 5, (7926, 2378, 1454, 218, 11975), 42, (5, 32, 0.4, 0.8, 4), (1782.51, 730.48)),
    (100, 6, (9907, 2972, 1745, 262, 14886), 50, (5, 40, 0.4, 0.8, 4), (1778.01, 876.57)),
    (120, 7, (11889, 3567, 2035, 305, 17796), 58, (5, 40, 0.4, 1, 4), (1706.89, 818.14)),
    (140, 8, (13870, 4161, 2326, 349, 20706), 67, (6, 45, 1, 1, 4), (1792.23, 770.97)),
    (160, 9, (15852, 4755, 2617, 393, 23616), 75, (6, 50, 1, 1, 4), (1839.26, 867.35)),
    (180, 10, (17833, 5350, 2908, 436, 26526), 83, (6, 57, 1, 1, 4), (1810.52, 963.72)),
    (200, 11, (19814, 5944, 3198, 480, 29437), 92, (6, 60, 1, 1, 4), (1909.4, 1060.1)),
]
HOUSE = {"floor_area": "100 m^2", "residents": 6}
PRICES = {"cost": 12000, "heat_price": "0.1/kWh", "boiler_efficiency": "80 %"}
PUMP = {"cop": 4, "pump_power": "2 kW", "pump_hours": "2000 h"}
SUN = {
    "collector_area": "10 m^2",
    "irradiance": "800 W/m^2",
    "absorber": "60 degC",
    "ambient": "20 degC",
    "solar_hours": "1500 h",
}


def codes(answer):
    return [finding.code for finding in answer.findings]


@pytest.mark.parametrize(("area", "residents", "loads", "tank", "tubes", "k"), PUBLISHED)
def test_geothermal_gives_the_published_row(area, residents, loads, tank, tubes, k):
    inner, outer, wall, length, count = tubes
    given = {
        "floor_area": f"{area} m^2",
        "residents": residents,
        "hot_water_tube": f"{inner} mm",
        "heating_tube": f"{outer} mm",
        "heating_wall": f"{wall} mm",
        "length": f"{length} m",
        "tubes": count,
    }
    values = run_tool("geothermal", given).values
    assert [values[name].value for name in LOADS] == pytest.approx(loads, abs=1.5)
    assert values["tank"].value * 1000 == pytest.approx(tank, abs=1)
    assert (values["k_heating"].value, values["k_hot_water"].value) == pytest.approx(k, rel=1e-3)


def test_geothermal_rounds_tubes_up_and_finds_the_velocities():
    answer = run_tool("geothermal", HOUSE | {"shell": "130 mm"})
    values = {name: each.value for name, each in answer.values.items()}
    # 12,879 W over 1600 W/m²K and 18.205 K is 0.4422 m², and one tube has 0.0995 m².
    assert (values["area_heating"], values["tubes"]) == (pytest.approx(0.4422, abs=1e-4), 5)
    assert values["velocity_hot_water"] == pytest.approx(34.5 / 3.6e6 / (5 * 15.205e-6), rel=1e-3)
    assert values["velocity_source"] == pytest.approx(14886 / 4187e3 / 60 / 6.990e-3, rel=1e-3)
    assert answer.verdict == "ok"


def test_geothermal_says_what_does_not_work():
    assert codes(run_tool("geothermal", HOUSE | {"tubes": 3})) == ["too-small"]
    assert codes(run_tool("geothermal", HOUSE | {"floor_area": "900 m2"})) == ["extrapolation"]
    narrow = run_tool("geothermal", HOUSE | {"shell": "50 mm"})
    assert (narrow.verdict, narrow.values) == ("rejected", {})
    with pytest.raises(InputError, match="'source_out' must be warmer than 'heating_return'"):
        run_tool("geothermal", HOUSE | {"source_out": "60 degC"})


def test_geothermal_takes_the_houses_own_fitted_load():
    fit = made_up_fit(
        "b*(20 - t)", {"b": 0.25}, {"t": (-10, 15)}, unit="kW", units={"t": "degC"}, dof=None
    )
    answer = run_tool("geothermal", HOUSE, [made_up_result("house", {"formula": fit})])
    heating = answer.values["heating"]
    assert heating.value == pytest.approx(250 * 43)
    assert heating.ci95 == pytest.approx((10750 * 0.9804, 10750 * 1.0196), rel=1e-3)
    assert codes(answer) == ["extrapolation"]


def test_payback_follows_the_published_equations():
    flow = {"solar_flow": "0.1 m^3/h", "solar_rise": "40 K", "solar_hours": "1500 h"}
    answer = run_tool("payback", PRICES | PUMP | flow | {"electricity_price": "0.25/kWh"})
    values = {name: each.value for name, each in answer.values.items()}
    heat = 150e3 * 4187 * 40 + 16000 * KWH
    assert values["heat"] == pytest.approx(heat)
    assert values["fuel_saved"] == pytest.approx(heat / (29.33e6 * 0.8))
    assert values["payback"] / YEAR == pytest.approx(12000 / (0.1 * heat / KWH))
    assert values["net_payback"] / YEAR == pytest.approx(12000 / (0.1 * heat / KWH - 1000))
    assert answer.verdict == "ok"


@pytest.mark.parametrize(
    ("given", "efficiency"),
    [
        ({"collector": "flat"}, 0.555),
        ({"collector": "evacuated"}, 0.625),
        ({"collector": "hybrid", "eta_pv": "15 %"}, 0.4025),
    ],
)
def test_payback_uses_the_published_collectors(given, efficiency):
    values = run_tool("payback", PRICES | SUN | given).values
    assert values["solar_heat"].value / KWH == pytest.approx(efficiency * 8 * 1500)


def test_payback_carries_a_margin_through():
    answer = run_tool("payback", PRICES | PUMP | {"cop": "4 ± 5 %"})
    low, high = (end / YEAR for end in answer.values["payback"].ci95)
    assert high / low == pytest.approx(1.05 / 0.95, rel=2e-3)
    assert codes(answer) == ["electricity-not-counted"]


def test_a_heat_pump_may_never_pay_back():
    dear = run_tool("payback", PRICES | PUMP | {"electricity_price": "0.5/kWh"})
    assert dear.values["net_payback"].value is None and codes(dear) == ["no-payback"]
    close = run_tool("payback", PRICES | PUMP | {"electricity_price": "0.38/kWh ± 20 %"})
    assert close.values["net_payback"].ci95[1] is None


def test_collectors_that_only_lose_heat_give_no_answer():
    answer = run_tool("payback", PRICES | SUN | {"collector": "flat", "irradiance": "100 W/m2"})
    assert (answer.verdict, codes(answer)[-1]) == ("rejected", "no-solar-heat")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "nothing gives heat"),
        ({"cop": 4}, "Add pump_power, pump_hours"),
        (SUN, "no efficiency curve"),
        (SUN | {"collector": "hybrid"}, "needs eta_pv"),
        (PUMP | {"pump_hours": "20000 h"}, "longer than a year"),
        (PUMP | {"boiler_efficiency": 85}, "85 %"),
        (PUMP | {"heat_price": 0.1}, "no unit"),
    ],
)
def test_payback_explains_faulty_settings(given, message):
    with pytest.raises(InputError, match=message):
        run_tool("payback", PRICES | given)
