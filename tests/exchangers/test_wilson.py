import numpy as np
import pandas as pd
import pytest

from simulations import exchanger_test as rig
from simulations.two_streams import rate_exchanger, water, with_noise
from tests.exchangers.helpers import analyse, codes, column, holds
from thermofit.errors import InputError

TRUTH = rig.Surface()


def measured(change=lambda frame: frame, **noise):
    random = np.random.default_rng(0)
    return rig.measure(change(rig.grid(random)), random, **noise)


def test_the_exponent_needs_no_geometry(tmp_path):
    result = analyse(tmp_path, measured(), "exchanger")
    m = result.fits["wilson"].parameters["m"]
    assert (result.verdict, result.findings) == ("ok", ())
    assert holds(m, TRUTH.m)
    assert m.stderr < 0.03


def test_exact_data_give_the_correlations(tmp_path):
    frame = measured(temperature=0, flow=0)
    result = analyse(tmp_path, frame, "exchanger", plate=rig.PLATE)
    assert result.fits["nusselt"].values == pytest.approx({"C": 0.17, "m": 0.73, "n": 0.4}, 2e-3)
    assert result.fits["friction"].values == pytest.approx({"B": 3.7, "k": -0.11}, rel=2e-3)
    assert result.fits["wilson"].values["r_wall"] == pytest.approx(rig.WALL / rig.AREA, rel=0.01)
    nusselt = result.predict("nusselt", Re=2000, Pr=4).value
    assert nusselt == pytest.approx(0.17 * 2000**0.73 * 4**0.4, rel=2e-3)
    ratios = {(row["quantity"], row["correlation"]): row for row in result.tables["published"]}
    assert ratios["nusselt", "Arsenyeva (rebuilt)"]["ratio"] == pytest.approx(1, abs=0.03)


def test_a_prediction_of_ua_holds_between_the_points(tmp_path):
    result = analyse(tmp_path, measured(), "exchanger", area=f"{rig.AREA} m^2")
    ua = rig.AREA / (1 / TRUTH.film(3.0, 60) + 1 / TRUTH.film(2.0, 40) + rig.WALL)
    at = {"hot_flow": 3, "cold_flow": 2, "hot_temperature": 333.15, "cold_temperature": 313.15}
    assert result.predict("wilson", **at).value == pytest.approx(ua, rel=0.01)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame.assign(hot_flow=6.0),
        lambda frame: frame.assign(hot_flow=frame["cold_flow"]),
        lambda frame: frame.assign(hot_in=70.0, cold_in=15.0),
    ],
    ids=["one flow", "equal flows", "one temperature"],
)
def test_poorer_plans_still_give_the_exponent(tmp_path, change):
    result = analyse(tmp_path, measured(change, temperature=0.03, flow=0.003), "exchanger")
    m = result.fits["wilson"].parameters["m"]
    assert holds(m, TRUTH.m)
    assert m.stderr < 0.04


def test_films_that_ignore_temperature(tmp_path):
    random = np.random.default_rng(1)
    inlets = rig.grid(random)
    ua = 1 / (3e-5 * inlets["hot_flow"] ** -0.65 + 5e-5 * inlets["cold_flow"] ** -0.65 + 5e-6)
    frame = with_noise(rate_exchanger(inlets, lambda *_: ua.to_numpy()), random, 0.03, 0.003)
    m = analyse(tmp_path, frame, "exchanger").fits["wilson"].parameters["m"]
    assert holds(m, 0.65)
    assert m.stderr < 0.015


def test_steady_flows_give_no_exponent(tmp_path):
    frame = measured(lambda frame: frame.assign(hot_flow=3.0, cold_flow=3.0))
    result = analyse(tmp_path, frame, "exchanger")
    assert result.fits["wilson"].verdict == "rejected"
    assert len(result.tables["points"]) == len(frame)


def test_calibration_errors_widen_the_interval(tmp_path):
    plain, doubted = (
        analyse(tmp_path, measured(), "exchanger", plate=rig.PLATE, sensors=sensors)
        for sensors in ({}, {"flow_gain": "3 %", "temperature_offset": "0.5 K"})
    )
    widths = [np.ptp(r.predict("nusselt", Re=2000, Pr=4).ci95) for r in (plain, doubted)]
    assert widths[1] > 1.02 * widths[0]
    assert doubted.fits["nusselt"].values == pytest.approx(plain.fits["nusselt"].values)


def test_an_enhanced_tube_against_a_plain_one(tmp_path):
    diameter, length = 0.02, 3.0
    cold, hot = (a.ravel() for a in np.meshgrid(np.geomspace(0.1, 0.5, 6), [0.3, 0.6, 1.2]))
    inlets = pd.DataFrame({"hot_flow": hot, "cold_flow": cold, "hot_in": 80.0, "cold_in": 15.0})

    def reynolds(celsius):
        return 4 * cold / (np.pi * diameter * water(celsius)[2])

    def ua_at(_, celsius):
        _, capacity, viscosity, k = water(celsius)
        inner = 1.8 * 0.023 * reynolds(celsius) ** 0.8 * (capacity * viscosity / k) ** 0.4 * k
        return np.pi * diameter * length / (diameter / inner + 1 / (2e4 * hot**0.6) + 4e-5)

    frame = rate_exchanger(inlets, ua_at)
    mean = (frame["cold_in"] + frame["cold_out"]) / 2
    density = water(mean)[0]
    dynamic = (cold / (np.pi * diameter**2 / 4)) ** 2 / (2 * density)
    drop = 3 * 0.3164 * reynolds(mean) ** -0.25 * length / diameter * dynamic
    tubes = {"side": "cold", "diameter": "20 mm", "length": "3 m"}
    frame = frame.assign(cold_pressure_drop=drop / 1e3)
    result = analyse(tmp_path, frame, "exchanger", tubes=tubes, prandtl_exponent=0.4)
    assert result.predict("nusselt_ratio", Re=15000, Pr=6).value == pytest.approx(1.8, rel=0.05)
    assert result.predict("friction_ratio", Re=15000).value == pytest.approx(3, rel=1e-3)
    assert result.fits["wilson"].values["m"] == pytest.approx(0.8, abs=0.03)
    hydraulic = 1 - cold * drop / density / column(result, "points", "duty")
    np.testing.assert_allclose(column(result, "points", "hydraulic_efficiency"), hydraulic, 1e-6)
    total = hydraulic * column(result, "points", "effectiveness")
    np.testing.assert_allclose(column(result, "points", "total_efficiency"), total, 1e-6)


def test_a_meter_in_the_wrong_unit_rejects_the_fit(tmp_path):
    frame = measured()
    result = analyse(tmp_path, frame.assign(hot_flow=3.6 * frame["hot_flow"]), "exchanger")
    assert result.fits["wilson"].verdict == "rejected"
    assert "heat-balance" in codes(result)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"plate": rig.PLATE, "area": "50 m^2"}, "but 'plate' gives"),
        ({"plate": rig.PLATE | {"angle": 60}}, "angle"),
        ({"arrangement": "countreflow"}, "counterflow"),
        ({"hot_fluid": {"density": ["1 kg/L", "2 kg/L"]}}, "one for each temperature"),
    ],
)
def test_bad_settings_are_explained(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        analyse(tmp_path, measured(), "exchanger", **settings)
