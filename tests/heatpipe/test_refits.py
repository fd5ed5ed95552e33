from dataclasses import replace
from math import radians

import numpy as np
import pytest

from simulations.heatpipe_rig import Rig
from simulations.heatpipe_study import TRUTH
from tests.heatpipe.helpers import run, warnings_of
from thermofit.models import heatpipe as hp
from thermofit.models.heatpipe_correlations import CORRELATIONS
from thermofit.models.heatpipe_duty import Duty
from thermofit.models.heatpipe_profiles import PROFILES
from thermofit.prediction import predict
from thermofit.properties.saturation import saturated
from thermofit.studies.heatpipe.refits import refit
from thermofit.studies.heatpipe.samples import Sample

GEOMETRY = {
    "profile": "14 mm",
    "fluid": "ammonia",
    "evaporator_length": "0.2 m",
    "adiabatic_length": "0.5 m",
    "condenser_length": "0.3 m",
}


def test_the_example_recovers_its_constants(example):
    assert set(example.fits) == set(CORRELATIONS)
    for name, constants in TRUTH.items():
        assert example.fits[name].verdict == "ok"
        assert example.fits[name].statistics["held_out_within_20_percent"] == 1
        for symbol, truth in constants.items():
            found = example.fits[name].parameters[symbol]
            assert abs(found.value - truth) <= 3 * (found.stderr or 0) + 1e-12, (name, symbol)


def test_the_example_finds_every_limit_and_border(example):
    assert all(row["dried_out"] for row in example.tables["limits"])
    borders = example.tables["regimes"]
    assert len(borders) >= 24
    for row in borders:
        assert row["heat_flux_ci95_low"] <= row["published_heat_flux"] <= row["heat_flux_ci95_high"]


def test_an_illegible_constant_has_no_published_value(example):
    rows = [row for row in example.tables["constants"] if row["standing"] == "illegible"]
    assert [row["published"] for row in rows] == [None] * 5


def _samples(truth, tilts=(0,)):
    random, samples = np.random.default_rng(0), []
    for fluid in hp.REGIME_BORDERS:
        for name in ("8 mm omega", "12.5 mm omega", "14 mm omega", "17 mm omega"):
            luck = random.lognormal(0, 0.02)
            for power in (30.0, 60.0, 120.0, 200.0):
                for tilt in np.radians(tilts):
                    duty = Duty(PROFILES[name], saturated(fluid, 310.0), power, 0.2, 0.5, 0.3, tilt)
                    value = truth(duty) * luck * random.lognormal(0, 0.01)
                    samples.append(Sample(duty, float(value), f"{name} {fluid}", ""))
    return samples


def _omega(duty):
    return hp.condensation_omega(duty.power, duty.profile, duty.fluid, -0.1, -0.15)


def _tilted(duty):
    level = hp.resistance(duty.power, duty.profile, duty.fluid.name)
    return hp.resistance_tilted(level, duty.tilt, -0.3) if duty.tilt else level


def test_the_other_illegible_exponents_are_recovered():
    found = refit(CORRELATIONS["condensation_omega"], _samples(_omega), "auto").fit.values
    assert (found["a"], found["b"]) == pytest.approx((-0.1, -0.15), abs=0.05)
    fit = refit(CORRELATIONS["resistance_tilted"], _samples(_tilted, (0, 20, 75)), "auto").fit
    truth = {"m": -4.1, "n": -0.43, "f": 0.82, "k": -0.3}
    assert {name: fit.values[name] for name in truth} == pytest.approx(truth, abs=0.02)
    duty = Duty(
        PROFILES["14 mm omega"], saturated("acetone", 310.0), 90, 0.2, 0.5, 0.3, radians(20)
    )
    predicted = predict(fit, CORRELATIONS["resistance_tilted"].groups(duty))
    assert predicted.value == pytest.approx(_tilted(duty), rel=0.02)


def test_a_pipe_left_out_is_predicted_by_a_fit_to_the_others():
    correlation, samples = CORRELATIONS["condensation_omega"], _samples(_omega)
    odd = [replace(sample, observed=2 * sample.observed) for sample in samples[:4]]
    others = refit(correlation, samples[4:], "auto").fit
    expected = [float(predict(others, correlation.groups(each.duty)).value) for each in odd]
    assert refit(correlation, odd + samples[4:], "auto").held_out[:4] == pytest.approx(expected)


def test_one_pipe_cannot_settle_the_exponents_of_its_geometry(tmp_path):
    result = run(Rig(), tmp_path, **GEOMETRY)
    assert "few-pipes" in warnings_of(result)
    assert all(fit["verdict"] != "ok" for fit in result["fits"].values())
    assert result["fits"]["resistance"]["parameters"]["n"]["status"] == "fixed"
    assert result["fits"]["resistance"]["statistics"]["held_out_deviation"] is None


def test_a_steep_pipe_alone_leaves_the_tilt_exponent_undetermined(tmp_path):
    fits = run(Rig(), tmp_path, tilt="75 deg", **GEOMETRY)["fits"]
    assert fits["resistance_tilted"]["parameters"]["k"]["status"] == "undetermined"


def test_a_length_in_the_wrong_unit_is_caught(tmp_path):
    result = run(Rig(), tmp_path, **GEOMETRY | {"evaporator_length": "20 m"})
    assert "far-from-published" in warnings_of(result)


def test_borders_are_found_without_geometry(tmp_path):
    def evaporator(power):
        return 0.1 / (np.clip(power / 30, 1, 4) ** 0.7 * min(120 / power, 1) ** 0.5)

    powers = (10, 15, 22, 35, 50, 70, 100, 140, 170, 200)
    result = run(Rig(powers, evaporator=evaporator, dryout=None, interval=5), tmp_path)
    borders = result["tables"]["regimes"]
    assert [row["regime"] for row in borders] == ["boiling", "transition"]
    assert [row["power"] for row in borders] == pytest.approx([30, 120], rel=0.05)


def test_a_constant_coefficient_has_no_border(tmp_path):
    assert run(Rig(evaporator=lambda power: 0.05), tmp_path)["tables"]["regimes"] == []


def test_a_smoothly_rising_coefficient_has_no_border(tmp_path):
    assert run(Rig(), tmp_path)["tables"]["regimes"] == []
