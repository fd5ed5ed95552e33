from math import pi

import numpy as np
import pandas as pd
import pytest

import thermofit
from simulations.heatpipe_rig import Rig, simulate, write
from tests.heatpipe.helpers import analyse, assert_truth, message, run, warnings_of
from thermofit.errors import InputError
from thermofit.readers import ReadOptions, read_file
from thermofit.studies.heatpipe.recognise import recognise

RIG = Rig(interval=5)
KIND = {"kind": "heatpipe"}


def fit(paths, **settings):
    return thermofit.analyse(paths, KIND | settings).to_dict()


def points(tmp_path, text, **settings):
    path = tmp_path / "points.csv"
    path.write_text(text, encoding="utf-8")
    return fit([path], **settings)


def test_lists_work_inside_columns_beside_it_or_by_their_headers(tmp_path):
    path = write(simulate(RIG, 1), tmp_path / "log.csv")
    beside = fit([path], time="time", power="power", **RIG.names)["tables"]
    assert fit([path], columns=RIG.names)["tables"] == beside == fit([path])["tables"]
    assert recognise([read_file(path, ReadOptions())]).confidence > 0.9


def test_dates_fahrenheit_volts_and_amperes(tmp_path):
    log = simulate(RIG, 1)
    names = [name for section in RIG.names.values() for name in section]
    table = (log[names] * 1.8 + 32).add_suffix(" [degF]").round(3)
    table.insert(0, "Timestamp", pd.Timestamp("2025-03-01") + pd.to_timedelta(log["time"], "s"))
    table["voltage [V]"], table["current [mA]"] = 24.0, log["power"] / 0.024
    table.to_csv(tmp_path / "log.csv", index=False)
    result = fit([tmp_path / "log.csv"])
    assert_truth(result, RIG)
    assert result["tables"]["plateaus"][0]["start"].startswith("2025-03-01T00:05")


def test_files_that_continue_are_one_run_and_others_are_apart(tmp_path):
    log = simulate(RIG, 1)
    parts = [write(log[n * 300 : n * 300 + 300], tmp_path / f"{9 - n}.csv") for n in range(3)]
    assert_truth(fit(parts), RIG)
    both = fit([*parts, write(simulate(Rig(dryout=100), 2), tmp_path / "other.csv")][::-1])
    assert sorted(round(row["dryout_power"]) for row in both["tables"]["limits"]) == [100, 140]


def test_geometry_gives_flux_coefficients_conductivity_and_capacity(tmp_path):
    geometry = {"outer_diameter": "10 mm", "inner_diameter": "8 mm", "evaporator_length": "0.1 m"}
    result = run(RIG, tmp_path, adiabatic_length="20 cm", condenser_length="0.3 m", **geometry)
    row, area = result["tables"]["plateaus"][4], pi * 0.008 * 0.1
    assert row["heat_flux"] == pytest.approx(100 / area, rel=0.002)
    assert row["evaporator_coefficient"] == pytest.approx(1 / (0.035 * area), rel=0.01)
    assert row["condenser_coefficient"] == pytest.approx(1 / (0.02 * 3 * area), rel=0.02)
    assert row["effective_conductivity"] == pytest.approx(0.4 / (0.055 * pi * 25e-6), rel=0.01)
    (limit,) = result["tables"]["limits"]
    assert (limit["max_power"], limit["capacity"]) == pytest.approx((120, 48), rel=0.002)


POINTS = """pipe,power [W],evaporator [degC],condenser [degC]
A,0,20.3,20.0
A,50,25.3,20.0
A,150,65.3,20.0
A,100,30.3,20.0
B,50,30,20
B,,31,20
B,100,40,20
"""


def test_a_table_of_steady_points(tmp_path):
    result = points(tmp_path, POINTS)
    found = [(row["run"], row["power"], row["resistance"]) for row in result["tables"]["plateaus"]]
    assert [each[:2] for each in found] == [
        ("A", 50),
        ("A", 100),
        ("A", 150),
        ("B", 50),
        ("B", 100),
    ]
    assert [each[2] for each in found] == pytest.approx([0.1, 0.1, 0.3, 0.2, 0.2])
    assert [row["dryout_power"] for row in result["tables"]["limits"]] == [150, None]
    assert result["tables"]["set_aside"] == [{"cause": "no power: blank cell", "rows": 1}]


def test_points_with_a_clock_are_not_taken_for_a_log(tmp_path):
    rows = "".join(f"{30 * n},{20 * n},{20 + n},20\n" for n in range(1, 8))
    result = points(tmp_path, "time [min],power [W],evaporator [degC],condenser [degC]\n" + rows)
    assert [row["resistance"] for row in result["tables"]["plateaus"]] == pytest.approx([0.05] * 7)
    assert "layout" in message(result, "steady-points")


@pytest.mark.parametrize("rows", [1, 2, 7, 59, 61, 67])
def test_a_log_that_stops_early_claims_nothing(rows, tmp_path):
    result = analyse(simulate(RIG, 1)[:rows], RIG, tmp_path)
    assert result["tables"]["plateaus"] == []
    assert "no-plateau" in warnings_of(result)


def test_a_power_column_that_is_blank(tmp_path):
    log = simulate(RIG, 1).assign(power=np.nan)
    assert {"no-plateau", "power-missing"} <= warnings_of(analyse(log, RIG, tmp_path))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"evaporator": ["Evap9"]}, "no column 'Evap9'"),
        ({"evaporator": ["Cond1"]}, "listed twice"),
        ({"columns": {"evaporator": ["Evap1"]}}, "both in 'columns'"),
        ({"profile": "10 mm"}, "'10 mm omega', '10 mm trapezoid'"),
        ({"grooves": 12}, "only partly described"),
        ({"profile": "8 mm", "groove_depth": "3 mm"}, "do not fit"),
        ({"heat_loss": "3 kg"}, "not a loss"),
        ({"heat_loss": "0.1 W/K"}, "'ambient'"),
        ({"heat_loss": "30 W"}, "leaves nothing"),
        ({"tilt": "120 deg"}, "from the horizontal"),
        ({"runs": {"lgo.csv": {"fluid": "water"}}}, "Did you mean 'log.csv'"),
    ],
)
def test_a_fault_in_the_settings_is_explained(settings, words, tmp_path):
    with pytest.raises(InputError, match=words):
        run(RIG, tmp_path, **settings)


def test_a_log_without_its_time_is_not_taken_for_points(tmp_path):
    with pytest.raises(InputError, match="look like a log"):
        analyse(simulate(RIG, 1).drop(columns="time"), RIG, tmp_path)


def test_the_real_transient_log_is_one_run_with_no_claim(real):
    from benchmarks.heatpipe_speed import MAGNET

    result = thermofit.analyse(sorted((real / "heatpipe_magnet").glob("*.csv")), MAGNET).to_dict()
    (limit,) = result["tables"]["limits"]
    assert limit["dryout_power"] is limit["highest_power"] is None
    assert result["tables"]["plateaus"] == []
    assert {"no-plateau", "not-isothermal", "power-missing"} <= warnings_of(result)
    assert not {"dead-thermocouple", "detached-thermocouple"} & warnings_of(result)
    aside = {row["cause"]: row["rows"] for row in result["tables"]["set_aside"]}
    assert aside["repeated time"] == 2
    assert "9,178 of 22,138" in message(result, "power-missing")
