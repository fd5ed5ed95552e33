"""The named models, through ``thermofit.analyse``, against published and independent values."""

from itertools import product

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tests.design.tables import analysed, codes, derived, values
from thermofit import analyse
from thermofit.design import run_tool
from thermofit.errors import InputError
from thermofit.expressions import names, parse_equation
from thermofit.models.catalogue import MODELS

REAL_KLA = {"100": 0.00273, "250": 0.00747, "500": 0.00713, "750": 0.0106, "950": 0.0114}
AERATION = {"kind": "formula", "model": "kla", "fixed": {"saturation": 8.9}}


@pytest.mark.parametrize(
    "model", [m for m in MODELS.values() if m.parameters], ids=lambda m: m.name
)
def test_the_catalogue_describes_every_name_of_a_formula(model):
    used = {name for side in parse_equation(model.formula) for name in names(side)}
    placeholders = {"a", "b", "effect_b"} if "factors" in model.roles else set()
    assert used - placeholders <= {*model.roles, *model.parameters}
    assert set(model.parameters) <= used and model.citation


def test_kla_of_the_real_runs(real):
    files = sorted((real / "aeration").glob("*.xls"))
    result = analyse(files, AERATION | {"window": ["2 mg/L", "6 mg/L"]})
    for run, expected in REAL_KLA.items():
        kla = result.fits[f"formula:{run}.xls"].parameters["kLa"]
        assert (kla.value, kla.unit) == (pytest.approx(expected, rel=0.03), "1/s")


def test_kla_skips_the_purge_and_keeps_a_percent_scale(tmp_path):
    minutes = np.arange(0, 12, 0.1)
    level = np.where(minutes < 2, 80 - 35 * minutes, 100 - 90 * np.exp(-0.4 * (minutes - 2)))
    level += np.random.default_rng(1).normal(0, 0.2, minutes.size)
    result = analysed(tmp_path, {"time [min]": minutes, "oxygen [%]": level}, model="kla")
    assert values(result)["kLa"] == pytest.approx(0.4 / 60, rel=0.01)
    assert result.fits["formula"].parameters["saturation"].unit == "%"
    assert (result.verdict, result.fits["formula"].statistics["n"]) == ("ok", 100)


def test_kla_skips_a_wait_before_the_air(tmp_path):
    time = np.arange(0, 800, 10.0)
    level = 9 - 8 * np.exp(-0.01 * np.maximum(time - 400, 0))
    level += np.random.default_rng(4).normal(0, 0.03, time.size)
    result = analysed(tmp_path, {"time [s]": time, "DO [ppm]": level}, model="kla")
    assert (values(result)["kLa"], result.verdict) == (pytest.approx(0.01, rel=0.02), "ok")


def test_kla_of_a_falling_curve(tmp_path):
    time = np.arange(0, 600, 10.0)
    level = 8.9 + 9 * np.exp(-0.01 * time) + np.random.default_rng(2).normal(0, 0.03, time.size)
    result = analysed(tmp_path, {"t [s]": time, "DO [mg/L]": level}, model="kla")
    assert values(result)["kLa"] == pytest.approx(0.01, rel=0.02)
    assert result.fits["formula"].statistics["n"] == 60


def test_uptake_is_found_only_with_the_saturation_known(tmp_path):
    time = np.linspace(0, 200, 41)
    level = solve_ivp(
        lambda _, c: 0.02 * (7.63 - c) - 0.05, (0, 200), [1.0], t_eval=time, rtol=1e-10, atol=1e-12
    ).y[0]
    table = {"time [s]": time, "oxygen [mg/L]": level}
    known = analysed(tmp_path, table, model="kla_uptake", fixed={"saturation": 7.63})
    assert values(known) == pytest.approx(
        {"saturation": 7.63, "uptake": 0.05, "kLa": 0.02, "initial": 1.0}, rel=1e-6
    )
    free = analysed(tmp_path, table, model="kla_uptake").fits["formula"]
    assert free.parameters["uptake"].status == "undetermined"


def test_the_steady_balance(tmp_path):
    # The paper's uptake of 1.8 g/(L·h), at 0.5 mg/L, needs 1800/7.13 per hour.
    table = {"oxygen [mg/L]": [0.5, 4.065], "biomass [g/L]": [10, 5]}
    conditions = {"growth_rate": "0.12 1/h", "demand": 1.5}
    result = analysed(
        tmp_path, table, model="kla_steady", conditions=conditions, fixed={"saturation": 7.63}
    )
    assert values(result)["kLa"] * 3600 == pytest.approx(1800 / 7.13)
    assert derived(result)["critical_biomass"]["value"] == pytest.approx(10_000)


def test_nothing_is_derived_from_undetermined_constants(tmp_path):
    table = {"oxygen [mg/L]": [2], "biomass [g/L]": [10], "growth_rate [1/h]": [0.1], "demand": [1]}
    result = analysed(tmp_path, table, model="kla_steady")
    assert result.verdict != "ok" and not derived(result)


def test_monod(tmp_path):
    sugar = np.array([0.1, 0.2, 0.5, 1, 2, 5])
    table = {"substrate [g/L]": sugar, "growth_rate [1/h]": 0.36 * sugar / (0.4 + sugar)}
    found = values(analysed(tmp_path, table, model="monod"))
    assert found == pytest.approx({"mu_max": 1e-4, "K_s": 400})


def collector_test(optical, a1, a2, noise=0.0):
    sun, rise = np.array(list(product([500.0, 700, 900], [5.0, 20, 35, 50, 65]))).T
    efficiency = optical - a1 * rise / sun - a2 * rise**2 / sun
    return {
        "efficiency [%]": 100 * efficiency + np.random.default_rng(3).normal(0, noise, sun.size),
        "irradiance [W/m2]": sun,
        "absorber [degC]": 18 + rise,
        "ambient [degC]": np.full(sun.size, 18.0),
    }


@pytest.mark.parametrize(
    ("kind", "constants", "conditions"),
    [
        ("flat", (0.75, 2.94, 0.024), {}),
        ("evacuated", (0.735, 1.6, 0.015), {}),
        ("hybrid", (0.72 * 0.86, 3.03, 0.029), {"eta_pv": "14 %"}),
    ],
)
def test_collectors_give_the_printed_constants(tmp_path, kind, constants, conditions):
    table = collector_test(*constants)
    result = analysed(tmp_path, table, model=f"collector_{kind}", conditions=conditions)
    rows = result.tables["published"]
    assert [row["value"] for row in rows] == pytest.approx([row["published"] for row in rows])
    assert len(rows) == 3
    assert result.predict("formula", X=0, irradiance=700).value == pytest.approx(constants[0])


def test_a_fitted_collector_sizes_the_payback(tmp_path):
    result = analysed(tmp_path, collector_test(0.7, 3.5, 0.01, noise=0.5), model="collector_flat")
    given = {"cost": 4000, "heat_price": "0.1/kWh", "boiler_efficiency": 0.9}
    given |= {"collector_area": "6 m2", "irradiance": "700 W/m2", "solar_hours": "1600 h"}
    answer = run_tool("payback", given | {"absorber": "55 degC", "ambient": "20 degC"}, [result])
    ours = result.predict("formula", X=0.05, irradiance=700)
    assert answer.values["efficiency"].ci95 == pytest.approx(np.array(ours.ci95), abs=3e-4)
    assert answer.verdict == "ok"
    hot = run_tool("payback", given | {"absorber": "120 degC", "ambient": "20 degC"}, [result])
    assert codes(hot) == ["extrapolation"]


def test_bodenstein_gives_the_papers_exponent_and_energy(tmp_path):
    table = {"time [s]": [252.5, 401, 10.25], "T [degC]": [20, 50, 20], "P [atm]": [1, 1, 5]}
    conditions = {"conversion": "95 %", "nitric_oxide": "8.85 %", "oxygen": "7.15 %"}
    found = values(analysed(tmp_path, table, model="bodenstein", conditions=conditions))
    assert (found["n"], found["E"]) == (
        pytest.approx(1.99, abs=0.005),
        pytest.approx(-12100, abs=50),
    )


@pytest.mark.parametrize("supplies", [[0.0715], [0.03], [0.04], [0.04, 0.0715]])
def test_bodenstein_agrees_with_the_integrated_rate_law(tmp_path, supplies):
    time = np.array([0, 2.0, 5, 10, 20, 40])
    shares = [
        solve_ivp(
            lambda _, x, b=b: 60 * 2**2 * 0.04 * (1 - x) ** 2 * (b - 0.04 * x),
            (0, 40),
            [0.0],
            t_eval=time,
            rtol=1e-10,
            atol=1e-12,
        ).y[0]
        for b in supplies
    ]
    table = {
        "time [s]": np.tile(time, len(supplies)),
        "conversion": np.concatenate(shares),
        "oxygen": np.repeat(supplies, time.size),
    }
    conditions = {"nitric_oxide": "8 %", "pressure": "2 atm", "temperature": "30 degC"}
    result = analysed(tmp_path, table, model="bodenstein", conditions=conditions)
    assert values(result) == pytest.approx({"k": 60, "n": 2, "E": 0}, rel=1e-5)


def test_the_neutral_curve_has_the_published_minimum(tmp_path):
    k = np.linspace(1, 8, 15)
    table = {"k": k, "Ra": 2.597 * (np.pi**2 + (0.7 * k) ** 2.085) ** 3 / (0.7 * k) ** 2.085}
    found = derived(analysed(tmp_path, table, model="neutral_curve"))
    assert found["critical_rayleigh"]["value"] == pytest.approx(1707.6, abs=0.05)
    assert found["critical_wavenumber"]["value"] == pytest.approx(3.07, abs=0.005)


PALM = {"P": "43.5 %", "S": "4.3 %", "O": "40.4 %", "L": "9.4 %"}
FATS = {"model": "triacylglycerols", "fatty_acids": PALM, "fatty_acid_error": "1 %"}


def test_triacylglycerols_agree_with_counting_every_ordering(tmp_path):
    acids = {"P": 43.5, "S": 4.3, "O": 40.4, "L": 9.4}
    peaks = ["PPP", "POP", "PLO", "OOO+SLS", "POO"]
    counted = np.array(
        [
            sum(
                acids[a] * acids[b] * acids[c]
                for a, b, c in product(acids, repeat=3)
                if sorted(a + b + c) in [sorted(part) for part in peak.split("+")]
            )
            for peak in peaks
        ]
    )
    shares = 100 * counted / counted.sum()
    table = {"species": peaks, "measured [%]": shares + np.array([1, -1, 0.3, -0.3, 0])}
    result = analysed(tmp_path, table, **FATS, conditions={"error": "1.1 %"})
    rows = result.tables["species"]
    assert [100 * row["equilibrium"] for row in rows] == pytest.approx(shares)
    # PPP may be off by (1.1 + 3 % of 11.9)/2 = 0.73 points, and POP by 1.05.
    assert [row["agrees"] for row in rows] == [False, True, True, True, True]


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        ({"x": [1, 2]}, {"model": "KLa2"}, "Did you mean 'kla'"),
        ({"x": [1, 2]}, {"model": "kla", "target": [1, 2]}, "takes no setting 'target'"),
        ({"time [s]": [1, 2], "y": [1, 2]}, {"model": "kla"}, "dissolved oxygen"),
        ({"time": [1, 2], "oxygen": [1, 2]}, {"model": "kla"}, "no unit"),
        ({"time [s]": [1, 2], "oxygen": [1, 2]}, {"model": "kla", "window": [5, 6]}, "window"),
        ({"x": [1, 2]}, {"model": "kla", "conditions": {"saturation": 8}}, "use 'fixed'"),
        ({"x": [1, 2]}, {"model": "collector_hybrid", "fixed": {"eta_pv": 0.1}}, "'conditions'"),
        ({"x": [1, 2]}, {"formula": "x = a", "window": [0, 1]}, "belongs to a named model"),
        ({"efficiency": [60, 50]}, {"model": "collector_flat"}, "percentage"),
        ({"species": ["PMP"], "measured": [1], "error": [0]}, FATS, "'PMP' is not three"),
        ({"species": ["POP", "PPO"], "measured": [1, 1], "error": [0, 0]}, FATS, "same three"),
    ],
)
def test_faults_are_explained(tmp_path, table, settings, message):
    with pytest.raises(InputError, match=message):
        analysed(tmp_path, table, **settings)
