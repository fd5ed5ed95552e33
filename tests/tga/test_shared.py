"""Smoothing, the isoconversional methods on arrays, and what names say."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid
from scipy.signal import savgol_filter

from thermofit.studies.shared.curve_names import named_rates, sample_in
from thermofit.studies.shared.isoconversional import (
    COOLING_METHODS,
    Progress,
    conversion_levels,
    isoconversional,
)
from thermofit.studies.shared.smoothing import noise, resolution, smooth


@pytest.mark.parametrize("half", [7, 150])
def test_smoothing_is_that_of_savitzky_and_golay(half):
    x = np.arange(2000.0)
    y = np.sin(x / 200) + np.random.default_rng(0).normal(0, 0.1, x.size)
    found = smooth(x, y, width=2 * half)
    assert found.value == pytest.approx(savgol_filter(y, 2 * half + 1, 4), abs=1e-6)
    assert found.derivative == pytest.approx(savgol_filter(y, 2 * half + 1, 4, deriv=1), abs=1e-6)


def test_the_stated_noise_of_the_derivative_is_what_it_shows():
    found = smooth(np.arange(50000.0), np.random.default_rng(1).normal(0, 1, 50000), width=30)
    assert found.derivative.std() == pytest.approx(found.derivative_noise, rel=0.1)


def test_uneven_sampling_gives_the_right_slope():
    x = np.sort(np.random.default_rng(2).uniform(0, 6, 3000))
    assert smooth(x, np.sin(x), 0.3).derivative == pytest.approx(np.cos(x), abs=2e-3)


def test_filtered_noise_is_seen_at_its_full_size():
    filtered = np.convolve(np.random.default_rng(3).normal(0, 1, 9000), np.ones(9) / 3, "same")
    assert noise(filtered) == pytest.approx(1, rel=0.1)


def test_an_exact_ramp_and_hold_is_no_staircase():
    assert resolution(np.minimum(np.arange(1000.0) * 8, 400)) == 0


def test_cooling_runs_give_their_negative_energy():
    runs = []
    for rate in (-0.05, -0.1, -0.3, -0.6):
        temperature = np.linspace(470, 380, 2000)
        time = (temperature - 470) / rate
        pace = 0.02 * np.exp(200e3 / 8.314462618 * (1 / temperature - 1 / 420))
        reduced = cumulative_trapezoid(pace, time, initial=0)
        runs.append(Progress(time, temperature, -np.expm1(-(reduced**3)), rate))
    found = isoconversional(runs, conversion_levels(0.1))
    assert (
        set(COOLING_METHODS) <= {each.method for each in found} <= {*COOLING_METHODS, "vyazovkin"}
    )
    for each in isoconversional(runs, conversion_levels(0.1), COOLING_METHODS):
        assert each.energy == pytest.approx(-200e3, rel=0.005)
        assert each.usable.all()


@pytest.mark.parametrize(
    ("name", "rate", "rates", "sample"),
    [
        ("PLA_10Kmin_R2", 10, (10,), "PLA"),
        ("PLA 2.5 K-min", 2.5, (2.5,), "PLA"),
        ("coal2_20Cmin", 20, (20,), "coal2"),
        ("PP_ 2_3_B3", 2.31, (), "PP_B3"),
        ("PEG_10k", 5, (), "PEG"),
        ("hold_593K", 20, (), "hold"),
    ],
)
def test_names(name, rate, rates, sample):
    assert named_rates(name) == rates
    assert sample_in(name, rate).startswith(sample)
