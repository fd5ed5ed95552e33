"""Kinetics of simulated series, whose constants are known."""

import json
from dataclasses import replace

import numpy as np
import pytest

import thermofit
from simulations import decomposition as simulation
from simulations.decomposition import GAS_CONSTANT, SERIES, Reaction
from tests.tga.support import FIRST_ORDER, analyse, codes, energies, ramps, write, write_columns
from thermofit.studies.shared.isoconversional import METHODS


@pytest.fixture(scope="module")
def series(tmp_path_factory):
    files = simulation.write_series(tmp_path_factory.mktemp("series"))
    programmes = {"kiln": [["0 min", "400 K"], ["20 min", "560 K"], ["80 min", "560 K"]]}
    return analyse(files, programmes=programmes, holds=["350 K", "600 K"])


def test_exact_data_gives_the_energy_by_every_method(tmp_path):
    result = analyse(write(tmp_path, ramps()))
    for method in METHODS:
        assert energies(result, method) == pytest.approx([150] * 19, rel=0.005)
    assert all(
        row["ci95_low"] < 150e3 < row["ci95_high"] for row in result.tables["isoconversional"]
    )
    assert result.fits["kissinger"].values["E"] == pytest.approx(150e3, rel=0.005)
    assert result.fits["reactions"].values == pytest.approx({"E1": 150e3, "lnA1": 24}, rel=0.001)
    assert result.verdict == "ok"


def test_minutes_and_percent_give_the_same_energy(tmp_path):
    files = [
        write_columns(
            tmp_path / f"{number}.csv",
            {
                "Time (min)": r.time / 60,
                "Temperature (K)": r.temperature,
                "Weight (%)": 100 * r.mass,
            },
        )
        for number, r in enumerate(ramps())
    ]
    result = analyse(files, reactions=0, conversion_step=0.01)
    assert energies(result, "friedman") == pytest.approx([150] * 91, rel=0.005)
    assert "reactions" not in result.fits


def test_the_measured_temperature_is_integrated(tmp_path):
    runs = []
    for run, lag in zip(ramps(), (1, 3, 6, 11), strict=True):
        lagging = run.temperature - lag * np.exp(-(((run.temperature - 640) / 50) ** 2))
        runs.append(simulation.programme([FIRST_ORDER], run.time, lagging))
    result = analyse(write(tmp_path, runs))
    for method in ("friedman", "vyazovkin", "advanced_vyazovkin"):
        assert energies(result, method) == pytest.approx([150] * 19, rel=0.005)
    assert result.fits["reactions"].values["E1"] == pytest.approx(150e3, rel=0.005)


def test_holds_are_programmes_too(tmp_path):
    time = np.arange(0, 15000.0, 4)
    runs = [
        simulation.programme([FIRST_ORDER], time, np.minimum(300 + time * 1.5, held))
        for held in (565, 580, 600, 615)
    ]
    result = analyse(write(tmp_path, runs))
    for method in ("friedman", "vyazovkin", "advanced_vyazovkin"):
        assert energies(result, method) == pytest.approx([150] * 19, rel=0.005)
    assert energies(result, "kas") == []
    assert result.fits["reactions"].values["E1"] == pytest.approx(150e3, rel=0.005)


@pytest.mark.parametrize(
    ("form", "function", "exponents"),
    [
        ("nth_order", lambda a: (1 - a) ** 1.6, {"n1": 1.6}),
        ("avrami_erofeev", lambda a: 2 * (1 - a) * np.sqrt(-np.log1p(-a)), {"n1": 2}),
        ("sestak_berggren", lambda a: a**0.4 * (1 - a) ** 1.3, {"n1": 1.3, "m1": 0.4}),
        ("contracting_volume", lambda a: 3 * (1 - a) ** (2 / 3), {}),
    ],
)
def test_the_form_is_found(tmp_path, form, function, exponents):
    result = analyse(write(tmp_path, ramps(replace(FIRST_ORDER, function=function))))
    assert [row["form"] for row in result.tables["reactions"]] == [form]
    truth = {"E1": 150e3, "lnA1": 24, **exponents}
    assert result.fits["reactions"].values == pytest.approx(truth, rel=0.005)


def test_three_reactions_are_found_with_no_starts(series):
    fit = series.fits["reactions"]
    assert [row["form"] for row in series.tables["reactions"]] == [
        *["first_order"] * 2,
        "nth_order",
    ]
    for number, truth in enumerate(SERIES, start=1):
        low, high = fit.parameters[f"E{number}"].ci95
        assert 0.96 * truth.energy < low < truth.energy < high < 1.04 * truth.energy
        assert fit.values[f"w{number}"] == pytest.approx(truth.loss / 0.82, abs=0.003)
    assert codes(series) == {"several-steps"}
    assert series.verdict == "ok"


def test_each_rate_is_predicted_from_the_others(series):
    errors = [row["largest_error"] for row in series.tables["leave_one_out"]]
    assert len(errors) == 6
    assert max(errors) < 0.01


def test_the_peaks_of_a_series_are_separated_in_each_run(series):
    losses = np.reshape([row["mass_loss"] for row in series.tables["peaks"]], (6, 3))
    assert losses == pytest.approx(np.tile([r.loss for r in SERIES], (6, 1)), abs=0.02)


def test_a_stored_result_predicts_any_programme_with_a_band(series, tmp_path):
    (tmp_path / "result.json").write_text(json.dumps(series.to_dict()), encoding="utf-8")
    time = np.linspace(0, 9000, 31)
    temperature = np.interp(time, [0, 1200, 4800, 5400, 9000], [400, 560, 560, 500, 750])
    truth = simulation.programme(SERIES, time, temperature).mass
    loaded = thermofit.load(tmp_path / "result.json")
    found = loaded.predict("reactions", time=time, temperature=temperature)
    assert found.value == pytest.approx((1 - truth) / 0.82, abs=0.005)
    assert 0 < np.max(found.ci95[1] - found.ci95[0]) < 0.03
    mass = loaded.predict("mass", time=time, temperature=temperature)
    assert mass.value == pytest.approx(truth, abs=0.005)
    kiln = series.tables["predictions"][-1]
    assert kiln["conversion"] == pytest.approx((1 - truth[16]) / 0.82, abs=0.005)


def test_the_time_to_a_conversion(series):
    time = np.linspace(0, 2000, 2001)
    held = simulation.programme(SERIES, time, np.full(time.size, 600.0))
    truth = np.interp(0.5, (1 - held.mass) / 0.82, time)
    cold, hot = (row for row in series.tables["times_to_conversion"] if row["conversion"] == 0.5)
    assert 0.9 * truth < hot["ci95_low"] < truth < hot["ci95_high"] < 1.1 * truth
    assert (cold["in_range"], hot["in_range"]) == (False, True)
    assert not series.predict("time_to_conversion", conversion=0.9, temperature=500).in_range


def test_offsets_widen_the_interval_and_add_no_reaction(tmp_path):
    rng = np.random.default_rng(5)
    result = analyse(write(tmp_path, [simulation.measured(run, rng, 3e-3, 2) for run in ramps()]))
    fit = result.fits["reactions"]
    assert "E2" not in fit.parameters
    assert fit.parameters["E1"].ci95[0] < 149e3 < 151e3 < fit.parameters["E1"].ci95[1]
    half_life = np.log(2) / np.exp(24 - 150e3 / GAS_CONSTANT / 580)
    low, high = result.predict("time_to_conversion", conversion=0.5, temperature=580).ci95
    assert low < half_life < high
    assert "conversion-outside-range" in codes(result)
    assert "several-steps" not in codes(result)


def test_rates_that_span_too_little_are_doubted(tmp_path):
    runs = [simulation.ramp([FIRST_ORDER], rate, points=400) for rate in (8, 10, 12)]
    result = analyse(write(tmp_path, runs))
    assert "rates-too-close" in codes(result)
    assert {fit.verdict for fit in result.fits.values()} == {"caution"}


def test_runs_that_stop_short_borrow_the_loss_of_the_others(tmp_path):
    result = analyse(write(tmp_path, ramps(span=(350.0, 655.0))), reactions=0)
    assert energies(result, "kas") == pytest.approx([150] * 19, rel=0.005)
    assert {"run-incomplete", "step-unfinished"} <= codes(result)


@pytest.mark.parametrize(
    ("window", "code"),
    [(["500 K", "640 K"], "window-cuts-step"), (["900 K", "950 K"], "window-empty")],
)
def test_a_bad_window_is_reported(tmp_path, window, code):
    result = analyse(write(tmp_path, ramps()), window=window, reactions=0)
    assert code in codes(result)
    assert result.verdict != "ok"


def test_two_samples_are_kept_apart_by_their_names(tmp_path):
    names = [f"{sample}_{rate}Kmin" for sample in "ab" for rate in (2, 5, 10, 20)]
    result = analyse(write(tmp_path, ramps() + ramps(Reaction(200e3, 31.0, 0.5)), names))
    found = [result.fits[name].values["E1"] for name in ("reactions", "reactions:b")]
    assert found == pytest.approx([150e3, 200e3], rel=0.005)


def test_a_stray_run_of_another_material_is_not_trusted(tmp_path):
    result = analyse(write(tmp_path, [*ramps()[:3], ramps(Reaction(200e3, 31.0, 0.5))[3]]))
    assert "runs-differ" in codes(result)
    assert result.fits["reactions"].verdict == "rejected"


def test_one_reaction_is_doubted_where_the_energy_varies(tmp_path):
    result = analyse(write(tmp_path, ramps(*SERIES[:2])), reactions=1)
    assert "one-reaction-for-several" in codes(result)
    assert result.fits["reactions"].verdict != "ok"
