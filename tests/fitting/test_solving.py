from dataclasses import replace

import numpy as np
import pytest
from joblib import parallel_config
from scipy.optimize import curve_fit, least_squares

from thermofit.expressions import evaluate, parse
from thermofit.fitting import Problem, Unknown, expression_problem, fit, regression, solve

pytestmark = pytest.mark.filterwarnings("error")

TIME = np.linspace(0, 6e6, 80)
X = np.linspace(1, 10, 30)


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(size=size)


def rise(p):
    return p["limit"] * (1 - np.exp(-TIME / p["tau"]))


@pytest.mark.parametrize(
    "unknowns",
    [
        [Unknown("limit", 1e-4), Unknown("tau", 1.0)],
        [Unknown("limit", linear=True), Unknown("tau", log=True)],
        [Unknown("limit", linear=True), Unknown("tau", span=(1e3, 1e9))],
    ],
    ids=["start on a plateau", "no start", "a span"],
)
def test_a_model_given_only_as_a_function_finds_its_time_constant(unknowns):
    observed = rise({"limit": 2e-4, "tau": 2e6})
    solution = solve(Problem(rise, observed, unknowns, inputs={"time": TIME}))
    assert solution.converged
    assert solution.values == pytest.approx({"limit": 2e-4, "tau": 2e6}, rel=1e-7)


def test_a_stall_with_the_search_forbidden_is_never_ok():
    observed = rise({"limit": 2e-4, "tau": 2e6})
    found = fit(
        Problem(rise, observed, [Unknown("limit", 1e-4), Unknown("tau", 1.0)], search=0)
    ).fit
    assert found.verdict != "ok"
    assert found.parameters["tau"].status == "undetermined"


def test_a_fit_pinned_at_the_edge_of_its_domain_is_rejected_as_stalled():
    def model(p):
        return p["a"] * X if p["a"] < 1 else np.full(X.size, np.nan)

    outcome = fit(Problem(model, 2 * X + 0.01 * noise(X.size), [Unknown("a", 0.5)]))
    assert outcome.fit.verdict == "rejected"
    assert "stalled" in outcome.findings[0].message


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"observed": np.array([])}, "no rows"),
        ({"observed": np.where(X > 9, np.nan, X)}, "not a finite number (row 27)"),
        ({"observed": X - 2, "relative": True}, "above zero (row 1)"),
        ({"sigma": 0 * X}, "uncertainty is not above zero"),
        ({"observed": 1e-170 * X}, "too small"),
        ({"model": lambda p: 0 * X}, "does not respond"),
    ],
)
def test_data_that_cannot_be_fitted_give_a_cause(fields, cause):
    outcome = fit(replace(Problem(lambda p: p["a"] * X, X, [Unknown("a", 2.0)]), **fields))
    assert outcome.fit.verdict == "rejected"
    assert cause in outcome.findings[0].message


@pytest.mark.parametrize(
    ("formula", "truth", "x"),
    [
        ("A*exp(-E/(8.314*x))", {"A": 1e13, "E": 1.5e5}, np.linspace(500, 600, 15)),
        ("a*exp(-k*x)*sin(w*x + p)", {"a": 2, "k": 0.1, "w": 7, "p": 1}, np.linspace(0, 20, 300)),
        ("a/(1 + exp((m - x)/w))", {"a": 5, "m": 1.7e9, "w": 300}, 1.7e9 + 600 * (X - 5)),
        ("v*x^n/(K^n + x^n)", {"v": 5, "n": 2.5, "K": 3e-6}, np.geomspace(1e-8, 1e-3, 25)),
        ("a + b*maximum(x - c, 0)", {"a": 1, "b": 2, "c": 6.3}, X),
        ("1 - exp(-K*x^n)", {"K": 1e-9, "n": 3.5}, 70 * X),
        ("1/(1/(C*x^m) + R)", {"C": 5, "m": 0.8, "R": 2e-4}, 5e3 * X),
        ("a*b^x", {"a": 2, "b": 1.003}, 100 * X),
        ("a*exp(-x/t) + c", {"a": 2, "t": 3, "c": 1}, np.linspace(0, 10, 20_000)),
    ],
)
def test_formulas_of_the_trade_need_no_start(formula, truth, x):
    observed = evaluate(parse(formula), {**truth, "x": x})
    assert solve(expression_problem(formula, {"x": x}, observed)).values == pytest.approx(
        truth, 1e-6
    )


def test_of_two_orders_the_one_nearer_the_start_is_given():
    observed = 3 * np.exp(-0.2 * X) + np.exp(-1.5 * X)
    starts = [Unknown("k", 30.0), Unknown("m", 10.0)]
    problem = expression_problem("a*exp(-k*x) + b*exp(-m*x)", {"x": X}, observed, starts, search=48)
    assert solve(problem).values == pytest.approx({"a": 1, "k": 1.5, "b": 3, "m": 0.2})


@pytest.mark.parametrize("complex_step", [True, False])
@pytest.mark.parametrize("absolute", [True, False])
def test_weighted_values_and_covariance_match_scipy(complex_step, absolute):
    sigma = 0.01 * X
    observed = 2 * np.exp(-X / 4) + 0.5 + sigma * noise(X.size)
    values, covariance = curve_fit(
        lambda x, a, t, c: a * np.exp(-x / t) + c, X, observed, [2, 4, 0.5], sigma, absolute
    )
    problem = Problem(
        lambda p: p["a"] * np.exp(-X / p["t"]) + p["c"],
        observed,
        [Unknown("a", 1.0), Unknown("t", 1.0), Unknown("c", 0.0)],
        complex_step=complex_step,
        sigma=sigma,
        absolute_sigma=absolute,
        errors="independent",
    )
    outcome = fit(problem)
    assert list(outcome.values.values()) == pytest.approx(values, rel=1e-5)
    assert outcome.covariance == pytest.approx(covariance, rel=1e-3)


def test_relative_errors_give_the_fit_in_logarithms():
    observed = 3 * X**0.7 * np.exp(0.2 * noise(X.size))
    slope, intercept = np.polyfit(np.log(X), np.log(observed), 1)
    found = solve(expression_problem("C*x^m", {"x": X}, observed, relative=True)).values
    assert found == pytest.approx({"C": np.exp(intercept), "m": slope}, rel=1e-8)


@pytest.mark.parametrize(
    ("formula", "name", "bounds"),
    [("a*x^b + c", "b", (0, 0.9)), ("a*x^b + c", "c", (1, 9)), ("a*x + b*x^2 + c", "c", (1, 9))],
)
def test_a_bounded_fit_matches_scipy_and_names_the_bound(formula, name, bounds):
    observed = 3 * X + 0.1 * noise(X.size)
    limits = np.array([bounds if key == name else (-np.inf, np.inf) for key in "abc"]).T
    expected = least_squares(
        lambda p: evaluate(parse(formula), {"x": X, **dict(zip("abc", p, strict=True))}) - observed,
        [2, 0.5, 2],
        bounds=limits,
        ftol=1e-14,
    )
    outcome = fit(expression_problem(formula, {"x": X}, observed, [Unknown(name, bounds=bounds)]))
    assert [outcome.values[key] for key in "abc"] == pytest.approx(expected.x, rel=1e-4)
    assert outcome.fit.parameters[name].status == "at_bound"
    assert outcome.values[name] in bounds
    assert outcome.fit.verdict == "caution"


@pytest.mark.parametrize("loss", ["huber", "soft_l1", "cauchy"])
def test_a_robust_loss_ignores_wild_rows(loss):
    observed = 1 + 2 * X + 0.05 * noise(X.size)
    observed[[3, 20, 28]] += 30
    plain = regression(observed, {"a": 1, "b": X})
    outcome = fit(replace(plain, loss=loss))
    assert abs(solve(plain).values["b"] - 2) > 0.3
    assert outcome.values["b"] == pytest.approx(2, abs=0.02)
    assert outcome.fit.parameters["b"].stderr < 0.01
    assert np.flatnonzero(outcome.outliers).tolist() == [3, 20, 28]


def test_a_robust_fit_is_not_captured_by_a_spike_or_a_remote_row():
    x = np.linspace(0, 20, 90)
    observed = np.exp(-(((x - 8) / 3) ** 2)) + 0.01 * noise(x.size) + 30 * (np.arange(90) == 75)
    peak = expression_problem("a*exp(-((x - m)/w)^2)", {"x": x}, observed, loss="cauchy")
    assert solve(peak).values == pytest.approx({"a": 1, "m": 8, "w": 3}, rel=0.02)
    line = regression(
        np.append(2 * X + 0.1 * noise(30), 0), {"b": np.append(X, 200)}, loss="cauchy"
    )
    assert solve(line).values["b"] == pytest.approx(2, rel=0.01)


def test_a_subset_fits_only_its_rows():
    observed = np.where(X < 5, 2 * X, 0)
    for problem in (regression(observed, {"a": X}), expression_problem("a*x", {"x": X}, observed)):
        assert solve(problem.subset(X < 5)).values["a"] == pytest.approx(2)


def test_the_answer_does_not_depend_on_the_number_of_workers():
    observed = 3 * np.exp(-0.2 * X) + np.exp(-1.5 * X) + 0.001 * noise(X.size)
    problem = expression_problem("a*exp(-k*x) + b*exp(-m*x)", {"x": X}, observed)
    with parallel_config(backend="threading", n_jobs=3):
        together = solve(problem).values
    assert together == solve(problem).values
