"""The boiling bundle, against the published ammonia table and a simulator of its own."""

import csv
from pathlib import Path

import numpy as np
import pytest
from ht import turbulent_Dittus_Boelter

import thermofit
from benchmarks.evaporator_coverage import bundle
from benchmarks.tables import analyse_columns
from simulations.evaporator import BUNDLE_SETTINGS, BUNDLE_TRUTH, bundle_records, bundle_state
from thermofit.errors import InputError
from thermofit.readers import ReadOptions, read_file
from thermofit.studies.evaporator.recognise import recognise

TABLE = Path(__file__).parents[2] / "data/raw/ammonia-evaporator/ammonia_evaporator_modes.csv"
EXACT = bundle_records(seed=0, noise=0)
POINT = {
    "gas_in": "20 degC",
    "boiling_temperature": "-10 degC",
    "gas_flow": "180 t/h",
    "boiling_pressure": "2.9 bar",
    "condensate_flow": "18 t/h",
}


@pytest.fixture(scope="module")
def published():
    return thermofit.analyse([TABLE], BUNDLE_SETTINGS)


@pytest.fixture
def printed():
    header, *rows = csv.reader(TABLE.read_text(encoding="utf-8").splitlines())
    return dict(zip(header, np.array(rows, float).T, strict=True))


def analyse(columns, drop=(), **settings):
    kept = {name: values for name, values in columns.items() if not name.startswith(drop)}
    return analyse_columns(kept, BUNDLE_SETTINGS | settings)


def message(result, code):
    return " ".join(finding.message for finding in result.findings if finding.code == code)


def test_u_of_the_six_possible_modes(published, printed):
    points = published.tables["points"]
    assert [row["mode"] for row in points] == [1, 2, 3, 4, 5, 7]
    expected = np.delete(printed["printed_U [W/m2/K]"], 5)
    assert [row["u"] for row in points] == pytest.approx(expected, rel=0.003)
    assert max(abs(row["imbalance"]) for row in points) < 0.04


def test_the_tables_own_errors_are_found(published):
    assert "mode 6" in message(published, "impossible-point")
    assert "gas_out = +4 °C" in message(published, "impossible-point")
    assert "mode 1 states 0.00066236" in message(published, "stated-value-differs")
    assert [row["differing"] for row in published.tables["stated"]] == [0, 0, 1]
    assert "kcal" in message(published, "shell-film-units")


def test_the_quadratic_is_numpys_and_is_doubted(published):
    x, y = (
        [row[name] for row in published.tables["points"]]
        for name in ("condensate_flow", "resistance")
    )
    fit = published.fits["resistance"]
    assert list(fit.values.values()) == pytest.approx(np.polyfit(x, y, 2)[::-1])
    assert fit.verdict == published.fits["gas_out"].verdict == "caution"


def test_the_model_is_close_to_the_measured_outlets(published):
    for row in published.tables["points"]:
        assert row["gas_out_fitted"] == pytest.approx(row["gas_out"], abs=1.0)
        assert row["duty_fitted"] == pytest.approx(row["duty"], rel=0.025)


def test_a_record_whose_balance_is_open_is_set_aside(printed):
    printed["refrigerant_flow [t/h]"][2] *= 1.25
    result = analyse(printed)
    assert [row["mode"] for row in result.tables["points_set_aside"]] == [3, 6]
    assert len(analyse(printed, balance_tolerance="40 %").tables["points"]) == 6


def test_exact_records_give_back_the_constants_and_a_new_point():
    result = analyse(EXACT, operating_points=[POINT])
    assert result.fits["duty"].values == pytest.approx(BUNDLE_TRUTH, rel=1e-6)
    outlet, duty, _, _ = bundle_state(20, -10, 50, 2.9, 5)
    (row,) = result.tables["predictions"]
    assert (row["gas_out"] - 273.15, row["duty"]) == pytest.approx((outlet, duty), rel=1e-6)
    assert result.predict("gas_out", **POINT).value == row["gas_out"]


def test_a_far_operating_point_is_flagged():
    result = analyse(EXACT, operating_points=[POINT | {"gas_in": "60 degC"}])
    assert not result.tables["predictions"][0]["in_range"]
    assert message(result, "extrapolation")


def test_film_coefficients_and_duty_from_the_streams_properties():
    tubes = {"tube_diameter": "15 mm", "tubes": 520}
    gas = {"gas_conductivity": "0.1 W/m/K", "gas_viscosity": "1.8e-5 Pa s"}
    result = analyse(EXACT, ("alpha", "duty"), **tubes, **gas, gas_heat_capacity="4.2 kJ/kg/K")
    row = result.tables["points"][0]
    assert row["duty"] == pytest.approx(1e6 * EXACT["duty [MW]"][0])
    assert row["alpha_shell"] == pytest.approx(EXACT["alpha_shell [W/m2/K]"][0])
    reynolds = 4 * row["gas_flow"] / (520 * np.pi * 0.015 * 1.8e-5)
    theirs = turbulent_Dittus_Boelter(reynolds, 1.8e-5 * 4200 / 0.1) * 0.1 / 0.015
    assert row["alpha_tube"] / theirs == pytest.approx(0.01628 / 0.73**0.4 / 0.023)


def test_a_film_that_nothing_gives_stays_in_the_resistance():
    result = analyse(EXACT, ("alpha_tube",))
    row = result.tables["points"][0]
    assert row["resistance"] == pytest.approx(1 / row["u"] - 1 / row["alpha_shell"])
    assert "tube-side" in message(result, "film-unknown")


def test_selection_lowers_the_degree_for_a_variable_with_no_effect():
    columns = bundle_records(seed=0) | {
        "ambient [degC]": np.random.default_rng(0).uniform(0, 30, 24)
    }
    result = analyse(columns, variable="ambient", select="bic")
    assert list(result.fits["resistance"].parameters) == ["r0"]
    assert list(analyse(columns, select="bic").fits["resistance"].parameters) == ["r0", "r1", "r2"]


def test_a_resistance_that_depends_on_the_heat_flux_is_solved_with_it():
    result = analyse(EXACT, variable="heat_flux", degree=1)
    row, values = result.tables["points"][0], result.fits["resistance"].values
    flux = row["duty_fitted"] / 520
    films = 1 / row["alpha_tube"] + (row["heat_flux"] / flux) ** 0.7 / row["alpha_shell"]
    ends = np.array([row["gas_in"], row["gas_out_fitted"]]) - row["boiling_temperature"]
    mean = (ends[0] - ends[1]) / np.log(ends[0] / ends[1])
    assert mean / flux == pytest.approx(films + values["r0"] + values["r1"] * flux)


def test_a_heat_flux_gives_u_with_no_area_but_a_duty_does_not(published):
    result = thermofit.analyse([TABLE], {"kind": "evaporator"})
    assert result.fits["resistance"].values == pytest.approx(published.fits["resistance"].values)
    assert "'area'" in message(result, "no-area")
    with pytest.raises(InputError, match="add the setting 'area'"):
        analyse(EXACT, area=None)


def test_the_published_table_is_recognised():
    assert recognise([read_file(TABLE, ReadOptions())]).settings == {"type": "boiling_bundle"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"area": "52 m^2"}, "heat balance does not close"),
        ({"variable": "condensat"}, "condensate_flow"),
        ({"operating_points": [{"gas_in": "20 degC"}]}, "also needs"),
        ({"operating_points": [POINT | {"gas_in": 20}]}, "point 1"),
    ],
)
def test_mistakes_are_explained(settings, words):
    with pytest.raises(InputError, match=words):
        thermofit.analyse([TABLE], BUNDLE_SETTINGS | settings)


def test_intervals_hold_the_truth():
    held = [held for seed in range(25) for each in bundle(seed).values() for held in each]
    assert 0.88 < np.mean(held) < 1
