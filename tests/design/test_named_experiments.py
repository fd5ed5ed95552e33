"""Factorial effects and quadratic responses, through ``thermofit.analyse``."""

from itertools import product

import numpy as np
import pytest
from scipy import stats

from tests.design.tables import analysed, codes, derived, values
from thermofit.errors import InputError

# Fialko et al., Promyshlennaya Teplotekhnika 37(3), 2015.
FLAME = {
    "run": range(1, 9),
    "pitch": [3.2, 5.0] * 4,
    "excess_air": [2.24, 2.24, 6.72, 6.72] * 2,
    "velocity [m/s]": [5] * 4 + [10] * 4,
    "dt31 [K]": [440, 490, 290, 320, 400, 460, 330, 360],
}
CUBE = np.array(list(product([-1.0, 1.0], repeat=3))).T


def effects(result):
    return {row["term"]: row["effect"] for row in result.tables["effects"]}


def noise(size, sigma, seed=1):
    return np.random.default_rng(seed).normal(0, sigma, size)


def test_the_flame_stabilisers_published_effects(tmp_path):
    result = analysed(tmp_path, FLAME, model="factorial", response="dt31")
    found = effects(result)
    published = {
        "pitch": 42.5,
        "excess_air": -122.5,
        "velocity": 2.5,
        "excess_air × velocity": 37.5,
    }
    assert {term: found[term] for term in published} == pytest.approx(published)
    assert values(result)["mean"] == pytest.approx(386.25)
    # The one pooled term is the error, so each effect's standard error equals it.
    assert found["pitch × excess_air × velocity"] == pytest.approx(-2.5)
    pitch = result.fits["formula"].parameters["effect_pitch"]
    assert (pitch.stderr, pitch.unit) == (pytest.approx(2.5), "K")
    corner = result.predict("formula", pitch=3.2, excess_air=2.24, velocity=5)
    assert corner.value == pytest.approx(440, abs=1.26)


def test_a_half_fraction_names_its_aliases(tmp_path):
    a, b, c = CUBE
    table = {"A": a, "B": b, "C": c, "D": a * b * c, "y": 10 + 2 * a + 3 * c * a * b * c}
    result = analysed(tmp_path, table, model="factorial")
    (aliased,) = [finding for finding in result.findings if finding.code == "aliased"]
    assert "C × D from A × B" in aliased.message
    assert effects(result)["A × B"] == pytest.approx(6)


def test_levels_may_be_words(tmp_path):
    a, b, _ = CUBE
    table = {
        "baffle": np.where(a < 0, "low", "high"),
        "flow rate": 7 + b,
        "y": 5 + 2 * a - b + noise(8, 0.01),
    }
    result = analysed(tmp_path, table, model="factorial", factors=["baffle", "flow rate"])
    assert effects(result) == pytest.approx(
        {"baffle": 4, "flow rate": -2, "baffle × flow rate": 0}, abs=0.03
    )


@pytest.mark.parametrize("bend", [0.0, 2.0])
def test_centre_points_show_a_bend(tmp_path, bend):
    a, b, c = np.hstack([CUBE, np.zeros((3, 4))])
    table = {"A": a, "B": b, "C": c, "y": 10 + 3 * a - b + bend * a**2 + noise(12, 0.1)}
    assert ("curvature" in codes(analysed(tmp_path, table, model="factorial"))) is bool(bend)


@pytest.mark.parametrize(
    "printed", [(0.1447, 0.02475, -0.0005417), (8.4333, -0.7, 0.01667), (1.2, 0.135, -0.0028)]
)
def test_the_drag_closure_has_no_degrees_of_freedom(tmp_path, printed):
    pressure = np.array([14.0, 16, 18])
    table = {"p [MPa]": pressure, "n": np.polyval(printed[::-1], pressure)}
    result = analysed(tmp_path, table, model="quadratic")
    fit = result.fits["formula"]
    assert tuple(fit.values.values()) == pytest.approx(printed)
    assert fit.verdict != "ok" and fit.parameters["b11"].ci95 is None
    assert fit.parameters["b11"].unit == "1/MPa^2"
    assert "optimum-outside" in codes(result)


def test_the_optimum_has_fiellers_interval(tmp_path):
    x = np.linspace(60, 100, 9)
    y = 4 - 0.002 * (x - 90) ** 2 + noise(9, 0.15)
    found = derived(analysed(tmp_path, {"T [degC]": x, "size [mm]": y}, model="quadratic"))
    (b2, b1, b0), covariance = np.polyfit(x, y, 2, cov=True)
    optimum = found["optimum:T"]
    assert optimum["value"] == pytest.approx(-b1 / (2 * b2))
    assert found["maximum"]["value"] == pytest.approx(b0 - b1**2 / (4 * b2))
    for end in (optimum["ci95_low"], optimum["ci95_high"]):
        slope = np.array([2 * end, 1, 0])
        t = abs(slope @ [b2, b1, b0]) / np.sqrt(slope @ covariance @ slope)
        assert t == pytest.approx(stats.t.ppf(0.975, 6))


def test_a_straight_line_has_no_optimum(tmp_path):
    x = np.linspace(0, 10, 12)
    result = analysed(tmp_path, {"x": x, "y": 2 * x + noise(12, 0.3)}, model="quadratic")
    assert not derived(result) and "no-optimum" in codes(result)


def test_the_on_target_range_may_have_two_parts(tmp_path):
    x = np.linspace(-3, 3, 25)
    table = {"moisture [%]": x + 20, "size [mm]": 9 - x**2 + noise(25, 0.05)}
    result = analysed(tmp_path, table, model="quadratic", target=["0.5 cm", "8 mm"])
    curve, assured = np.reshape([(r["low"], r["high"]) for r in result.tables["on_target"]], (2, 4))
    assert curve == pytest.approx([18, 19, 21, 22], abs=0.02)
    assert np.sign(assured - curve).tolist() == [1, -1, 1, -1]
    assert "off-target" in codes(analysed(tmp_path, table, model="quadratic", target=[20, 30]))


@pytest.mark.parametrize(("bend", "shape"), [(-1, "maximum"), (1, "saddle")])
def test_a_surface_in_two_factors(tmp_path, bend, shape):
    a, b = np.array(list(product(np.linspace(-2, 2, 5), repeat=2))).T
    y = 7 - (a - 0.5) ** 2 + bend * (b + 1) ** 2 + 0.4 * (a - 0.5) * (b + 1) + noise(25, 0.01)
    table = {"speed": 1000 + 100 * a, "gap": b, "yield": y}
    found = derived(analysed(tmp_path, table, model="quadratic", factors=["speed", "gap"]))
    assert [row["value"] for row in found.values()] == pytest.approx([1050, -1, 7], rel=0.01)
    assert shape in found


def test_factors_varied_one_at_a_time_act_apart(tmp_path):
    steps, rest = np.array([-2.0, -1, 0, 1, 2]), np.zeros(5)
    a, b = np.r_[steps, rest], np.r_[rest, steps]
    table = {"a": a, "b": b, "y": 5 - a**2 - 2 * b**2 + noise(10, 0.01)}
    result = analysed(tmp_path, table, model="quadratic", factors=["a", "b"], target=[3, 6])
    assert "interactions-unknown" in codes(result) and "b12" not in values(result)
    highs = [row["high"] for row in result.tables["on_target"] if "curve" in row["holds"]]
    assert highs == pytest.approx([2**0.5, 1], abs=0.01)


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (FLAME, {"model": "factorial"}, "needs the setting 'response'"),
        (FLAME, {"model": "factorial", "response": "dt31", "factors": "run"}, "two levels"),
        (FLAME, {"model": "quadratic", "response": "dt31"}, "needs the setting 'factors'"),
        (FLAME, {"model": "quadratic", "response": "run", "factors": "run"}, "differ"),
        ({"b1": [1, 2, 3], "y": [1, 4, 9]}, {"model": "quadratic"}, "Rename the column"),
    ],
)
def test_faults_are_explained(tmp_path, table, settings, message):
    with pytest.raises(InputError, match=message):
        analysed(tmp_path, table, **settings)
