import numpy as np
import pytest

from simulations.heatpipe_rig import Rig, simulate
from tests.heatpipe.helpers import analyse, assert_truth, message, network_log, run, warnings_of

RIGS = {
    "plain": Rig(),
    "noiseless": Rig(noise=0, power_noise=0, offsets=0),
    "no dry-out": Rig(dryout=None),
    "dry but steady": Rig(failure="jump"),
    "dry at the far end": Rig(failure="hot spot"),
    "two failing steps": Rig(dryout=120),
    "slow rig": Rig(time_constant=140),
    "two lags": Rig(time_constant=30, slow_share=0.3),
    "brief steps": Rig(hold=60, interval=0.25, zero=30, time_constant=5),
    "sparse rows": Rig(hold=1800, interval=60, zero=1200, noise=0.02),
    "drifting sink": Rig(drift=4),
    "oscillating": Rig(swing=0.2),
    "slowly oscillating": Rig(swing=0.15, period=150),
    "noisy power": Rig(power_noise=0.03),
    "small steps": Rig(powers=(100, 103, 106, 109, 112), dryout=112),
    "up and down": Rig(powers=(30, 60, 90, 60, 30), dryout=None),
    "no adiabatic section": Rig(sensors=(1, 0, 1)),
    "steep gradient": Rig(sensors=(2, 1, 2), gradient=0.3),
    "rising resistance": Rig(evaporator=lambda q: 0.03 * max(q / 60, 1) ** 0.8, dryout=None),
    "miniature": Rig((1, 2, 3, 4, 5), evaporator=lambda q: 2.0, sink_resistance=3, dryout=5),
}


@pytest.mark.parametrize("name", RIGS)
def test_resistance_and_dryout_with_no_warning(name, tmp_path):
    result = run(RIGS[name], tmp_path)
    assert_truth(result, RIGS[name])
    assert not warnings_of(result)


@pytest.mark.parametrize("seed", range(3))
def test_a_rig_of_another_build(seed, tmp_path):
    log, rig = network_log(seed)
    result = analyse(log, rig, tmp_path, decimals=1)
    assert_truth(result, rig)
    assert not warnings_of(result)


def test_the_parts_add_up_and_each_is_right(tmp_path):
    rig = Rig()
    for row, power in zip(run(rig, tmp_path)["tables"]["plateaus"], rig.carried, strict=True):
        assert row["evaporator_resistance"] == pytest.approx(rig.evaporator(power), rel=0.03)
        assert row["condenser_resistance"] == pytest.approx(0.02, rel=0.05)
        parts = row["evaporator_resistance"] + row["condenser_resistance"]
        assert parts == pytest.approx(row["resistance"])
        assert row["heat_flux"] is None


def test_intervals_hold_the_truth_and_are_not_idly_wide(tmp_path):
    rig, scores = Rig(interval=5), []
    for seed in range(20):
        rows = run(rig, tmp_path, seed)["tables"]["plateaus"]
        for row, power in zip(rows, rig.carried, strict=True):
            half = row["resistance_ci95_high"] - row["resistance"]
            scores.append(abs(row["resistance"] - rig.resistance(power)) / half)
    assert np.mean(np.array(scores) <= 1) >= 0.9
    assert np.median(scores) > 0.2


@pytest.mark.parametrize("rise", [0.4, 3.0])
def test_a_step_that_creeps_on_is_reported_and_is_no_dryout(rise, tmp_path):
    rig = Rig()
    log = simulate(rig, 2)
    step = log["power"].between(75, 85)
    for name in rig.names["evaporator"]:
        log.loc[step, name] += np.linspace(0, rise, step.sum())
    result = analyse(log, rig, tmp_path)
    assert_truth(result, rig, [20, 40, 60, 100, 120])
    assert warnings_of(result) == {"unsettled-step"}
    assert result["tables"]["unsettled"][0]["drift"] == pytest.approx(rise / 2, rel=0.3)


def test_a_step_that_is_cut_short_is_not_averaged(tmp_path):
    rig = Rig(dryout=None)
    log = simulate(rig, 3)
    result = analyse(log[log["time"] < 300 + 6 * 600 + 70], rig, tmp_path)
    assert_truth(result, rig, rig.powers[:-1])
    assert warnings_of(result) == {"unsettled-step"}


def test_a_rig_too_slow_for_its_steps_gives_no_number(tmp_path):
    result = run(Rig(time_constant=500), tmp_path)
    assert result["tables"]["plateaus"] == []
    assert {"no-plateau", "unsettled-step"} <= warnings_of(result)


def test_a_power_ramp_has_no_plateau(tmp_path):
    rig = Rig(powers=tuple(range(10, 200)), hold=10, dryout=None)
    result = run(rig, tmp_path)
    assert result["tables"]["plateaus"] == []
    assert "power-not-held" in warnings_of(result)


def test_a_wandering_supply_does_not_split_the_steps(tmp_path):
    rig = Rig()
    log = simulate(rig, 4)
    wander = np.convolve(np.random.default_rng(0).normal(size=len(log)), np.ones(16) / 4, "same")
    log["power"] *= 1 + 0.008 * wander
    log.loc[[500, 900, 901], "power"] = 0
    assert_truth(analyse(log, rig, tmp_path), rig)


def test_without_zero_power_the_intervals_allow_for_offsets(tmp_path):
    rig = Rig(zero=0)
    result = run(rig, tmp_path)
    assert warnings_of(result) == {"no-zero-power"}
    for row, power in zip(result["tables"]["plateaus"], rig.carried, strict=True):
        assert row["resistance_ci95_low"] < rig.resistance(power) < row["resistance_ci95_high"]
    exact = Rig(zero=0, offsets=0)
    assert_truth(run(exact, tmp_path), exact)


def test_offsets_come_from_a_final_cool_down_too(tmp_path):
    rig = Rig(powers=(20, 40, 60, 0), zero=0, dryout=None, offsets=0.5)
    assert_truth(run(rig, tmp_path), rig, [20, 40, 60])


def test_a_flooded_condenser_is_not_dryout(tmp_path):
    rig = Rig(condenser=lambda power: 0.02 if power < 130 else 0.1, dryout=None)
    assert_truth(run(rig, tmp_path), rig)


def test_oscillation_is_noted(tmp_path):
    assert "oscillates" in message(run(Rig(swing=0.1), tmp_path), "oscillation")


@pytest.mark.parametrize(
    ("settings", "loss"),
    [
        ({"heat_loss": "5 %"}, lambda row: 0.05 * row["heater_power"]),
        ({"heat_loss": "1.5 W"}, lambda row: 1.5),
        (
            {"heat_loss": "0.2 W/K", "ambient": "15 degC"},
            lambda row: 0.2 * (row["evaporator_temperature"] - 288.15),
        ),
    ],
)
def test_heat_loss_is_taken_from_the_power(settings, loss, tmp_path):
    for row in run(Rig(), tmp_path, **settings)["tables"]["plateaus"]:
        assert row["power"] == pytest.approx(row["heater_power"] - loss(row))


def test_a_known_loss_restores_the_truth(tmp_path):
    rig = Rig(heat_loss=0.1)
    assert_truth(run(rig, tmp_path, heat_loss="10 %"), rig)


def test_the_meter_widens_the_interval(tmp_path):
    row = run(Rig(), tmp_path, power_uncertainty="2 %")["tables"]["plateaus"][-1]
    assert row["resistance_stderr"] / row["resistance"] == pytest.approx(0.02, rel=0.02)


def test_a_slow_runaway_at_the_last_step_is_dryout(tmp_path):
    log = simulate(Rig(dryout=None), 6)
    last = log["power"] > 130
    for name in Rig().names["evaporator"]:
        log.loc[last, name] += np.linspace(0, 1.5, last.sum())
    assert_truth(analyse(log, Rig(), tmp_path), Rig())


def test_a_rig_that_warms_as_a_whole_has_no_plateau(tmp_path):
    assert run(Rig(drift=60), tmp_path)["tables"]["plateaus"] == []
