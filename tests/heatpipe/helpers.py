"""Shared by the heat-pipe tests."""

import numpy as np
import pandas as pd
import pytest

import thermofit
from simulations.heatpipe_rig import Rig, simulate, write


def analyse(log, rig, folder, decimals=3, **settings):
    lists = {section: names for section, names in rig.names.items() if names}
    path = write(log, folder / "log.csv", decimals)
    return thermofit.analyse([path], {"kind": "heatpipe", **lists, **settings}).to_dict()


def run(rig, folder, seed=1, **settings):
    return analyse(simulate(rig, seed), rig, folder, **settings)


def warnings_of(result):
    return {finding["code"] for finding in result["findings"] if finding["level"] != "info"}


def message(result, code):
    return next(finding["message"] for finding in result["findings"] if finding["code"] == code)


def assert_truth(result, rig, powers=None, within=0.02):
    """The working plateaus are those expected, at the true resistance, and dry-out is right."""
    rows = [row for row in result["tables"]["plateaus"] if row["regime"] != "dry-out"]
    expected = [power * (1 - rig.heat_loss) for power in powers or rig.carried]
    assert [row["power"] for row in rows] == pytest.approx(expected, rel=0.01)
    truth = [rig.resistance(power) for power in expected]
    assert [row["resistance"] for row in rows] == pytest.approx(truth, rel=within)
    (limit,) = result["tables"]["limits"]
    failed = rig.dryout and pytest.approx(rig.dryout * (1 - rig.heat_loss), rel=0.01)
    assert limit["dryout_power"] == failed


def network_log(seed):
    """Unlike ``simulate``: three heat capacities, a ramped supply, uneven sampling, a cool-down.

    Returns the log and a ``Rig`` that states its truth.
    """
    rig = Rig(
        (10, 25, 50, 75, 100, 115),
        evaporator=lambda power: 0.12,
        condenser=lambda power: 0.06,
        dryout=115,
        sensors=(2, 2, 2),
    )
    random = np.random.default_rng(seed)
    plan = np.repeat([0, *rig.powers, 0], [240, 900, 700, 1100, 800, 900, 150, 400])
    supply = np.convolve(plan, np.ones(20) / 20)[: len(plan)]
    heated = vapour = cooled = 12.0
    rows = []
    for second, power in enumerate(supply):
        into = (heated - vapour) / (0.12 if power < 110 else 3.0)
        out = (vapour - cooled) / 0.06
        sink = 12.0 + 0.4 * np.sin(second / 1500)
        heated += (power - into) / 180
        vapour += (into - out) / 40
        cooled += (out - (cooled - sink) / 0.08) / 120
        rows.append((second, power, heated, heated, vapour, vapour, cooled, cooled))
    names = [name for section in rig.names.values() for name in section]
    log = pd.DataFrame(rows, columns=["time", "power", *names])
    log[names] += random.normal(0, 0.3, 6) + 0.04 * random.standard_t(4, (len(log), 6))
    log["power"] += random.normal(0.03, 0.15, len(log))
    return log[random.random(len(log)) < 0.6], rig
