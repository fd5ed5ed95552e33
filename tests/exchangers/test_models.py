from dataclasses import replace

import ht
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulations import district_heating, exchanger_test
from thermofit.models import exchanger, exchanger_published
from thermofit.models.fouling import HOUR, Deposition
from thermofit.models.plate import Plate, nusselt, wall_friction
from thermofit.models.plate_channel import Channel, Inlets, foul_along, foul_steadily, rate
from thermofit.properties import coolprop_fluid, user_fluid

PLATE = Plate(0.72, 0.33, 2.93e-3, hot_channels=10, cold_channels=10)
MONTH = 28 * 86400.0


def channel(**changes):
    return Channel(PLATE, coolprop_fluid(), coolprop_fluid(), **changes)


def inlets(velocities=(0.26,), hot_share=1.0):
    flow = district_heating.FLOW_AT_1_M_S * np.array(velocities)
    return Inlets(hot_share * flow, flow, np.full_like(flow, 363.15), np.full_like(flow, 282.15))


@given(st.integers(300, 900), st.integers(1, 200), st.integers(1, 95))
def test_equal_end_differences_give_that_difference(hot_in, gap, change):
    hot, cold = (hot_in / 10, (hot_in - change) / 10), (hot_in - gap) / 10
    found = exchanger.lmtd(*hot, (hot_in - gap - change) / 10, cold)
    assert found == pytest.approx(gap / 10, rel=1e-11)


def test_a_cross_has_no_lmtd():
    assert np.isnan(exchanger.log_mean([-1.0, -2.0, 0.0, 3.0], [2.0, -1.0, 1.0, np.nan])).all()


@pytest.mark.parametrize(
    ("ours", "subtype", "shells"),
    [
        (exchanger.counterflow, "counterflow", None),
        (exchanger.parallel_flow, "parallel", None),
        (exchanger.crossflow, "crossflow", None),
        (lambda ntu, ratio: exchanger.shell_and_tube(ntu, ratio, 3), "S&T", 3),
    ],
)
@pytest.mark.parametrize(("ntu", "ratio"), [(0.3, 0.2), (2.0, 0.6), (4.0, 0.95)])
def test_effectiveness_equals_hts_and_inverts(ours, subtype, shells, ntu, ratio):
    expected = ht.effectiveness_from_NTU(ntu, ratio, subtype, shells)
    assert ours(ntu, ratio) == pytest.approx(expected, rel=1e-9)
    assert exchanger.ntu_for(ours, np.array(expected), ratio) == pytest.approx(ntu, rel=1e-6)


def test_an_effectiveness_out_of_reach_has_no_ntu():
    assert np.isnan(exchanger.ntu_for(exchanger.shell_and_tube, np.array(0.7), 1.0))


@pytest.mark.parametrize("angle", [30.0, 45.0, 60.0])
def test_the_plate_correlation_is_near_martins(angle):
    reynolds = np.geomspace(500, 8000, 5)
    martin = exchanger_published.plate_nusselt(replace(PLATE, angle=angle), reynolds, 4.0)["Martin"]
    ours = nusselt(reynolds, 4.0, wall_friction(reynolds, angle, 0.56), 1.15)
    np.testing.assert_allclose(ours, martin, rtol=0.2)


@pytest.mark.parametrize("hot_share", [0.5, 1.0, 2.0])
def test_a_clean_channel_with_constant_properties_is_epsilon_ntu(hot_share):
    values = {"density": 990, "heat_capacity": 4180, "viscosity": 6e-4, "conductivity": 0.63}
    fluid, feed = user_fluid(values), inlets(hot_share=hot_share)
    flows = np.r_[feed.hot_flow, feed.cold_flow]
    reynolds = flows / 10 / (0.33 * 2.93e-3) * 5.86e-3 / 6e-4
    nu = nusselt(reynolds, 4180 * 6e-4 / 0.63, wall_friction(reynolds, 60, 0.56), 1.15)
    ua = exchanger_test.AREA / (np.sum(5.86e-3 / 0.63 / nu) + exchanger_test.WALL)
    least = 4180 * flows.min()
    expected = ht.effectiveness_from_NTU(ua / least, flows.min() / flows.max()) * least * 81
    assert rate(Channel(PLATE, fluid, fluid), feed).duty[0] == pytest.approx(expected, rel=1e-10)


def test_the_channel_conserves_energy():
    from CoolProp.CoolProp import PropsSI

    feed = inlets(hot_share=1.3)
    rating = foul_steadily(channel(), Deposition(), feed, MONTH)
    ends = np.r_[feed.hot_in, rating.hot_out, rating.cold_out, feed.cold_in]
    heats = -np.diff(PropsSI("H", "T", ends, "P", 1.2e5, "Water"))[::2]
    np.testing.assert_allclose(heats * np.r_[feed.hot_flow, feed.cold_flow], rating.duty[0], 1e-4)


def test_the_channel_converges_at_second_order():
    u = [
        foul_steadily(channel(cells=n), Deposition(), inlets(), MONTH, steps=3 * n).u[0]
        for n in (4, 8, 16, 128)
    ]
    errors = np.abs(np.array(u[:-1]) / u[-1] - 1)
    assert errors[-1] < 2e-4
    assert np.all(errors[:-1] / errors[1:] > 3)


def test_the_channel_agrees_with_a_simulator_that_marches_in_time():
    frame = district_heating.inlets(np.random.default_rng(0), 8, 3600.0)
    truth, _ = district_heating.operate(frame, cleanings=(5.0,), left=0.4)
    feed = Inlets(*(frame[n].to_numpy() + 273.15 * n.endswith("in") for n in frame.columns[1:]))
    steps, kept = np.full(len(frame), HOUR), np.where(frame["time"] == 5 * 86400.0, 0.4, 1.0)
    scale = Deposition(2.5e-11 / HOUR, 0.3e-3 / HOUR)
    rating = foul_along(channel(), scale, feed, steps, kept)
    np.testing.assert_allclose(rating.cold_out - 273.15, truth["cold_out"], atol=0.08)


def test_the_papers_trends():
    feed = inlets((0.26, 0.40, 0.57))
    fouled = foul_steadily(channel(), Deposition(), feed, MONTH)
    apparent = fouled.apparent_rf(rate(channel(), feed))
    assert np.all(np.diff(apparent) < 0)
    assert np.all(np.diff(fouled.rf, axis=1) > 0)
    assert fouled.rf[0, -1] > 30 * fouled.rf[0, 0]
    assert fouled.rf[0].mean() > 1.05 * apparent[0]
