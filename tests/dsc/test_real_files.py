import pytest

import thermofit
from tests.dsc.helpers import codes

ZERO = 273.15


def analyse(real, name, **settings):
    return thermofit.analyse([real / "instruments" / name], {"kind": "dsc", **settings})


@pytest.mark.parametrize("settings", [{}, {"window": ["22 degC", "48 degC"], "baseline": "linear"}])
def test_eicosane(real, settings):
    melted, frozen = analyse(real, "ta_ua_dsc_eicosane.txt", **settings).tables["runs"]
    assert melted["onset_temperature"] - ZERO == pytest.approx(35.4, abs=0.1)
    assert melted["peak_temperature"] - ZERO == pytest.approx(37.14, abs=0.1)
    assert melted["enthalpy"] == pytest.approx(283.7e3, rel=0.02)
    assert frozen["peak_temperature"] - ZERO == pytest.approx(33.26, abs=0.1)
    assert frozen["enthalpy"] == pytest.approx(283.0e3, rel=0.02)
    assert (
        frozen["onset_temperature"] > frozen["second_peak_temperature"] > frozen["peak_temperature"]
    )
    assert frozen["onset_temperature"] - ZERO > 34.7  # that of the first event, not of the taller


def test_indium(real):
    (row,) = analyse(real, "mettler_sta_indium.txt").tables["runs"]
    assert row["event"] == "endotherm"
    assert row["peak_temperature"] - ZERO == pytest.approx(164.8, abs=0.1)


def test_three_runs_side_by_side_agree_on_their_enthalpies(real):
    rows = analyse(real, "netzsch_dsc_three_runs_cp1251.csv").tables["runs"]
    assert [60 * row["rate"] for row in rows] == pytest.approx([5, 5, 3, 3, 10, 10], rel=1e-3)
    for alike in (rows[::2], rows[1::2]):
        enthalpies = [row["enthalpy"] for row in alike]
        assert max(enthalpies) / min(enthalpies) < 1.1


def test_an_uncalibrated_signal_gives_no_enthalpy(real):
    result = analyse(real, "netzsch_sta_resaved.csv")
    assert {row["enthalpy"] for row in result.tables["runs"]} == {None}
    assert "uncalibrated-signal" in codes(result, "warning")


@pytest.mark.parametrize(
    "name", ["netzsch_dsc_segments.txt", "perkinelmer_dsc.txt", "plain_dsc_no_time.csv"]
)
def test_transients_are_not_taken_for_peaks(real, name):
    result = analyse(real, name)
    assert "no-peak" in codes(result, "warning")
    assert not result.fits


def test_a_peak_cut_off_in_free_cooling_is_doubted_and_given_its_own_rate(real):
    result = analyse(real, "setaram_sta_utf16.txt")
    (row,) = result.tables["runs"]
    assert {"peak-cut-off", "rate-changes"} <= codes(result, "warning")
    assert row["enthalpy"] is None
    assert -25 < 60 * row["rate"] < -10  # the segment as a whole runs at over 60 K/min
    assert all(fit.verdict != "ok" for fit in result.fits.values())


def test_polypropylene_melts_and_then_decomposes(real):
    result = analyse(real, "mettler_tga_two_curves.txt")
    peaks = [row["peak_temperature"] - ZERO for row in result.tables["runs"]]
    assert peaks == pytest.approx([455, 154], abs=2)
    assert not result.fits
