import numpy as np
import pytest
from scipy.signal import lfilter

from simulations.dsc import (
    Instrument,
    Polymer,
    Run,
    avrami_cooling,
    hold,
    nakamura_cooling,
    weibull_rate,
)
from tests.dsc.helpers import analyse, codes, rng


@pytest.mark.parametrize(
    ("n", "instrument", "options"),
    [
        (3.0, Instrument(noise=0), {}),
        (1.4, Instrument(), {}),
        (4.5, Instrument(bow=0.3, step=-0.1, exo_up=False), {}),
        (3.0, Instrument(drift=6, transient=-3), {}),
        (2.5, Instrument(noise=0.002), {"points": 120}),
        (3.0, Instrument(), {"ends": (467, 447)}),
    ],
    ids=["exact", "needles", "bowed", "steep", "sparse", "tight"],
)
def test_cooling_gives_the_true_constants(tmp_path, n, instrument, options):
    result = analyse(tmp_path, avrami_cooling(5, instrument, rng(), ((1, n, 7.0),), **options))
    found = result.fits["avrami:run"].values
    assert (list(result.fits), result.verdict) == (["avrami:run"], "ok")
    assert found["n"] == pytest.approx(n, rel=0.03)
    assert found["K"] ** (-1 / found["n"]) == pytest.approx(7.0, rel=0.03)
    assert result.tables["runs"][0]["enthalpy"] == pytest.approx(60e3, rel=0.02)
    assert result.predict("avrami:run", temperature=458.0).value == pytest.approx(0.632, abs=0.005)
    assert "cooling-exponent" in codes(result, "info")


@pytest.mark.parametrize(
    "parts",
    [
        ((0.8, 4.2, 6.5), (0.2, 2.3, 12.0)),
        ((0.6, 6.0, 12.0), (0.4, 4.0, 6.0)),
        ((0.7, 4.0, 7.0), (0.3, 1.3, 8.0)),
        ((0.68, 4.0, 6.0), (0.32, 3.5, 12.7)),
    ],
    ids=["tail", "double peak", "needles", "flat shoulder"],
)
def test_a_second_mechanism_is_found_and_the_larger_comes_first(tmp_path, parts):
    result = analyse(tmp_path, avrami_cooling(10, Instrument(), rng(), parts, ends=(500, 390)))
    found = result.fits["avrami2:run"].values
    assert found["f"] == pytest.approx(parts[0][0], abs=0.02)
    assert (found["n1"], found["n2"]) == pytest.approx((parts[0][1], parts[1][1]), rel=0.06)
    assert result.tables["runs"][0]["enthalpy"] == pytest.approx(60e3, rel=0.02)
    assert [result.fits[name].verdict for name in ("avrami:run", "avrami2:run")] == [
        "caution",
        "ok",
    ]
    assert result.tables["mechanisms"][0]["reading"].count(";") == 1


@pytest.mark.parametrize("seed", range(3))
def test_correlated_noise_lag_and_a_varying_rate_are_no_second_mechanism(tmp_path, seed):
    runs = {
        "filtered": avrami_cooling(10, Instrument(noise=0.01, memory=0.95), rng(seed)),
        "lagged": avrami_cooling(10, Instrument(noise=0.002, lag=8), rng(seed)),
        "varying": nakamura_cooling(10, Polymer(), Instrument(noise=0.002), rng(seed)),
    }
    assert sorted(analyse(tmp_path, runs).fits) == [f"avrami:{name}" for name in runs]


def test_the_origin_and_the_count_of_mechanisms_can_be_set(tmp_path):
    run = avrami_cooling(10, Instrument(), rng())
    result = analyse(tmp_path, run, origin="onset", mechanisms=1)
    start = result.fits["avrami:run"].parameters["T0"]
    assert start.status == "fixed"
    assert start.value == pytest.approx(result.tables["runs"][0]["onset_temperature"], abs=0.02)
    forced = analyse(tmp_path, run, mechanisms=2)
    assert forced.fits["avrami2:run"].verdict != "ok"
    assert "second-mechanism-forced" in codes(forced, "warning")


@pytest.mark.parametrize(
    ("instrument", "options"),
    [
        (Instrument(drift=0.03), {"induction": 60}),
        (Instrument(drift=0), {"induction": 0, "n": 2.0}),
        (Instrument(drift=0.02, transient=2), {"induction": 10}),
        (Instrument(drift=0.02, transient=-2, exo_up=False), {"induction": 10}),
        (Instrument(drift=0), {"induction": 40, "length": 2.2}),
    ],
    ids=["plain", "at once", "settling from above", "settling from below", "short"],
)
def test_a_hold_gives_the_exponent_and_the_induction_time(tmp_path, instrument, options):
    result = analyse(tmp_path, hold(400, instrument, rng(), **options))
    found, row, n = result.fits["avrami:run"].values, result.tables["runs"][0], options.get("n", 3)
    assert found["n"] == pytest.approx(n, rel=0.03)
    assert found["t0"] == pytest.approx(options["induction"], abs=5)
    assert row["half_time"] == pytest.approx(
        options["induction"] + 200 * np.log(2) ** (1 / n), rel=0.01
    )
    assert row["enthalpy"] == pytest.approx(60e3, rel=0.02)
    assert (row["rate"], result.verdict) == (0, "ok")


@pytest.mark.parametrize("length", [1.25, 1.4, 1.7])
def test_a_hold_that_ends_too_soon_still_gives_its_exponent(tmp_path, length):
    result = analyse(tmp_path, hold(400, Instrument(drift=0), rng(), length=length))
    assert "peak-cut-off" in codes(result, "warning")
    assert result.tables["runs"][0]["enthalpy"] is None
    assert result.fits["avrami:run"].values["n"] == pytest.approx(3, rel=0.03)
    assert result.fits["avrami:run"].verdict == "caution"


def test_a_hold_after_a_quench_counts_time_from_its_arrival(tmp_path):
    time = np.arange(0, 1500, 0.5)
    temperature = np.interp(time, [0, 120, 180], [460, 460, 400])
    flow = lfilter([0.08], [1, -0.92], -1800 * np.gradient(temperature, time))
    flow += 60e3 * weibull_rate(time - 210, 2.8, 250) + rng().normal(0, 1, time.size)
    result = analyse(tmp_path, Run(time, temperature, flow))
    (row,) = result.tables["runs"]
    assert result.fits["avrami:run"].values["n"] == pytest.approx(2.8, rel=0.03)
    assert row["induction_time"] == pytest.approx(30, abs=4)
    assert row["enthalpy"] == pytest.approx(60e3, rel=0.02)


def test_half_times_follow_hoffman_and_lauritzen(tmp_path):
    polymer = Polymer()
    runs = {
        f"melt_iso{t}K": hold(
            t, Instrument(drift=0), rng(t), scale=1 / polymer.rate(t), induction=0
        )
        for t in (380, 383, 386, 389)
    }
    result = analyse(tmp_path, runs, melting_temperature="465 K", glass_transition="263 K")
    assert result.fits["half_time:melt"].values["Kg"] == pytest.approx(polymer.kg, rel=0.01)
    truth = np.log(2) ** (1 / 3) / polymer.rate(384.5)
    assert result.predict("half_time:melt", temperature=384.5).value == pytest.approx(
        truth, rel=0.01
    )
    plain = analyse(tmp_path, runs).predict("half_time:melt", temperature=384.5)
    assert plain.value == pytest.approx(truth, rel=0.05)
