"""Steps, composition and heat effects of single curves whose make-up is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from simulations import peat
from simulations.decomposition import GAS_CONSTANT, Run
from tests.tga.support import analyse, codes, fall, proximate_run, ramps, write, write_columns
from thermofit.errors import InputError

RUN = ramps()[2]  # 10 K/min
PEAK = brentq(
    lambda t: 150e3 / 6 / (GAS_CONSTANT * t**2) - np.exp(24 - 150e3 / GAS_CONSTANT / t), 500, 700
)


def columns(run, **others):
    return {"time [s]": run.time, "temperature [K]": run.temperature, **others}


@pytest.fixture(scope="module")
def peat_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("peat")
    return [peat.write_sample(folder, sample) for sample in (peat.PEAT, peat.RESIDUE)]


@pytest.fixture(scope="module")
def peat_result(peat_files):
    return analyse(peat_files)


def test_peat_composition_is_recovered(peat_result):
    for row, sample in zip(
        peat_result.tables["composition"], (peat.PEAT, peat.RESIDUE), strict=True
    ):
        truth = (sample.moisture, sample.organics, sample.carbon_dioxide * 2.2743, sample.ash)
        found = [row[part] for part in ("moisture", "organics", "carbonate", "ash")]
        assert found == pytest.approx(truth, abs=0.005)


def test_peat_steps_are_the_published_ones(peat_result):
    steps = [row for row in peat_result.tables["steps"] if "peat" in row["file"]]
    assert [s["process"] for s in steps] == [
        "drying",
        "decomposition",
        "decomposition",
        "carbonate",
    ]
    ends = [step["end_temperature"] - 273.15 for step in steps]
    assert ends == pytest.approx([202, 393, 688, 781], abs=15)
    assert steps[1]["share_of_organics"] == pytest.approx(0.4631, abs=0.005)
    assert steps[1]["mean_rate"] == pytest.approx(0.2239 / (191 / 7.4 * 60), rel=0.06)


def test_a_dta_signal_gives_relative_heat_effects_and_no_enthalpy(peat_result):
    def truth(sample):
        organic = [step for step in sample.steps if step.heat > 0]
        return np.average([s.heat for s in organic], weights=[s.loss for s in organic])

    rows = [row for row in peat_result.tables["heat_effects"] if row["step"] == "organics"]
    assert rows[1]["relative"] == pytest.approx(truth(peat.RESIDUE) / truth(peat.PEAT), rel=0.06)
    assert [(row["direction"], row["enthalpy"]) for row in rows] == [("exothermic", None)] * 2
    assert "heat-uncalibrated" in codes(peat_result)


def test_one_rate_gives_no_kinetics_and_asks_for_more(peat_result):
    assert not peat_result.fits
    assert peat_result.tables["isoconversional"] == []
    assert "too-few-rates" in codes(peat_result)


def test_choices_can_be_overridden_for_one_run(peat_files):
    own = {
        "steps": ["200 degC", "500 degC", "800 degC"],
        "drying_end": "10 min",
        "carbonate": False,
    }
    result = analyse(peat_files, runs={peat_files[0].name: own}, peaks=0)
    steps = [row for row in result.tables["steps"] if "peat" in row["file"]]
    assert [s["end_temperature"] for s in steps] == pytest.approx([773.15, 1073.15], abs=1)
    assert result.tables["runs"][0]["dry_temperature"] == pytest.approx(293.15 + 74, abs=1)
    assert result.tables["composition"][0]["carbonate"] == 0
    assert len(result.tables["steps"]) == 2 + 4


@pytest.mark.parametrize(("unit", "scale", "exo"), [("mW", 1, "up"), ("W/g", -0.1, "down")])
def test_a_calibrated_heat_flow_gives_the_enthalpy(tmp_path, unit, scale, exo):
    milliwatts = 500 * 10 * np.gradient(RUN.mass, RUN.time) + 1 + RUN.time / 2000
    signals = {"mass [mg]": 10 * RUN.mass, f"heat_flow [{unit}]": scale * milliwatts}
    result = analyse([write_columns(tmp_path / "a.csv", columns(RUN, **signals))], exo=exo)
    row = result.tables["heat_effects"][0]
    assert row["enthalpy"] == pytest.approx(0.8 * 500e3, rel=0.02)
    assert row["direction"] == "endothermic"


def test_the_marks_of_one_step(tmp_path):
    time = np.arange(0, 3000.0, 2)
    temperature = 400 + time / 6
    run = Run(time, temperature, 1 - 0.8 * fall(temperature, 650, 30))
    row = analyse(write(tmp_path, [run])).tables["runs"][0]
    at_loss = [650 + 30 * np.arctanh(2 * loss / 0.8 - 1) for loss in (0.05, 0.5)]
    marks = [row[key] for key in ("onset_temperature", "peak_temperature", "t5", "t50")]
    assert marks == pytest.approx([620, 650, *at_loss], abs=0.15)
    assert (row["rate"], row["residue"]) == pytest.approx((1 / 6, 0.2), rel=1e-4)


def test_a_staircase_gives_one_step_and_the_right_peak(tmp_path):
    result = analyse(write(tmp_path, [replace(RUN, mass=RUN.mass.round(2))]))
    assert [row["peak_temperature"] for row in result.tables["steps"]] == pytest.approx(
        [PEAK], abs=1
    )


def test_a_knock_on_the_balance_is_no_step(tmp_path):
    knock = 0.02 * np.sin(np.clip((RUN.temperature - 470) / 3, 0, 2 * np.pi))
    result = analyse(write(tmp_path, [replace(RUN, mass=RUN.mass + knock)]))
    assert [row["peak_temperature"] for row in result.tables["steps"]] == pytest.approx(
        [PEAK], abs=1
    )


@pytest.mark.parametrize("told_by", ["curve", "setting", "column"])
def test_a_drying_hold_and_a_change_of_gas(tmp_path, told_by):
    run = proximate_run()
    signals = {
        "mass [mg]": 10 * run.mass + np.random.default_rng(0).normal(0, 0.002, run.time.size)
    }
    if told_by == "column":
        signals["Purge 2 [mL/min]"] = 50.0 * (run.time >= 7200)
    settings = {"gas_change": "120 min"} if told_by == "setting" else {}
    result = analyse([write_columns(tmp_path / "coal.csv", columns(run, **signals))], **settings)
    row = result.tables["composition"][0]
    found = [row[part] for part in ("moisture", "volatiles", "fixed_carbon", "ash")]
    assert found == pytest.approx([0.08, 0.6, 0.25, 0.15], abs=0.003)
    assert ("gas-change-inferred" in codes(result)) == (told_by == "curve")


def test_an_inert_gas_leaves_char_and_not_ash(tmp_path):
    row = analyse(write(tmp_path, [RUN], ["wood_N2"])).tables["composition"][0]
    assert (row["ash"], row["char"]) == (None, pytest.approx(0.2, abs=1e-4))


@pytest.mark.parametrize(("name", "settings"), [("blank", {}), ("pan", {"blank": "pan.csv"})])
def test_a_blank_takes_out_buoyancy(tmp_path, name, settings):
    lift = 0.03 * (1 - 350 / RUN.temperature) / (1 - 350 / 850)
    runs = [replace(RUN, mass=RUN.mass + lift), replace(RUN, mass=lift)]
    files = write(tmp_path, runs, ["sample", name])
    assert "mass-gain" in codes(analyse(files[:1]))
    result = analyse(files, **settings)
    assert [row["residue"] for row in result.tables["runs"]] == pytest.approx([0.2], abs=1e-4)
    assert "mass-gain" not in codes(result)


def test_replicates_are_averaged(tmp_path):
    runs = [replace(RUN, temperature=RUN.temperature + shift) for shift in (-1, 0, 1)]
    result = analyse(write(tmp_path, runs, ["a_R1", "a_R2", "a_R3"]))
    row = next(r for r in result.tables["replicates"] if r["quantity"] == "peak_temperature")
    assert (row["mean"], row["deviation"]) == pytest.approx((PEAK, 1), abs=0.1)
    assert "too-few-rates" in codes(result)


def test_mass_that_ends_below_zero_is_accepted_with_a_note(tmp_path):
    result = analyse(write(tmp_path, [replace(RUN, mass=1 - (1 - RUN.mass) * 1.26)]))
    assert result.tables["runs"][0]["residue"] == pytest.approx(-0.008, abs=1e-4)
    assert "mass-below-zero" in codes(result)
    assert result.verdict == "ok"


def test_a_change_of_mass_needs_the_sample_mass(tmp_path):
    file = write_columns(tmp_path / "a.csv", columns(RUN, **{"mass [mg]": 5 * (RUN.mass - 1)}))
    with pytest.raises(InputError, match="mass: 10 mg"):
        analyse([file])
    assert analyse([file], mass="5 mg").tables["runs"][0]["residue"] == pytest.approx(0.2, abs=1e-4)


def test_a_file_with_no_time_takes_a_stated_rate_or_reports_none(tmp_path):
    data = {"temperature [K]": RUN.temperature, "mass [mg]": RUN.mass}
    file = write_columns(tmp_path / "a.csv", data)
    bare, told = analyse([file]), analyse([file], rate="10 K/min")
    assert "rate-unknown" in codes(bare)
    assert (bare.tables["runs"][0]["rate"], bare.tables["steps"][0]["mean_rate"]) == (None, None)
    assert bare.tables["runs"][0]["peak_temperature"] == pytest.approx(PEAK, abs=0.1)
    assert told.tables["runs"][0]["rate"] == pytest.approx(1 / 6)


def test_fraser_suzuki_peaks_are_separated(tmp_path):
    temperature = np.linspace(450, 800, 1401)
    truth = [(0.3, 570, 45, -0.25), (0.5, 620, 30, -0.4)]
    dtg = np.zeros(temperature.size)
    for loss, position, width, skew in truth:
        inner = np.maximum(1 + 2 * skew * (temperature - position) / width, 1e-12)
        shape = np.exp(-np.log(2) * (np.log(inner) / skew) ** 2)
        dtg += loss * shape / shape.sum()
    run = Run(6 * (temperature - 450), temperature, 1 - np.cumsum(dtg) + dtg / 2)
    rows = analyse(write(tmp_path, [run])).tables["peaks"]
    found = [[row[key] for key in ("mass_loss", "position", "width", "asymmetry")] for row in rows]
    assert np.array(found) == pytest.approx(np.array(truth), rel=0.02)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"runs": {"run9": {"skip": True}}}, "Did you mean 'run0'"),
        ({"blank": "pan.csv"}, "not among the study's files"),
        ({"gas_change": "3 kg"}, "neither a temperature nor a time"),
        ({"forms": ["first-order"]}, "Did you mean 'first_order'"),
        ({"steps": ["2000 K", "2100 K"]}, "outside this run"),
        ({"carbonate": ["700 degC"]}, "two ends"),
        ({"programmes": {"a": [["5 min", "400 K"], ["1 min", "500 K"]]}}, "rising times"),
    ],
)
def test_bad_settings_are_explained(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        analyse(write(tmp_path, [RUN]), **settings)


def test_no_peak_is_split_beyond_what_the_curve_supports(peat_result):
    assert all(row["ci95_low"] > 0 for row in peat_result.tables.get("peaks", []))
    assert len(peat_result.tables.get("peaks", [])) <= 3 + 3
