import json
from pathlib import Path

import numpy as np
import pytest

import thermofit
from simulations.dsc import (
    EXAMPLE,
    Instrument,
    Polymer,
    cooling,
    nakamura_cooling,
    weibull_rate,
    write_example,
)
from tests.dsc.helpers import analyse, codes, rng
from thermofit import InputError

POLYMER = Polymer(n=2.6, ln_k0=18.0)
KNOWN = {"melting_temperature": "465 K", "glass_transition": "263 K", "mechanisms": 1}
PUBLISHED = sorted((Path(__file__).parents[2] / "data" / "raw" / "polycarbonate").glob("*.csv"))


def series(names, rates=(2, 5, 10, 20)):
    return {
        name: nakamura_cooling(rate, POLYMER, Instrument(), rng(rate), points=900)
        for name, rate in zip(names, rates, strict=False)
    }


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("series")
    result = analyse(folder, series(["pp_2Kmin", "pp_5Kmin", "pp_10Kmin", "pp_20Kmin"]), **KNOWN)
    (folder / "result.json").write_text(json.dumps(result.to_dict()), encoding="utf-8")
    return thermofit.load(folder / "result.json")


def test_nakamura_finds_the_true_constants(loaded):
    fit = loaded.fits["nakamura:pp"]
    assert fit.verdict == "ok"
    found = [fit.values[name] for name in ("n", "lnK0", "Kg")]
    assert found == pytest.approx([POLYMER.n, POLYMER.ln_k0, POLYMER.kg], rel=0.01)
    assert max(abs(row["error"]) for row in loaded.tables["held_out"]) < 0.2


@pytest.mark.parametrize(
    ("times", "temperatures"),
    [
        ([0, 600], [450, 360]),
        ([0, 60, 400, 500], [450, 385, 385, 365]),
        ([0, 60, 200, 260, 320, 600], [450, 380, 380, 480, 382, 382]),
    ],
    ids=["ramp", "hold", "melted again"],
)
def test_a_loaded_fit_predicts_any_history(loaded, times, temperatures):
    time = np.linspace(0, times[-1], 1201)
    temperature = np.interp(time, times, temperatures)
    molten = np.flatnonzero(temperature >= 465)
    since = slice(molten[-1] if molten.size else 0, None)
    truth = POLYMER.crystallise(time[since], temperature[since])[0]
    dense = loaded.predict("nakamura:pp", time=time, temperature=temperature).value
    corners = loaded.predict("nakamura:pp", time=times, temperature=temperatures).value
    assert truth[-1] > 0.9
    assert dense[since] == pytest.approx(truth, abs=0.01)
    assert corners == pytest.approx(np.interp(times, time, dense), abs=1e-3)


def test_steady_cooling_is_predicted_with_its_range(loaded):
    temperature = np.linspace(450, 350, 1001)
    half = np.interp(
        0.5, POLYMER.crystallise((450 - temperature) * 60 / 7, temperature)[0], temperature
    )
    found = loaded.predict("nakamura:pp", temperature=half, rate=["-7 K/min", "-300 K/min"])
    assert found.value[0] == pytest.approx(0.5, abs=0.01)
    assert found.in_range.tolist() == [True, False]
    assert loaded.predict("nakamura:pp", temperature=[400, 380], time=[0, 90]).in_range.all()
    with pytest.raises(InputError, match="Give a cooling 'rate'"):
        loaded.predict("nakamura:pp", temperature=half)
    with pytest.raises(InputError, match="must rise"):
        loaded.predict("nakamura:pp", temperature=[400, 390], time=[9, 3])


def test_the_effective_energy_is_the_slope_of_the_true_rate(loaded):
    halves = np.array([row["half_temperature"] for row in loaded.tables["runs"]])
    truth = -8.314462618 * np.polyfit(1 / halves, np.log(POLYMER.rate(halves)), 1)[0]
    found = {
        r["method"]: r["activation_energy"]
        for r in loaded.tables["isoconversional"]
        if r["conversion"] == 0.5
    }
    assert found == pytest.approx({"friedman": truth, "advanced_vyazovkin": truth}, rel=0.03)


def test_with_no_settings_unlike_names_are_one_sample_and_the_forecast_holds(tmp_path):
    result = analyse(tmp_path, series(["slow", "medium", "brisk", "fast"]))
    assert {"nakamura:sample", "nucleation:sample:m1", "nucleation:sample:m2"} <= set(result.fits)
    assert max(abs(r["error"]) for r in result.tables["held_out"] if r["interpolated"]) < 1
    assert "nakamura-assumed" in codes(result, "info")


def test_a_fast_run_that_freezes_before_it_finishes_does_not_bend_the_fit(tmp_path):
    slow = Polymer(3.0, 13.0, 1.2e5, melting=500.0, glass=420.0)
    runs = {
        f"pc_{rate}Kmin": nakamura_cooling(rate, slow, Instrument(), rng(), ends=(550, 400))
        for rate in (1, 3, 10, 20)
    }
    result = analyse(tmp_path, runs, melting_temperature="500 K", mechanisms=1)
    found = result.fits["nakamura:pc"].values
    assert result.tables["runs"][-1]["enthalpy"] < 20e3
    assert [found[name] for name in ("n", "Kg", "T_inf")] == pytest.approx(
        [3, 1.2e5, 390], rel=0.03
    )


def test_the_example_shows_its_double_peak_and_its_true_enthalpies():
    files = [EXAMPLE / f"simulated_talc_{rate}Kmin.csv" for rate in (5, 10)]
    result = thermofit.analyse(files, {"kind": "dsc", "mass": "5 mg"})
    for row in result.tables["runs"]:
        assert row["second_peak_temperature"] > row["peak_temperature"] + 4
        assert row["enthalpy"] == pytest.approx(90.25e3, rel=0.01)
        assert result.fits[f"avrami2:{row['run']}"].values["f"] == pytest.approx(0.75, abs=0.02)


def test_ozawa_and_mo_meet_a_law_that_obeys_both(tmp_path):
    """With K(T) = (τ/s)^n and m = 2, the scale grows as V^(2/n), so Mo's a is 1/(1 - 2/n)."""

    def run(rate):
        def speed(_, temperature):
            return weibull_rate(465 - temperature, 5, 8 * rate**0.4) * rate / 60

        return cooling(rate, speed, Instrument(noise=0.002), rng(), ends=(490, 400))

    result = analyse(tmp_path, {f"a_{rate}Kmin": run(rate) for rate in (2, 3, 4, 6)})
    assert [row["m"] for row in result.tables["ozawa"]] == pytest.approx([2] * 5, rel=0.03)
    assert [row["a"] for row in result.tables["mo"]] == pytest.approx([1 / 0.6] * 9, rel=0.03)


def test_two_rates_give_their_own_fits_and_ask_for_more(tmp_path):
    result = analyse(tmp_path, series(["pp_2Kmin", "pp_5Kmin"]), mechanisms=1)
    assert sorted(result.fits) == ["avrami:pp_2Kmin", "avrami:pp_5Kmin"]
    assert "too-few-rates" in codes(result, "warning")


def test_the_polycarbonate_table_gives_the_reference_rows():
    result = thermofit.analyse(PUBLISHED, {"kind": "dsc", "melting_temperature": "500 K"})
    found = [[row[key] for key in ("a", "K", "r")] for row in result.tables["nucleation"][:4]]
    reference = [
        [337.99, 249.33, 0.9785],
        [10.756, 0.8456, 0.9741],
        [33.090, 0.6513, 0.8904],
        [0.25381, 0.05684, 0.8379],
    ]
    assert np.array(found) == pytest.approx(np.array(reference), rel=1e-4)
    assert result.fits["nucleation:PC:m1"].values == pytest.approx(
        {"a": 337.99, "K": 249.33}, rel=1e-4
    )
    printed = {
        (r["printed_a"], r["printed_K"]) for r in result.tables["published"] if r["sample"] == "PC"
    }
    assert np.array(sorted(printed)) == pytest.approx(np.array([(1.82e-6, 0.94), (0.325, 0.056)]))
    assert "published-disagrees" in codes(result, "warning")
    assert {row["filler"] for row in result.tables["filler_trends"]} == {"Al", "CNT"}
    trend = next(
        r
        for r in result.tables["filler_trends"]
        if (r["filler"], r["constant"]) == ("Al", "peak_temperature")
    )
    assert trend["change_per_percent"] == pytest.approx(
        np.polyfit([0, 0.2, 1, 4], [460.0, 460.5, 460.8, 461.7], 1)[0]
    )
    assert result.tables["samples"][0]["rate"] == -0.0333


def test_without_a_melting_point_the_papers_symbols_are_used():
    result = thermofit.analyse(PUBLISHED[:1], {"kind": "dsc"})
    assert result.fits["nucleation:PC:m2"].values == pytest.approx(
        {"a": 0.25381, "K": 0.05684}, rel=1e-4
    )


def test_onsets_made_by_the_nucleation_equation_return_its_constants(tmp_path):
    onset = np.array([468.0, 465, 461, 457])
    gap = 500 - onset
    rate = (
        0.9
        / 11
        * np.exp(-11 * 500**2 / (onset * gap**2))
        * onset**2
        * gap**3
        / (3 * onset - 500)
        / 500**2
    )
    rows = "".join(f"{60 * v:.9g};{t - 273.15:.2f}\n" for v, t in zip(rate, onset, strict=True))
    (tmp_path / "pet.csv").write_text(f"Rate (K/min);Onset (°C)\n{rows}", encoding="utf-8")
    result = thermofit.analyse(
        [tmp_path / "pet.csv"], {"kind": "dsc", "melting_temperature": "500 K"}
    )
    assert result.fits["nucleation:pet:m2"].values == pytest.approx({"a": 11, "K": 0.9}, rel=1e-5)
    assert result.predict("nucleation:pet:m2", onset_temperature=onset).value == pytest.approx(rate)
    assert "nucleation-impossible" in codes(
        thermofit.analyse([tmp_path / "pet.csv"], {"kind": "dsc"})
    )


def test_the_example_is_what_its_simulator_writes(tmp_path):
    write_example(tmp_path)
    assert sorted(f.name for f in tmp_path.iterdir()) == sorted(
        f.name for f in EXAMPLE.glob("*.csv")
    )
    for file in tmp_path.iterdir():
        fresh, kept = (
            np.loadtxt(f, delimiter=",", skiprows=1) for f in (file, EXAMPLE / file.name)
        )
        assert fresh == pytest.approx(kept, abs=2e-3)
