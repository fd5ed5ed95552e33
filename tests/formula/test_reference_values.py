from pathlib import Path

import pandas as pd
import pytest
from statsmodels.regression.linear_model import OLS

import thermofit
from benchmarks import nist

RAW = Path(__file__).parents[2] / "data" / "raw"
SLOW = ("ENSO", "Gauss1", "Gauss2")  # left to the benchmark with no start


@pytest.mark.parametrize("name", nist.NONLINEAR)
def test_nist_nonlinear_from_both_starts(real, tmp_path, name):
    case = nist.load(real, name)
    for start in case.starts:
        found = nist.fit(case, tmp_path, start)
        values, errors = nist.agreement(found, case)
        assert found.verdict != "rejected"
        assert values >= 6
        # Lanczos1's residuals are 1e-13, of which double precision holds under three digits.
        assert errors >= (2 if name == "Lanczos1" else 3)


@pytest.mark.parametrize("name", [name for name in nist.NONLINEAR if name not in SLOW])
def test_nist_nonlinear_with_no_start_in_other_units(real, tmp_path, name):
    case = nist.rescaled(nist.rescaled(nist.load(real, name), "x", 1e6), "y", 1e-6)
    assert nist.at_minimum(nist.fit(case, tmp_path), case)


@pytest.mark.parametrize("name", nist.LINEAR)
def test_nist_linear(real, tmp_path, name):
    case = nist.load(real, name)
    assert min(nist.agreement(nist.fit(case, tmp_path), case)) >= 7


def test_biomass_heating_value(real):
    settings = {"kind": "formula", "formula": "HHV = a + b*carbon + c*hydrogen + d*oxygen"}
    files = [real / "biomass_fuels" / "biomass.csv"]
    result = thermofit.analyse(files, settings)
    found = result.fits["formula"]
    plain = thermofit.analyse(files, {**settings, "errors": "independent"}).fits["formula"]
    assert list(found.values.values()) == pytest.approx(
        [1.0457, 0.34785, 0.24309, -0.00038], abs=5e-5
    )
    assert found.statistics["r2"] == pytest.approx(0.8518, abs=5e-5)
    # A few fuels scatter far more than the rest, so the classical errors are too small.
    table = pd.read_csv(files[0])
    terms = table[["carbon", "hydrogen", "oxygen"]].assign(one=1.0).iloc[:, [3, 0, 1, 2]]
    reference = OLS(table["HHV"], terms).fit()
    for fit, errors in ((found, reference.HC3_se), (plain, reference.bse)):
        assert [item.stderr for item in fit.parameters.values()] == pytest.approx(list(errors))
    assert "unequal-variance" in [finding.code for finding in result.findings]


def test_ammonia_resistance_has_no_significant_coefficient():
    settings = {
        "kind": "formula",
        "formula": "R = a*M^2 + b*M + c",
        "columns": {"R": "printed_resistance", "M": "condensate_flow"},
    }
    result = thermofit.analyse(list((RAW / "ammonia-resistance").glob("*.csv")), settings)
    found = result.fits["formula"]
    assert list(found.values.values()) == pytest.approx([0.08914, -2.4536, 22.170], rel=5e-5)
    assert [p.stderr for p in found.parameters.values()] == pytest.approx(
        [0.0724, 2.337, 18.66], 5e-4
    )
    assert found.statistics["r2"] == pytest.approx(0.7283, abs=5e-5)
    assert found.verdict == "caution"
    assert any("No coefficient is significant" in finding.message for finding in result.findings)


def test_flame_stabiliser_effects():
    pitch, air, speed = (
        "(hole_pitch_ratio - 4.1)/1.8",
        "(excess_air - 4.48)/4.48",
        "(air_velocity - 7.5)/5",
    )
    formula = f"dt31 = mean + P*{pitch} + A*{air} + V*{speed} + 2*AV*{air}*{speed}"
    files = list((RAW / "flame-stabiliser").glob("*.csv"))
    found = thermofit.analyse(files, {"kind": "formula", "formula": formula}).fits["formula"]
    assert found.values == pytest.approx(
        {"mean": 386.25, "P": 42.5, "A": -122.5, "V": 2.5, "AV": 37.5}
    )
