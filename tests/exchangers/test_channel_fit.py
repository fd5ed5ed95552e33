import numpy as np
import pytest

import thermofit
from simulations import district_heating as plant
from simulations.exchanger_test import PLATE
from simulations.two_streams import with_faults, with_noise, write
from tests.exchangers.helpers import analyse, column, holds
from thermofit.errors import InputError

TRUTH = plant.Scale()


def assert_recovered(result):
    for name in ("A_m", "b"):
        parameter, truth = result.fits["local"].parameters[name], getattr(TRUTH, name) / 3600
        assert parameter.value == pytest.approx(truth, rel=0.10)
        assert holds(parameter, truth)


def test_a_log_with_an_incomplete_cleaning(tmp_path):
    random = np.random.default_rng(0)
    frame, _ = plant.operate(plant.inlets(random, 40, 3600.0), cleanings=(21.3,), left=0.25)
    result = analyse(
        tmp_path, with_faults(with_noise(frame, random), random), "fouling", plate=PLATE
    )
    assert_recovered(result)
    assert (result.verdict, result.tables["laws"][0]["model"]) == ("ok", "local")
    (cleaning,) = result.tables["cleanings"]
    assert cleaning["rf_after"] / cleaning["rf_before"] == pytest.approx(0.27, abs=0.04)
    assert np.all(np.diff(column(result, "profile", "rf")) > 0)
    modelled, measured = (column(result, "resistance", name) for name in ("u_local", "u"))
    np.testing.assert_allclose(modelled, measured, rtol=0.03)
    steady = result.predict("local", time="60 d").value
    assert result.tables["forecast"][-1]["rf"] == pytest.approx(steady, rel=0.02)


@pytest.mark.parametrize("clean_u", ["log", "plate"])
def test_one_cycle_whose_deposit_follows_the_flow(tmp_path, clean_u):
    random = np.random.default_rng(1)
    frame = with_noise(plant.operate(plant.inlets(random, 30, 3600.0))[0], random)
    assert_recovered(analyse(tmp_path, frame, "fouling", plate=PLATE, clean_u=clean_u))


def test_several_velocities_give_all_four_constants(tmp_path):
    random, paths = np.random.default_rng(2), []
    for velocity in (0.2, 0.3, 0.45):
        frame, _ = plant.operate(plant.inlets(random, 16, 3600.0, velocity, flow_wander=0.03))
        paths.append(write(with_noise(frame, random, 0.02, 0.002), tmp_path / f"{velocity}.csv"))
    settings = {"kind": "fouling", "plate": PLATE}
    with pytest.raises(InputError, match="separate_runs"):
        thermofit.analyse(paths, settings)
    assert_recovered(thermofit.analyse(paths, settings | {"separate_runs": True}))
    deposit = {"fit": ["A_m", "b", "B_m", "E"], "E": "48 kJ/mol", "B_m": 5e-5}
    result = thermofit.analyse(paths, settings | {"separate_runs": True, "deposit": deposit})
    assert result.fits["local"].parameters["B_m"].status != "fixed"
    assert holds(result.fits["local"].parameters["E"], TRUTH.E)
