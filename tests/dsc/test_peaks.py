from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import thermofit
from simulations.dsc import Instrument, Run, avrami_cooling, weibull_rate
from tests.dsc.helpers import analyse, bell, codes, heating, rng, step
from thermofit import InputError


def melting(temperature):
    return -300 - 0.5 * temperature - bell(temperature, 430, 4, 50e3)


def test_a_melting_peak_has_the_figures_of_its_gaussian(tmp_path):
    settings = {"exo": "up", "mass": "10 mg", "reference_enthalpy": "200 J/g"}
    result = analyse(tmp_path, heating(melting), filler_fraction="20 %", **settings)
    (row,) = result.tables["runs"]
    assert (row["event"], result.verdict, result.fits) == ("endotherm", "ok", {})
    assert row["rate"] == pytest.approx(1 / 6, rel=1e-4)
    assert row["onset_temperature"] == pytest.approx(422, abs=0.15)
    assert row["peak_temperature"] == pytest.approx(430, abs=0.1)
    assert row["end_temperature"] == pytest.approx(438, abs=0.15)
    assert row["half_time"] == pytest.approx(48, abs=1)
    assert row["peak_heat_flow"] == pytest.approx(bell(430, 430, 4, 50e3) * 1e-5, rel=0.01)
    assert row["enthalpy"] == pytest.approx(50e3, rel=0.005)
    assert row["crystallinity"] == pytest.approx(50 / 160, rel=0.005)
    levels = {r["conversion"]: r["temperature"] for r in result.tables["relative_crystallinity"]}
    assert levels[0.9] == pytest.approx(430 + 1.2816 * 4, abs=0.1)


def test_direction_and_unit_change_nothing(tmp_path):
    run = avrami_cooling(10, Instrument(), rng())
    up = analyse(tmp_path, run)
    file = replace(run, heat_flow=-run.heat_flow).write(tmp_path / "run.csv", mass=7e-6)
    down = thermofit.analyse([file], {"kind": "dsc", "mass": "7 mg"})
    for key in ("onset_temperature", "peak_temperature", "enthalpy", "half_time"):
        assert down.tables["runs"][0][key] == pytest.approx(up.tables["runs"][0][key], rel=1e-5)
    assert [r.tables["segments"][0]["exo"] for r in (up, down)] == ["up", "down"]
    assert up.verdict == down.verdict == "ok"
    massless = thermofit.analyse([file], {"kind": "dsc"})
    assert massless.tables["runs"][0]["enthalpy"] is None
    assert massless.tables["runs"][0]["heat"] == pytest.approx(60e3 * 7e-6, rel=0.01)
    assert "mass-unknown" in codes(massless, "warning")


def test_a_stated_direction_that_the_data_belie_is_doubted(tmp_path):
    result = analyse(tmp_path, avrami_cooling(10, Instrument(), rng()), exo="down")
    assert "endotherm-on-cooling" in codes(result, "warning")
    assert not result.fits


@pytest.mark.parametrize("glass", [395, 408, 411])
@pytest.mark.parametrize("height", [-60, -150, 100])
def test_a_glass_transition_stays_outside_the_limits(tmp_path, glass, height):
    run = heating(lambda t: melting(t) + step(t, glass, height))
    (row,) = analyse(tmp_path, run, exo="up").tables["runs"]
    assert row["lower_limit"] > glass + 2
    assert row["enthalpy"] == pytest.approx(50e3, rel=0.02)


@pytest.mark.parametrize(("centre", "tolerance"), [(370, 0.01), (400, 0.02), (408, 0.04)])
def test_an_exotherm_before_melting_is_an_event_of_its_own(tmp_path, centre, tolerance):
    run = heating(lambda t: melting(t) + step(t, 335, -50) + bell(t, centre, 4, 25e3))
    melted, cold = analyse(tmp_path, run, exo="up").tables["runs"]
    assert (melted["event"], cold["event"]) == ("endotherm", "exotherm")
    assert melted["lower_limit"] >= cold["upper_limit"] - 0.1
    assert melted["enthalpy"] == pytest.approx(50e3, rel=tolerance)
    assert cold["enthalpy"] == pytest.approx(25e3, rel=tolerance)


@pytest.mark.parametrize(
    "shape",
    [
        lambda t: 0 * t,
        lambda t: 0.5 * t,
        lambda t: 0.01 * (t - 380) ** 2,
        lambda t: 30 * np.sin(t / 40),
        lambda t: step(t, 400, -100) - t,
        lambda t: 400 * np.exp((300 - t) / 4),
        lambda t: np.cumsum(rng(1).normal(0, 1, t.size)),
        lambda t: lfilter([1], [1, -0.98], rng(2).normal(0, 2, t.size)),
        lambda t: 500.0 * (np.arange(t.size) == 1000),
    ],
    ids=["flat", "sloping", "bowed", "wavy", "glass", "start-up", "walk", "filtered", "spike"],
)
def test_a_curve_with_no_peak_gives_a_finding_and_its_rate(tmp_path, shape):
    result = analyse(tmp_path, heating(shape))
    (row,) = result.tables["runs"]
    assert (row["peak_temperature"], row["enthalpy"], result.fits) == (None, None, {})
    assert row["rate"] == pytest.approx(1 / 6, rel=1e-3)
    assert "no-peak" in codes(result, "warning")


@pytest.mark.parametrize(("end", "topped"), [(453.0, True), (456.0, True), (459.0, False)])
def test_a_peak_that_is_cut_off_keeps_only_what_is_known(tmp_path, end, topped):
    result = analyse(tmp_path, avrami_cooling(10, Instrument(), rng(), ends=(500, end)))
    (row,) = result.tables["runs"]
    assert "peak-cut-off" in codes(result, "warning")
    assert row["enthalpy"] is row["end_temperature"] is row["half_time"] is None
    assert row["onset_temperature"] == pytest.approx(463.3, abs=0.5)
    assert row["peak_temperature"] == (pytest.approx(458.0, abs=0.1) if topped else None)
    assert [fit.verdict for fit in result.fits.values()] == ["caution"] * topped


def test_a_whole_programme_gives_an_event_for_each_ramp(tmp_path):
    time = np.arange(0, 2700, 0.5)
    temperature = np.interp(time, [0, 1200, 1500, 2700], [300, 500, 500, 300])
    rate = np.gradient(temperature, time)
    flow = -1800 * rate - (rate > 0) * bell(temperature, 430, 4, 50e3)
    flow += (rate < 0) * 45e3 / 6 * weibull_rate(400 - temperature, 3, 9)
    flow = lfilter([0.2], [1, -0.8], flow) + rng().normal(0, 2, time.size)
    result = analyse(tmp_path, Run(time, temperature, -flow))
    melted, frozen = result.tables["runs"]
    assert [s["kind"] for s in result.tables["segments"]] == ["heating", "isothermal", "cooling"]
    assert (melted["event"], frozen["event"]) == ("endotherm", "exotherm")
    assert (melted["enthalpy"], frozen["enthalpy"]) == pytest.approx((50e3, 45e3), rel=0.01)
    assert result.fits["avrami:run"].values["n"] == pytest.approx(3, rel=0.03)
    only = analyse(tmp_path, Run(time, temperature, -flow), segment="heating").tables["runs"]
    assert [row["segment"] for row in only] == ["heating"]


def test_choices_can_be_overridden_for_one_run(tmp_path):
    runs = {"a": heating(melting), "b": heating(melting), "c": heating(melting)}
    own = {"b": {"limits": ["415 K", "445 K"], "baseline": "tangential"}, "c.csv": {"exo": "down"}}
    a, b, c = analyse(tmp_path, runs, exo="up", runs=own).tables["runs"]
    assert (b["lower_limit"], b["upper_limit"]) == pytest.approx((415, 445), abs=0.1)
    assert (a["baseline"], b["baseline"]) == ("linear", "tangential")
    assert b["enthalpy"] == pytest.approx(50e3, rel=0.01)
    assert (a["event"], c["event"]) == ("endotherm", "exotherm")


def test_a_blank_takes_away_the_instruments_own_hump(tmp_path):
    def hump(temperature):
        return bell(temperature, 434, 6, 15e3)

    runs = {"melt": heating(lambda t: melting(t) + hump(t)), "empty": heating(hump, seed=1)}
    (row,) = analyse(tmp_path, runs, exo="up", blank="empty.csv").tables["runs"]
    assert row["enthalpy"] == pytest.approx(50e3, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"window": ["600 K", "700 K"]}, "leave nothing of this run"),
        ({"limits": ["490 K", "600 K"]}, "no segment spans"),
        ({"samples": {"rum": {"filler": "talc"}}}, "Did you mean 'run'"),
        ({"filler_fraction": 4}, "as in '4 %'"),
    ],
)
def test_settings_that_cannot_apply_are_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        analyse(tmp_path, heating(melting), **settings)
