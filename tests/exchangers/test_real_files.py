import numpy as np
import pandas as pd
import pytest

import thermofit
from tests.exchangers.helpers import codes, column


def settings_for(columns):
    units = {name: "m^3/h" if role.endswith("flow") else "degC" for role, name in columns.items()}
    return {"columns": columns, "units": units}


SOLAR = settings_for(
    {
        "hot_in": "Thx_p_in",
        "hot_out": "Thx_p_out",
        "cold_in": "Thx_s_in",
        "cold_out": "Thx_s_out",
        "hot_flow": "qhx_p",
        "cold_flow": "qhx_s_original",
    }
)


@pytest.fixture
def solar(real):
    return sorted((real / "exchanger_solar_plant").glob("*.csv"))


def test_the_solar_plants_ua_by_the_primary_meter(solar):
    result = thermofit.analyse(solar, {"kind": "exchanger", "duty_from": "hot", **SOLAR})
    month = np.array([time[5:7] for time in column(result, "points", "time")])
    ua = column(result, "points", "ua")
    assert np.median(ua[month == "05"]) == pytest.approx(20e3, rel=0.05)
    assert np.median(ua[month == "11"]) == pytest.approx(12e3, rel=0.15)


def test_the_solar_plants_drifting_meter_rejects_every_law(solar):
    result = thermofit.analyse(solar, {"kind": "fouling", **SOLAR})
    ratio = {row["time"][5:10]: row["duty_ratio"] for row in result.tables["balance"]}
    assert (ratio["05-05"], ratio["11-06"]) == pytest.approx((0.99, 0.18), abs=0.02)
    assert {"heat-balance", "no-usable-row"} <= codes(result)
    assert {fit.verdict for fit in result.fits.values()} == {"rejected"}


def test_one_meter_gives_the_solar_plant_no_confident_law(solar):
    result = thermofit.analyse(solar, {"kind": "fouling", "duty_from": "hot", **SOLAR})
    assert "ok" not in {fit.verdict for fit in result.fits.values()}


def test_the_condenser_has_one_side_at_constant_temperature(real):
    files = sorted((real / "condenser").glob("*.csv"))
    roles = {"hot_in": "Tv", "cold_in": "Tc_in", "cold_out": "Tc_out", "cold_flow": "qc"}
    settings = {"kind": "exchanger", "arrangement": "condenser", **settings_for(roles)}
    result = thermofit.analyse(files, settings)
    raw = pd.concat(map(pd.read_csv, files))
    ntu = np.log((raw["Tv"] - raw["Tc_in"]) / (raw["Tv"] - raw["Tc_out"]))
    np.testing.assert_allclose(column(result, "points", "ua"), ntu * raw["qc"] * 1155, rtol=0.006)
