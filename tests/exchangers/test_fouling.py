import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from simulations import exchanger_test as rig
from simulations import fouling_log
from simulations.two_streams import DAY, with_noise, write
from tests.exchangers.helpers import PLANT, analyse, codes, column, fouling, holds, plant_log
from thermofit.errors import InputError
from thermofit.readers import read_file
from thermofit.studies.registry import recognise

CLEAN = replace(PLANT, rf_inf=0.0, cleanings=())


def days(stamps):
    return np.array((pd.to_datetime(stamps) - pd.Timestamp("2024-01-01")) / pd.Timedelta("1D"))


def assert_recovered(result, plant=PLANT):
    parameters = result.fits["asymptotic"].parameters
    assert parameters["rf_inf"].value == pytest.approx(plant.rf_inf, rel=0.05)
    assert parameters["tau"].value == pytest.approx(plant.tau, rel=0.10)
    assert holds(parameters["rf_inf"], plant.rf_inf)
    assert holds(parameters["tau"], plant.tau)


def test_a_faulty_log_gives_the_law_the_cleanings_and_a_forecast(tmp_path):
    result = fouling(tmp_path, plant_log(faults=True), limit="1.95e-4 m^2*K/W")
    assert_recovered(result)
    assert result.verdict == "ok"
    assert result.tables["laws"][0]["model"] == "asymptotic"
    assert result.fits["linear"].verdict == "caution"
    assert days(column(result, "cleanings", "time")) == pytest.approx(PLANT.cleanings, abs=0.1)
    assert column(result, "cleanings", "complete").all()
    assert result.predict("asymptotic", time="10 d").value == pytest.approx(1.264e-4, rel=0.02)
    (limit,) = result.tables["limit"]
    earliest, latest = days([limit["earliest"], limit["latest"]])
    assert earliest < 61.5 - 10 * np.log(1 - 1.95 / 2) < latest
    last = result.tables["forecast"][-1]
    assert last["u_low"] < last["u"] < last["u_high"]


@pytest.mark.parametrize(
    "changes", [{"regrows": True, "outage": 1.0}, {"regrows": False, "real_water": False}]
)
def test_incomplete_cleanings(tmp_path, changes):
    result = fouling(tmp_path, plant_log(replace(PLANT, left=0.3, **changes)))
    assert_recovered(result)
    first = result.tables["cleanings"][0]
    assert first["rf_after"] / first["rf_before"] == pytest.approx(0.3, abs=0.03)
    assert not first["complete"]


def test_a_cleaning_in_a_gap_is_found_though_most_of_the_deposit_has_regrown(tmp_path):
    plant = replace(PLANT, tau=3 * DAY)
    log = plant_log(plant)
    age = log["time"] / DAY - plant.cleanings[0]
    result = fouling(tmp_path, log[(age < -1) | (age > 4)])
    assert len(result.tables["cleanings"]) == 2
    assert_recovered(result, plant)


def test_given_cleanings_may_be_dates_and_a_missing_one_is_reported(tmp_path):
    result = fouling(tmp_path, plant_log(), cleanings=["2024-01-31", "2024-03-02"])
    assert_recovered(result)
    assert days(column(result, "cleanings", "time")) == pytest.approx([30, 61])
    assert "unlisted-cleaning" in codes(fouling(tmp_path, plant_log(), cleanings=["2024-01-31"]))


def test_a_log_that_starts_fouled(tmp_path):
    frame = plant_log()
    result = fouling(tmp_path, frame[frame["time"] > 8 * DAY])
    assert_recovered(result)
    assert "starts-fouled" in codes(result)


def test_without_an_area_or_a_second_meter(tmp_path):
    result = analyse(tmp_path, plant_log().drop(columns="hot_flow"), "fouling")
    assert_recovered(result, replace(PLANT, rf_inf=PLANT.rf_inf / fouling_log.AREA))
    assert result.fits["asymptotic"].parameters["rf_inf"].unit == "K/W"
    assert "no-area" in codes(result)


@pytest.mark.parametrize("wander", [0.25, 0.0])
def test_a_falling_flow_is_not_fouling(tmp_path, wander):
    def fall(frame):
        return frame.assign(cold_flow=frame["cold_flow"] * np.linspace(1, 0.5, len(frame)))

    result = fouling(tmp_path, plant_log(replace(CLEAN, flow_wander=wander), change=fall))
    low, high = result.fits["linear"].parameters["rate"].ci95
    assert "no-fouling" in codes(result)
    assert result.tables["cleanings"] == []
    assert result.fits["asymptotic"].verdict == "rejected"
    assert low < 0 < high
    assert abs(column(result, "resistance", "rf")[-20:].mean()) < 3e-6


def test_steady_flows_need_no_correction(tmp_path):
    plant = replace(PLANT, flow_wander=0.0, cleanings=(), days=45, real_water=False)
    result = fouling(tmp_path, plant_log(plant))
    assert_recovered(result)
    assert result.verdict == "ok"
    assert result.fits["asymptotic"].parameters["tau"].stderr < 0.03 * plant.tau


@pytest.mark.parametrize("plant", [PLANT, CLEAN])
def test_an_exchanger_that_itself_wanders(tmp_path, plant):
    random = np.random.default_rng(4)
    inlets = fouling_log.inlets(plant, random)
    upsets = lfilter([1], [1, -0.95], random.normal(0, 2.5e-6, len(inlets)))
    rf = fouling_log.deposit(plant, inlets["time"].to_numpy()) + upsets
    result = fouling(tmp_path, with_noise(fouling_log.operate(plant, inlets, rf), random))
    rf_inf = result.fits["asymptotic"].parameters["rf_inf"]
    assert ("no-fouling" in codes(result)) == (plant is CLEAN)
    assert holds(rf_inf, plant.rf_inf)
    assert 2e-6 < rf_inf.stderr < 2e-5


def test_an_asymptote_out_of_reach_is_undetermined(tmp_path):
    plant = replace(PLANT, rf_inf=1e-3, tau=200 * DAY, days=40, cleanings=())
    fit = fouling(tmp_path, plant_log(plant)).fits["asymptotic"]
    assert fit.verdict == "caution"
    assert {fit.parameters[name].status for name in ("rf_inf", "tau")} == {"undetermined"}


@pytest.mark.parametrize(
    ("law", "name", "parameter", "truth"),
    [
        (lambda age: 5e-11 * age, "linear", "rate", 5e-11),
        (lambda age: 1e-7 * age**0.5, "falling_rate", "n", 0.5),
        (lambda a: -2e-4 * np.expm1(-np.maximum(a - 4e5, 0) / 8e5), "asymptotic", "t_ind", 4e5),
    ],
)
def test_the_true_law_ranks_first(tmp_path, law, name, parameter, truth):
    result = fouling(tmp_path, plant_log(replace(PLANT, law=law)))
    assert result.tables["laws"][0]["model"] == name
    assert result.fits[name].values[parameter] == pytest.approx(truth, rel=0.05)


def test_the_threshold_law(tmp_path):
    random = np.random.default_rng(0)
    plant = replace(CLEAN, days=60, inlet_wander=12.0)
    inlets = fouling_log.inlets(plant, random)
    rf, flow = np.zeros(len(inlets)), inlets["cold_flow"] / 7.5
    for _ in range(4):
        frame = fouling_log.operate(plant, inlets, rf)
        hot, cold = ((frame[f"{s}_in"] + frame[f"{s}_out"]) / 2 + 273.15 for s in ("hot", "cold"))
        warmth = np.exp(50e3 / 8.314 * (1 / 317 - 1 / (0.75 * cold + 0.25 * hot)))
        rate = 8e-11 * flow**-0.66 * warmth - 3e-11 * flow**1.75
        rf = (np.cumsum(rate) - rate / 2).to_numpy() * plant.step
    result = fouling(tmp_path, with_noise(frame, random, 0.03, 0.003))
    assert result.tables["laws"][0]["model"] == "threshold"
    assert result.fits["threshold"].values["E"] == pytest.approx(50e3, rel=0.15)


def test_the_clean_u_of_a_test_shows_a_deposit_that_the_log_never_removes(tmp_path):
    random = np.random.default_rng(3)
    points = rig.grid(random)
    points[["hot_flow", "cold_flow"]] *= 2
    points = fouling_log.operate(CLEAN, points.assign(time=0.0)).drop(columns="time")
    test = analyse(tmp_path, with_noise(points, random, 0.03, 0.003), "exchanger")
    (tmp_path / "test.json").write_text(json.dumps(test.to_dict()), encoding="utf-8")
    frame = plant_log(replace(PLANT, days=45, cleanings=()))
    result = fouling(tmp_path, frame[frame["time"] > 7 * DAY], uses=str(tmp_path / "test.json"))
    assert_recovered(result)
    assert "starts-fouled" in codes(result)


def test_a_log_is_told_from_a_test(tmp_path):
    for kind, frame in (("fouling", plant_log()), ("exchanger", plant_log().drop(columns="time"))):
        assert recognise([read_file(write(frame, tmp_path / "data.csv"))])[0] == kind


def test_the_result_repeats(tmp_path):
    assert fouling(tmp_path, plant_log()).to_dict() == fouling(tmp_path, plant_log()).to_dict()


@pytest.mark.parametrize(
    ("rows", "settings", "words"),
    [
        (5, {}, "8 usable rows"),
        (99, {"cleanings": ["soon"]}, "cleanings"),
        (99, {"limit": "3 kg"}, "is no limit"),
        (99, {"clean_u": "exchanger"}, "under 'uses'"),
    ],
)
def test_bad_input_is_explained(tmp_path, rows, settings, words):
    with pytest.raises(InputError, match=words):
        fouling(tmp_path, plant_log()[:rows], **settings)


@pytest.mark.parametrize("rows", [8, 25])
def test_a_very_short_log_states_no_asymptote(tmp_path, rows):
    result = fouling(tmp_path, plant_log()[:rows])
    assert result.fits["asymptotic"].parameters["rf_inf"].status == "undetermined"
