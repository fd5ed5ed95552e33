import numpy as np
import pytest
from scipy.signal import lfilter

from tests.dsc.helpers import rng
from thermofit.studies.shared.baselines import running_area, sigmoid_between
from thermofit.studies.shared.segments import split_segments

TIME = np.arange(0.0, 4000.0)


def programme(times, temperatures):
    return np.interp(TIME, times, temperatures)


def found(temperature):
    return [(s.kind, round(60 * s.rate, 1)) for s in split_segments(TIME, temperature)]


@pytest.mark.parametrize("noise", [0, 0.02, 0.3])
def test_a_lagging_programme_splits_into_its_steps(noise):
    set_point = programme([0, 900, 1500, 3300, 4000], [300, 450, 450, 300, 300])
    kept = np.exp(-1 / 15)
    sample = 300 + lfilter([1 - kept], [1, -kept], set_point - 300) + rng().normal(0, noise, 4000)
    assert found(sample) == [("heating", 10), ("isothermal", 0), ("cooling", -5), ("isothermal", 0)]


def test_a_change_of_rate_starts_a_segment():
    assert found(programme([0, 200, 4000], [500, 400, 273.3])) == [
        ("cooling", -30),
        ("cooling", -2),
    ]


def test_melting_that_stalls_the_sample_stays_within_its_ramp():
    stall = programme([0, 2000, 2060, 2090, 4000], [0, 0, -10, 0, 0])
    assert found(300 + TIME / 6 + stall) == [("heating", 10)]


def test_a_modulated_ramp_is_one_segment():
    assert found(300 + TIME / 20 + 0.5 * np.sin(TIME * np.pi / 30)) == [("heating", 3)]


def test_a_hold_that_warms_itself_is_still_a_hold():
    assert found(400 + 0.8 * np.exp(-(((TIME - 900) / 200) ** 2))) == [("isothermal", 0)]


def test_the_sigmoid_baseline_recovers_a_step_that_follows_the_conversion():
    x = np.linspace(-8, 8, 801)
    peak = np.exp(-(x**2) / 2)
    share = running_area(x, peak) / np.sqrt(2 * np.pi)
    early, late = 0.01 * x, 0.3 - 0.02 * x
    truth = early + share * (late - early)
    drawn = sigmoid_between(x, peak + truth, early, late, slice(0, 100), slice(700, 801))
    assert drawn == pytest.approx(truth, abs=1e-5)
