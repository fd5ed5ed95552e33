"""Measured curves, against values that were computed independently."""

import numpy as np
import pytest

from benchmarks.decomposition_accuracy import LEVELS, SETS, TOLERANCES, analyse_set, hold_error
from tests.tga.support import analyse, codes, energies
from thermofit.readers import ReadOptions, read_file
from thermofit.studies.tga.recognise import recognise


@pytest.mark.parametrize("name", SETS)
def test_energies_match_the_reference(real, name):
    result = analyse_set(real, name, reactions=0)
    for method, expected in SETS[name].energies.items():
        assert energies(result, method, LEVELS) == pytest.approx(expected, abs=TOLERANCES[method])
    friedman = [row for row in result.tables["isoconversional"] if row["method"] == "friedman"]
    assert {row["usable"] for row in friedman if row["conversion"] in LEVELS} == {
        name != "cellulose"
    }


def test_no_scheme_is_trusted_for_cellulose_that_ignites(real):
    result = analyse(sorted((real / "tga_cellulose").iterdir()))
    assert result.fits["reactions"].verdict == "rejected"
    assert "energy-unusable" in codes(result)
    assert all(0.03 < row["moisture"] < 0.05 for row in result.tables["composition"])


def test_the_mislabelled_run_is_caught(real):
    result = analyse(sorted((real / "tga_pmma").iterdir()), reactions=0)
    (finding,) = (f for f in result.findings if f.code == "rate-mismatch")
    assert finding.message.count(".csv") == 1
    assert "10K" in finding.message
    assert 60 * result.tables["runs"][0]["rate"] == pytest.approx(20, rel=0.02)


def test_ramps_predict_the_six_hour_hold_of_wood(real):
    assert hold_error(real, analyse_set(real, "wood", peaks=0)) < 0.05


def test_wood_with_its_replicates_and_its_hold(real):
    result = analyse(sorted((real / "tga_wood").iterdir()), reactions=0)
    assert {row["runs"] for row in result.tables["replicates"]} == {3}
    assert {row["fixed_carbon"] for row in result.tables["composition"]} == {None}
    (hold,) = (row for row in result.tables["runs"] if not row["rate"])
    assert hold["hold_temperature"] == pytest.approx(593.8, abs=0.5)


@pytest.mark.parametrize(
    ("file", "rate", "residue", "code"),
    [
        ("ta_ua_tga_utf16.txt", 5, 2.19 / 7.49, "too-few-rates"),
        ("ta_trios_tga.xls", 2, 0.074, "too-few-rates"),
        ("ta_trios_proximate.csv", 10, 0.014, "gas-change-inferred"),
        ("netzsch_tga.txt", 15, 0.02, "mass-gain"),
        ("netzsch_sta_resaved.csv", 10, 0.142, "heat-uncalibrated"),
        ("mettler_tga_two_curves.txt", 5, 0.006, "too-few-rates"),
        ("mettler_sta_indium.txt", 10, 1, "no-mass-loss"),
        ("perkinelmer_tga_pvc.txt", 5, -0.064, "mass-below-zero"),
        ("setaram_sta_utf16.txt", 20, 1, "no-mass-loss"),
        ("plain_tga_utf16.csv", 20, 0.082, "atmosphere-unknown"),
    ],
)
def test_each_instrument_with_no_settings(real, file, rate, residue, code):
    result = analyse([real / "instruments" / file])
    (row,) = result.tables["runs"]
    assert 60 * row["rate"] == pytest.approx(rate, rel=0.04)
    assert row["residue"] == pytest.approx(residue, abs=0.003)
    assert np.sum([s["mass_loss"] for s in result.tables["steps"]]) == pytest.approx(
        1 - residue, abs=0.04
    )
    assert code in codes(result)
    assert not {"carbonate-assumed", "rate-mismatch"} & codes(result)


def test_a_changing_mass_is_recognised(real):
    def confidence(name):
        claim = recognise([read_file(real / "instruments" / name, ReadOptions())])
        return claim.confidence if claim else 0

    assert confidence("mettler_tga_two_curves.txt") > 0.9
    assert confidence("mettler_sta_indium.txt") < 0.5
    assert confidence("plain_dsc_no_time.csv") == 0
