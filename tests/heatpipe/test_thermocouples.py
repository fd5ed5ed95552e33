import numpy as np
import pytest

from simulations.heatpipe_rig import Rig, simulate
from tests.heatpipe.helpers import analyse, assert_truth, message, warnings_of


def _air(values):
    return 22 + np.random.default_rng(0).normal(0, 0.05, len(values))


FAULTS = {
    "blank": ("dead", lambda values: np.nan),
    "frozen": ("dead", lambda values: values.iloc[0]),
    "open circuit": ("dead", lambda values: 1372.0),
    "code": ("dead", lambda values: -9999),
    "crackling": ("dead", lambda values: values + 60 * (_air(values) - 22)),
    "in the air": ("detached", _air),
    "loose": ("detached", lambda values: 20 + 0.3 * (values - 20)),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("name", "sensors", "since"),
    [("Evap2", (3, 1, 3), 0), ("Evap1", (2, 1, 2), 2000), ("Cond2", (2, 1, 2), 0)],
)
def test_a_faulty_thermocouple_is_named_and_left_out(fault, name, sensors, since, tmp_path):
    kind, spoil = FAULTS[fault]
    rig = Rig(sensors=sensors, gradient=0, interval=5, noise=0.03)
    log = simulate(rig, 5)
    late = log["time"] >= since
    log.loc[late, name] = spoil(log.loc[late, name])
    result = analyse(log, rig, tmp_path)
    assert_truth(result, rig)
    assert warnings_of(result) == {f"{kind}-thermocouple"}
    assert name in message(result, f"{kind}-thermocouple")
    assert [row["name"] for row in result["tables"]["thermocouples"] if row["status"] != "ok"] == [
        name
    ]


def test_offsets_are_recovered(tmp_path):
    rig = Rig(offsets=0)
    log = simulate(rig, 1)
    log["Evap1"] += 1.4
    rows = analyse(log, rig, tmp_path)["tables"]["thermocouples"]
    assert [row["offset"] for row in rows] == pytest.approx([1.2] + [-0.2] * 6, abs=0.02)


def test_steps_after_the_only_evaporator_thermocouple_died_are_lost(tmp_path):
    rig = Rig(sensors=(1, 1, 1), dryout=None)
    log = simulate(rig, 1)
    log.loc[log["time"] > 2150, "Evap1"] = np.nan
    result = analyse(log, rig, tmp_path)
    assert_truth(result, rig, [20, 40, 60])
    assert warnings_of(result) == {"dead-thermocouple", "steps-lost"}


def test_spikes_and_blanks_are_bridged_and_counted(tmp_path):
    rig = Rig()
    log = simulate(rig, 1)
    log.loc[[400, 1000], "Evap1"] = 900
    log.loc[[410, 411, 700], "Cond3"] = np.nan
    result = analyse(log, rig, tmp_path)
    assert_truth(result, rig)
    assert message(result, "readings-bridged").startswith("5 ")


def test_coarse_rounding_is_not_a_frozen_thermocouple(tmp_path):
    rig = Rig(noise=0.01, sink_resistance=0, gradient=0, evaporator=lambda power: 0.5)
    result = analyse(simulate(rig, 1), rig, tmp_path, decimals=1)
    assert_truth(result, rig)
    assert not warnings_of(result)


def test_swapped_sections_give_no_resistance(tmp_path):
    rig = Rig()
    swapped = {"evaporator": rig.names["condenser"], "condenser": rig.names["evaporator"]}
    result = analyse(simulate(rig, 1), rig, tmp_path, **swapped)
    assert result["tables"]["plateaus"] == []
    assert "reversed-drop" in warnings_of(result)


def test_ignore_leaves_a_thermocouple_out(tmp_path):
    rig = Rig()
    result = analyse(simulate(rig, 1), rig, tmp_path, ignore="Evap2")
    assert "Evap2" not in [row["name"] for row in result["tables"]["thermocouples"]]
