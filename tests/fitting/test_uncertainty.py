import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.regression.linear_model import OLS

from simulations.noisy_curves import SCENARIOS, first_order_noise
from thermofit.fitting import (
    ALL_CHECKS,
    Shift,
    Unknown,
    derive,
    expression_problem,
    fit,
    regression,
    reparametrise,
)

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(1, 10, 60)
DESIGN = np.column_stack([np.ones(X.size), X])


def line(errors, x=X, /, **fields):
    return fit(regression(1 + 2 * x + errors, {"a": 1, "b": x}, inputs={"x": x}, **fields))


def noise(size=X.size, seed=1):
    return np.random.default_rng(seed).normal(size=size)


def test_independent_errors_keep_the_classical_intervals_and_band():
    outcome = line(noise(), ordered=True)
    expected = OLS(outcome.problem.observed, DESIGN).fit()
    assert outcome.covariance == pytest.approx(expected.cov_params(), rel=1e-10)
    assert outcome.fit.parameters["b"].ci95 == pytest.approx(expected.conf_int()[1], rel=1e-10)
    assert np.transpose(outcome.band()) == pytest.approx(expected.get_prediction().conf_int())
    assert outcome.fit.statistics["r2"] == pytest.approx(expected.rsquared)
    assert outcome.fit.scatter.sigma == pytest.approx(np.sqrt(expected.scale))


def test_unequal_variance_gives_the_hc3_covariance():
    outcome = line(noise() * X**2)
    assert outcome.covariance == pytest.approx(OLS(outcome.problem.observed, DESIGN).fit().cov_HC3)
    assert "unequal variance" in outcome.fit.method


def test_correlated_errors_give_the_standard_error_of_theory():
    x = np.linspace(0, 1, 5000)
    outcome = line(first_order_noise(np.random.default_rng(2), x.size, 0.9), x, ordered=True)
    inflation = (1 + 0.9) / (1 - 0.9)
    assert outcome.fit.parameters["b"].stderr == pytest.approx(np.sqrt(12 * inflation / 5000), 0.2)
    assert outcome.fit.statistics["n_effective"] == pytest.approx(5000 / inflation, rel=0.35)
    assert outcome.fit.verdict == "ok"


def test_independent_forces_plain_least_squares():
    errors = first_order_noise(np.random.default_rng(2), X.size, 0.9)
    outcome = line(errors, ordered=True, errors="independent", runs=X > 5)
    assert outcome.covariance == pytest.approx(OLS(1 + 2 * X + errors, DESIGN).fit().cov_params())


def test_three_runs_that_differ_give_the_t_interval_of_their_means():
    runs = np.repeat([0, 1, 2], 500)
    observed = np.array([9.0, 10.2, 11.0])[runs] + 0.01 * noise(runs.size)
    means = observed.reshape(3, -1).mean(axis=1)
    found = fit(regression(observed, {"mean": 1}, runs=runs)).fit
    expected = stats.t.interval(0.95, 2, means.mean(), stats.sem(means))
    assert found.parameters["mean"].ci95 == pytest.approx(expected)


def test_parts_of_one_table_are_not_taken_for_runs():
    parts = line(noise(), runs=np.arange(X.size) % 3, runs_named=False)
    assert parts.fit.parameters == line(noise()).fit.parameters


def test_a_systematic_offset_goes_to_the_intercept_alone():
    plain, shifted = line(noise()), line(noise(), shifts=[Shift("the zero", np.full(X.size, 0.5))])
    assert shifted.covariance - plain.covariance == pytest.approx(np.diag([0.25, 0]), abs=1e-12)
    assert "the zero" in shifted.fit.method


def test_understated_uncertainties_are_reported_and_not_believed():
    outcome = line(noise(), sigma=np.full(X.size, 0.1), absolute_sigma=True)
    assert "understated-uncertainty" in [finding.code for finding in outcome.findings]
    assert outcome.covariance == pytest.approx(line(noise()).covariance)


def test_a_profile_interval_ends_where_the_f_test_does():
    x, y = np.array([1.0, 2, 3, 5, 7, 10]), np.array([109.0, 149, 149, 191, 213, 224])
    found = fit(expression_problem("a*(1 - exp(-k*x))", {"x": x}, y)).fit

    def rise(k):
        shape = 1 - np.exp(-k * x)
        rss = y @ y - (y @ shape) ** 2 / (shape @ shape)
        return rss / found.statistics["rss"] - 1 - stats.f.ppf(0.95, 1, 4) / 4

    best = found.values["k"]
    expected = optimize.brentq(rise, 0.01, best), optimize.brentq(rise, best, 10)
    assert found.parameters["k"].ci95 == pytest.approx(expected, rel=0.01)
    assert "Profile" in found.method


def test_a_derived_value_maps_its_interval_and_carries_the_covariance():
    found = line(noise()).fit
    exponential = derive(found, lambda p: np.exp(p["a"]))
    assert exponential.ci95 == pytest.approx(np.exp(found.parameters["a"].ci95))
    changed = reparametrise(found, {Unknown("middle"): lambda p: p["a"] + 5.5 * p["b"]}, ["a"])
    centred = OLS(1 + 2 * X + noise(), DESIGN - [0, 5.5]).fit()
    assert changed.covariance.names == ("middle", "b")
    assert np.array(changed.covariance.matrix) == pytest.approx(centred.cov_params(), abs=1e-9)
    assert changed.parameters["middle"].ci95 == pytest.approx(centred.conf_int()[0])


def test_the_reciprocal_of_an_interval_through_zero_is_open():
    found = fit(regression([1.0, -0.5, 0.8, -0.2], {"rate": 1})).fit
    low, high = derive(found, lambda p: 1 / p["rate"]).ci95
    assert low == pytest.approx(1 / found.parameters["rate"].ci95[1])
    assert high is None


@pytest.mark.parametrize("title", SCENARIOS)
def test_intervals_hold_the_truth(title):
    scenario, trials, held = SCENARIOS[title], 150, []
    for seed in range(trials):
        columns = scenario.draw(np.random.default_rng([1, seed]))
        problem = expression_problem(
            scenario.formula.removeprefix("y = "),
            {"x": columns["x"]},
            columns["y"],
            [Unknown("tau", 20.0)],
            runs=columns.get("run"),
            ordered=True,
        )
        found = fit(problem, skip=ALL_CHECKS).fit.parameters
        held += [found[n].ci95[0] <= v <= found[n].ci95[1] for n, v in scenario.truth.items()]
    # Three standard deviations of 150 trials below 95 %, and short of always.
    assert 0.896 <= np.mean(held) < 1


def test_weights_that_hold_the_noise_itself_do_not_blow_up_the_covariance():
    x = np.linspace(0, 1, 2000)
    for seed in range(6):
        observed = 100 + first_order_noise(np.random.default_rng(seed), x.size, 0.9)
        problem = regression(observed, {"a": 1, "b": x}, sigma=0.01 * observed, ordered=True)
        # No constant can be much less certain than one reading is.
        assert fit(problem).fit.parameters["a"].stderr < 1
