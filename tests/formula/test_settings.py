import numpy as np
import pytest
from scipy.optimize import curve_fit
from statsmodels.regression.linear_model import OLS, WLS

import thermofit
from benchmarks.formula_study import write_columns
from thermofit.errors import InputError
from thermofit.readers import ReadOptions, read_file
from thermofit.studies.formula.recognise import recognise

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(1, 10, 20)
NOISE = np.random.default_rng(0).normal(size=3 * X.size)
SIGMA = 0.05 * X
Y = 5 + 2 * X + SIGMA * NOISE[:20]
DESIGN = np.column_stack([np.ones(20), X])
LINE = "y = a + b*x"

GROUP = np.repeat([1, 2, 3], 20)
DECAYS = {"rig": GROUP, "x": np.tile(X, 3), "y": GROUP * np.exp(-np.tile(X, 3) / 4) + 0.01 * NOISE}
DECAY = "y = a*exp(-x/tau)"


def stderrs(found):
    return [parameter.stderr for parameter in found.parameters.values()]


@pytest.mark.parametrize(
    ("extra", "settings", "absolute"),
    [
        ({"w": SIGMA**-2}, {"weights": "w"}, False),
        ({"sigma": SIGMA}, {"weights": "sigma"}, False),
        ({"spread [K]": SIGMA}, {"weights": "spread"}, False),
        ({"s": SIGMA}, {"weights": "1/s^2"}, False),
        ({"s": SIGMA}, {"weights": "1/s^2", "absolute_sigma": True}, True),
        ({"s": SIGMA}, {"sigma": "s"}, True),
        ({"s [degF]": 1.8 * SIGMA}, {"sigma": "s"}, True),
        ({"s [degC]": SIGMA}, {"sigma": "s", "absolute_sigma": False}, False),
        ({"s [%]": 100 * SIGMA / Y}, {"sigma": "s"}, True),
        ({}, {"sigma": "0.05*x"}, True),
    ],
)
def test_every_spelling_of_weights_matches_statsmodels(study, extra, settings, absolute):
    found = study({"x": X, "y [K]": Y, **extra}, formula=LINE, **settings).fits["formula"]
    expected = WLS(Y, DESIGN, SIGMA**-2).fit(cov_type="fixed scale" if absolute else "nonrobust")
    assert list(found.values.values()) == pytest.approx(expected.params)
    assert stderrs(found) == pytest.approx(expected.bse)


@pytest.mark.parametrize(("sigma", "size"), [("0.9 degF", 0.5), (0.5, 0.5), ("3 %", 0.03 * Y)])
def test_one_stated_uncertainty_for_all_rows(study, sigma, size):
    found = study({"x": X, "y [K]": Y}, formula=LINE, sigma=sigma).fits["formula"]
    assert stderrs(found) == pytest.approx(WLS(Y, DESIGN, size**-2).fit(cov_type="fixed scale").bse)


def test_an_uncertainty_is_carried_to_a_transformed_left_side(study):
    settings = {"formula": "log(y) = a + b*x", "sigma": "s", "errors": "independent"}
    found = study({"x": X, "y": Y, "s": SIGMA}, **settings).fits["formula"]
    expected = WLS(np.log(Y), DESIGN, (Y / SIGMA) ** 2).fit()
    assert list(found.values.values()) == pytest.approx(expected.params)


def test_a_weight_of_zero_sets_the_row_aside(study):
    found = study({"x": X, "y": Y, "w": (X > 1) * 1.0}, formula=LINE, weights="w")
    assert found.tables["set_aside"][0]["rows"] == 1


def test_fixed_and_bounded_parameters(study):
    found = study({"x": X, "y": Y}, formula=LINE, fixed={"a": 5}, bounds={"b": [None, 1.5]})
    parameters = found.fits["formula"].parameters
    assert [(p.value, p.status) for p in parameters.values()] == [(5, "fixed"), (1.5, "at_bound")]


def test_outliers_are_dropped_only_on_request(study):
    y = 5 + 2 * X + 0.1 * NOISE[:20] + 4 * (np.arange(20) == 7)
    kept = study({"x": X, "y": y}, formula=LINE)
    dropped = study({"x": X, "y": y}, formula=LINE, drop_outliers=True)
    assert kept.fits["formula"].statistics["n"] == 20
    assert [row["line"] for row in kept.tables["points"] if row["outlier"]] == [9]
    assert [row["line"] for row in dropped.tables["points"] if not row["used"]] == [9]
    clean = np.polyfit(np.delete(X, 7), np.delete(y, 7), 1)[0]
    assert dropped.fits["formula"].values["b"] == pytest.approx(clean)
    robust = study({"x": X, "y": y}, formula=LINE, loss="cauchy").fits["formula"]
    assert robust.values["b"] == pytest.approx(clean, abs=0.005)


def test_each_group_is_fitted_as_if_it_were_alone(study):
    found = study(DECAYS, formula=DECAY, group_by="rig")
    assert list(found.fits) == ["formula:1", "formula:2", "formula:3"]
    alone = study({name: column[GROUP == 2] for name, column in DECAYS.items()}, formula=DECAY)
    assert found.fits["formula:2"].parameters == alone.fits["formula"].parameters
    assert [row["group"] for row in found.tables["groups"]] == ["1", "2", "3"]


def test_a_shared_parameter_matches_one_joint_fit(study):
    found = study(DECAYS, formula=DECAY, group_by="rig", shared="tau", errors="independent")
    values, covariance = curve_fit(
        lambda x, tau, *a: np.array(a)[GROUP - 1] * np.exp(-x / tau),
        DECAYS["x"],
        DECAYS["y"],
        [4, 1, 2, 3],
    )
    for group in (1, 2, 3):
        own, places = found.fits[f"formula:{group}"], [group, 0]
        assert list(own.values.values()) == pytest.approx(values[places], rel=1e-6)
        assert own.covariance.matrix == pytest.approx(covariance[np.ix_(places, places)], rel=1e-4)


def test_groups_that_disagree_on_a_shared_parameter_widen_it(study):
    y = np.exp(-DECAYS["x"] / (3 + GROUP / 2)) + 0.001 * NOISE
    found = study({**DECAYS, "y": y}, formula=DECAY, group_by="rig", shared="tau")
    low, high = found.fits["formula:1"].parameters["tau"].ci95
    assert low < 3.5 and high > 4.5


def test_a_logarithm_on_the_left_predicts_the_response_itself(study):
    y = np.exp(0.3 * X + 0.1 * NOISE[:20])
    found = study({"x": X, "y": y}, formula="log(y) = a + b*x").predict("formula", x=4.0)
    expected = OLS(np.log(y), DESIGN).fit().get_prediction([1, 4.0])
    assert found.value == pytest.approx(np.exp(expected.predicted_mean[0]))
    assert np.ravel(found.prediction95) == pytest.approx(np.exp(expected.conf_int(obs=True)[0]))


def test_a_left_side_that_cannot_be_undone_is_predicted_as_it_is(study):
    found = study({"x": X, "y": -np.sqrt(X)}, formula="y^2 = a*x")
    assert found.fits["formula"].model.response == "y^2"
    assert found.predict("formula", x=4.0).value == pytest.approx(4)


def test_awkward_headers_by_alias_or_in_backticks(study):
    columns = {"Nu/Nu0": Y, "flow rate": X, "C": X**2}
    aliased = study(columns, formula="y = c + b*flow_rate", columns={"y": "Nu/Nu0"})
    quoted = study(columns, formula="`Nu/Nu0` = c + b*`flow rate`")
    assert aliased.fits["formula"].values == quoted.fits["formula"].values
    assert list(quoted.fits["formula"].values) == ["c", "b"]


@pytest.mark.parametrize(
    ("formula", "units"),
    [
        ("y = a + b*x + c*x^2", ["K", "K/s", "K/s^2"]),
        ("y = a*(1 - exp(-x/tau))", ["K", "s"]),
        ("y = a*x/(1 + b*x)", ["K/s", "1/s"]),
        ("y = a*x^n", ["", ""]),
        ("y = A*exp(-E/(8.314*x))", ["K", ""]),  # 8.314 has a unit that the formula does not say
    ],
)
def test_parameters_get_the_units_that_the_formula_settles(study, formula, units):
    found = study({"x [s]": X, "y [K]": Y}, formula=formula).fits["formula"]
    assert [parameter.unit for parameter in found.parameters.values()] == units


def test_a_better_rival_is_ranked_first_and_stored(study):
    columns = {"x": X, "y": 2 * X**1.5 + 0.1 * NOISE[:20]}
    found = study(columns, formula=LINE, rivals={"power": "y = C*x^m", "growth": "y = C*exp(m*x)"})
    assert found.tables["rivals"][0]["model"] == "power"
    assert found.fits["best_rival"].values["m"] == pytest.approx(1.5, abs=0.01)
    assert ("warning", "better-rival") in [(f.level, f.code) for f in found.findings]
    grouped = study(DECAYS, formula=DECAY, group_by="rig", rivals=[LINE])
    assert [row["model"] for row in grouped.tables["rivals"] if row["rank"] == 1] == [DECAY] * 3


def test_the_next_runs_for_a_line_lie_at_the_ends_allowed(study):
    found = study({"x": X, "y": Y}, formula=LINE, next_runs={"runs": 4, "ranges": {"x": [0, 30]}})
    assert {row["x"] for row in found.tables["next_runs"]} <= {0, 30}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "'formula' is missing"),
        ({"formula": "a + b*x"}, "no '='"),
        ({"formula": "yy = a*x"}, "Did you mean 'y'"),
        ({"formula": "y = a*y"}, "both sides"),
        ({"formula": LINE, "start": {"bb": 1}}, "Did you mean 'b'"),
        ({"formula": LINE, "fixed": {"x": 1}}, "is a column"),
        ({"formula": LINE, "start": {"a": "3 K"}}, "not a number"),
        ({"formula": LINE, "bounds": {"a": [2, 1]}}, "low end"),
        ({"formula": LINE, "bounds": {"a": [1, 2]}, "start": {"a": 3}}, "outside its bounds"),
        ({"formula": LINE, "weights": "w"}, "'weights'.*no column 'w'"),
        ({"formula": LINE, "group_by": "rig"}, "'group_by'.*no column 'rig'"),
        ({"formula": LINE, "shared": "a"}, "group_by"),
        ({"formula": LINE, "rivals": ["log(y) = a*x"]}, "left side"),
        ({"formula": "log(-y) = a*x"}, "no row can be fitted"),
    ],
)
def test_a_mistake_is_explained(study, settings, message):
    with pytest.raises(InputError, match=message):
        study({"x": X, "y": Y}, **settings)


def test_the_suggested_formula_runs_on_its_table(tmp_path):
    path = write_columns(tmp_path / "table.csv", {"a": X, "heat load": Y})
    suggestion = recognise([read_file(path, ReadOptions())])
    found = thermofit.analyse([path], {"kind": "formula", **suggestion.settings}).fits["formula"]
    assert list(found.values.values()) == pytest.approx(np.polyfit(X, Y, 1)[::-1])
