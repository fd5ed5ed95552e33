import ht
import numpy as np
import pandas as pd
import pytest

import thermofit
from simulations import fouling_log
from simulations.two_streams import water, with_noise, write
from tests.exchangers.helpers import PLANT, analyse, codes, column, fouling, plant_log, set_aside
from thermofit.errors import InputError

NAMES = ["hot_in", "hot_out", "cold_in", "cold_out", "hot_flow", "cold_flow"]
CONSTANT = {"density": "1000 kg/m^3", "heat_capacity": "4 kJ/kg/K"}
FLUIDS = {"hot_fluid": CONSTANT, "cold_fluid": CONSTANT}


def reduced(folder, *rows, drop=(), **settings):
    frame = pd.DataFrame(rows, columns=NAMES).drop(columns=list(drop))
    return analyse(folder, frame, "exchanger", **settings)


def test_a_point_with_equal_end_differences(tmp_path):
    result = reduced(tmp_path, (48.3, 41.2, 21.1, 28.2, 2, 2), area="2 m^2", **FLUIDS)
    (point,) = result.tables["points"]
    assert point["lmtd"] == pytest.approx(20.1, rel=1e-12)
    assert point["duty"] == pytest.approx(56800)
    assert point["imbalance"] == pytest.approx(0, abs=1e-12)
    assert point["u"] == pytest.approx(56800 / 20.1 / 2)
    assert point["effectiveness"] == pytest.approx(7.1 / 27.2)
    assert point["ntu"] == pytest.approx(7.1 / 20.1)
    assert result.fits["wilson"].parameters["m"].status == "undetermined"


def test_each_bad_row_is_counted_by_its_cause(tmp_path):
    good = (60, 40, 0, 20, 1, 1)
    bad = [(60, 40, 45, 65, 1, 1), (60, 40, 0, 20, 0, 1), (60, 40, 0, 20, 1.5, 1)]
    bad += [(60, None, 0, 20, 1, 1), (60, 40, -20, 0, 1, 1), (50, 60, 10, 20, 1, 1)]
    result = reduced(tmp_path, *[good] * 4, *bad)
    assert column(result, "points", "lmtd") == pytest.approx([40] * 4)
    causes = set_aside(result)
    assert list(causes.values()) == [1] * 6
    assert {"temperature cross", "stopped flow", "failed heat balance", "blank cell"} < set(causes)


def test_swapped_sides_get_a_mend(tmp_path):
    with pytest.raises(InputError, match="right way round"):
        reduced(tmp_path, (10, 30, 60, 40, 1, 1))


def test_one_flow_is_enough_and_none_is_not(tmp_path):
    result = reduced(tmp_path, (80, 60, 10, 20, 1, 0), drop=["cold_flow"], **FLUIDS)
    (point,) = result.tables["points"]
    assert (point["duty"], point["cold_flow"]) == pytest.approx((80e3, 2))
    assert point["imbalance"] is None
    with pytest.raises(InputError, match="hot_flow"):
        reduced(tmp_path, (80, 60, 10, 20, 1, 2), drop=NAMES[4:])


@pytest.mark.parametrize(("meter", "celsius"), [("inlet", 105), ("outlet", 65)])
def test_a_volume_takes_the_density_at_its_meter(tmp_path, meter, celsius):
    frame = pd.DataFrame([(105, 65, 20, 60, 100)], columns=NAMES[:5])
    path = write(frame, tmp_path / "a.csv", "GPM")
    result = thermofit.analyse([path], {"kind": "exchanger", "hot_meter": meter})
    expected = 100 * 3.785411784e-3 / 60 * water(celsius)[0]
    assert result.tables["points"][0]["hot_flow"] == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("ratio", [0.5, 1.6])
@pytest.mark.parametrize(
    ("arrangement", "hot_effectiveness"),
    [
        ("parallel flow", lambda r, n: ht.temperature_effectiveness_basic(r, n, "parallel")),
        ("crossflow", lambda r, n: ht.temperature_effectiveness_basic(r, n, "crossflow")),
        ("multi-pass", lambda r, n: ht.temperature_effectiveness_TEMA_E(r, n, 2)),
        ("plate_1_2", lambda r, n: ht.temperature_effectiveness_plate(r, n, 1, 2)),
        ("plate_2_1", lambda r, n: ht.temperature_effectiveness_plate(r, n, 2, 1)),
    ],
)
def test_each_arrangement_recovers_ua(tmp_path, arrangement, hot_effectiveness, ratio):
    fall = 70 * hot_effectiveness(ratio, 1.2)
    row = (90, 90 - fall, 20, 20 + ratio * fall, 1, 1 / ratio)
    result = reduced(tmp_path, row, arrangement=arrangement, **FLUIDS)
    assert result.tables["points"][0]["ua"] == pytest.approx(4800, rel=1e-4)


def test_the_stated_uncertainty_is_the_scatter(tmp_path):
    frame = pd.DataFrame([(60.0, 52.0, 40.0, 56.0, 2.0, 1.0)] * 2500, columns=NAMES)
    noisy = with_noise(frame, np.random.default_rng(0), 0.2, 0.01)
    sensors = {"temperature": "0.36 degF", "flow": "1 %"}
    result = analyse(tmp_path, noisy, "exchanger", sensors=sensors, **FLUIDS)
    for name in ("duty", "imbalance", "lmtd", "effectiveness", "ntu", "ua"):
        stated = np.median(column(result, "points", f"{name}_stderr"))
        assert column(result, "points", name).std() == pytest.approx(stated, rel=0.06)


def test_a_logs_faults_are_counted(tmp_path):
    plant = fouling_log.Plant(days=3, step=120.0, cleanings=(), flow_wander=0.05)
    frame = plant_log(plant, change=lambda f: f.assign(hot_in=f["hot_in"] + 15 * (f.index >= 900)))
    frame.loc[300:340, "hot_out"] = frame["hot_out"][300]
    frame.loc[600:649, "cold_flow"] = 0.01
    frame.loc[1500, ["hot_out", "cold_out"]] += [-3.0, 2.4]
    causes = set_aside(fouling(tmp_path, frame))
    expected = {"stopped flow": 50, "frozen sensor 'hot_out [degC]'": 40, "spike in U": 1}
    assert causes == expected | {"transient": 10}  # ten minutes after the start and the step


def test_coarse_or_held_readings_are_not_frozen(tmp_path):
    frame = plant_log(change=lambda f: f.assign(cold_in=20.0)).round({"hot_in": 0, "hot_flow": 1})
    assert not set_aside(fouling(tmp_path, frame.assign(cold_in=20.0)))


def test_a_drifting_meter_is_not_taken_for_fouling(tmp_path):
    clean = plant_log(fouling_log.Plant(days=60, step=7200.0, rf_inf=0.0, cleanings=()))
    result = fouling(tmp_path, clean.assign(hot_flow=clean["hot_flow"] * np.linspace(1, 0.92, 720)))
    assert {"heat-balance", "no-fouling"} <= codes(result)


def test_a_steady_imbalance_widens_the_interval(tmp_path):
    frame = plant_log()
    result = fouling(tmp_path, frame.assign(cold_flow=frame["cold_flow"] * 1.15))
    fit = result.fits["asymptotic"]
    low, high = fit.parameters["rf_inf"].ci95
    assert fit.verdict == "caution"
    assert low < PLANT.rf_inf < high
    assert "failed heat balance" not in set_aside(result)
