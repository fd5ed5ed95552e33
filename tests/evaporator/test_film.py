"""The rotary film evaporator, against the paper's worked example and a simulator of its own."""

import numpy as np
import pytest

from benchmarks.tables import analyse_columns
from simulations.evaporator import (
    FILM_SETTINGS,
    FILM_TRUTH,
    LATENT_HEAT,
    ROTORS,
    film_trials,
)
from thermofit.errors import InputError

EXACT = film_trials(seed=0, noise=0)


def analyse(columns, /, **settings):
    return analyse_columns(columns, FILM_SETTINGS | settings)


def without(columns, *starts):
    return {name: values for name, values in columns.items() if not name.startswith(starts)}


def undetermined(result):
    parameters = result.fits["criterion"].parameters
    return {name for name, item in parameters.items() if item.status == "undetermined"}


def test_the_worked_example_to_four_digits():
    trial = {"feed [kg/s]": [1.4e-3], "speed [1/s]": [1.16], "heat_flux [W/m2]": [1.44e4]}
    product = {"density": "1200 kg/m3", "viscosity": "2.5 Pa s", "prandtl": 1.84e4}
    vapour = {"latent_heat": "2.35e6 J/kg", "vapour_density": "0.597 kg/m3"}
    result = analyse(trial, **product, **vapour)
    printed = {
        "wetting_rate": 0.012732,
        "film_thickness": 1.8908e-3,
        "film_velocity": 5.6115e-3,
        "blade_velocity": 0.12755,
        "Re_c": 0.11576,
        "boiling_velocity": 1.0264e-2,
        "Pr": 1.84e4,
    }
    assert {name: result.tables["points"][0][name] for name in printed} == pytest.approx(
        printed, rel=5e-5
    )
    assert "no-nusselt" in [finding.code for finding in result.findings]


def test_exact_trials_give_back_the_constants():
    fit = analyse(EXACT).fits["criterion"]
    assert fit.values == pytest.approx(FILM_TRUTH, rel=1e-4)
    assert fit.validity["Pr"] == pytest.approx((0.9 * 3850 / 0.54, 5.5 * 3480 / 0.47))


def test_other_readings_and_units_give_the_same_constants():
    def column(name):
        return np.array(EXACT[name])

    feed, capacity = column("feed [kg/h]") / 3600, column("heat_capacity [J/kg/K]")
    vapour = (column("heat_input [W]") - feed * capacity * 5) / LATENT_HEAT
    columns = without(EXACT, "feed", "speed", "heat_input", "heat_capacity", "visc", "wall") | {
        "F1 [L/min]": 6e4 * feed / column("density [kg/m3]"),
        "speed [rad/s]": column("speed [rpm]") * np.pi / 30,
        "evaporation_rate [g/min]": 6e4 * vapour,
        "viscosity [cP]": 1e3 * column("viscosity [Pa s]"),
        "Pr": column("viscosity [Pa s]") * capacity / column("conductivity [W/m/K]"),
        "temperature_difference [degF]": 1.8 * (column("wall_temperature [degC]") - 60),
    }
    result = analyse_columns(
        columns,
        without(FILM_SETTINGS, "type") | {"feed_temperature": "55 degC", "columns": {"feed": "F1"}},
    )
    assert result.fits["criterion"].values == pytest.approx(FILM_TRUTH, rel=1e-4)


@pytest.mark.parametrize("select", [None, "bic"])
def test_one_product_leaves_the_prandtl_exponent_open(select):
    result = analyse(film_trials(seed=0, products=["medium"]), select=select)
    assert undetermined(result) == {"C", "Pr"}
    assert result.fits["criterion"].verdict == "caution"
    advice = next(finding for finding in result.findings if finding.code == "trial-needed")
    assert "second product" in advice.message
    assert {run["viscosity"] for run in result.tables["next_runs"]} <= {1.25, 5.0}
    gains = {row["parameter"]: row["gain"] for row in result.tables["next_runs_gain"]}
    assert gains["Pr"] == "becomes determined"


@pytest.mark.parametrize("select", [None, "bic"])
def test_one_product_and_one_rotor_tie_the_blade_group_to_the_film(select):
    result = analyse(film_trials(seed=0, products=["medium"], rotors=ROTORS[:1]), select=select)
    assert undetermined(result) == set(FILM_TRUTH) - {"boil_ratio"}
    assert all("stays" not in row["gain"] for row in result.tables["next_runs_gain"])


def test_selection_drops_a_group_with_no_effect():
    result = analyse(film_trials(seed=0, truth=FILM_TRUTH | {"P": 0.0}), select="bic")
    assert set(result.fits["criterion"].parameters) == set(FILM_TRUTH) - {"P"}


def test_impossible_trials_are_set_aside_and_a_stated_column_is_checked():
    columns = {name: list(values) for name, values in EXACT.items()}
    stated = [row["Nu"] for row in analyse(columns).tables["points"]]
    columns["wall_temperature [degC]"][0], columns["speed [rpm]"][1] = 59.0, 0
    stated[4] *= 1.1
    result = analyse(columns | {"Nu": stated})
    assert [row["trial"] for row in result.tables["points_set_aside"]] == [1, 2]
    (finding,) = (each for each in result.findings if each.code == "stated-value-differs")
    assert finding.message.count("trial") == 1
    assert "trial 5" in finding.message


def test_a_heat_loss_shows_in_the_balance():
    power = np.array(EXACT["heat_input [W]"])
    columns = EXACT | {
        "heat_input [W]": power + 150,
        "evaporation_rate [kg/s]": power / LATENT_HEAT,
    }
    assert "heat-balance" in [finding.code for finding in analyse(columns).findings]
    mended = analyse(columns, heat_loss="150 W")
    assert "heat-balance" not in [finding.code for finding in mended.findings]
    assert mended.fits["criterion"].values == pytest.approx(FILM_TRUTH, rel=1e-4)


@pytest.mark.parametrize(
    ("columns", "settings", "words"),
    [
        (without(EXACT, "visc"), {}, "add the setting 'viscosity'"),
        (EXACT, {"length": None}, "'area' or 'length'"),
        (EXACT, {"columns": {"sped": "speed"}}, "Did you mean 'speed'"),
        (EXACT, {"degree": 1}, "boiling_bundle"),
        (EXACT, {"fixed": {"Re": 0.3}}, "Did you mean 'Re_c'"),
    ],
)
def test_mistakes_are_explained(columns, settings, words):
    with pytest.raises(InputError, match=words):
        analyse(columns, **settings)
