import re

import numpy as np
import pytest

from thermofit.fitting import CURVE, Unknown, expression_problem, fit

pytestmark = pytest.mark.filterwarnings("error")

X = np.linspace(1, 10, 30)
NOISE = 0.1 * np.random.default_rng(0).normal(size=X.size)


def fitted(formula, observed, x=X, unknowns=(), skip=(), **inputs):
    problem = expression_problem(formula, {"x": x, **inputs}, observed, unknowns, ordered=True)
    outcome = fit(problem, skip=skip)
    return outcome, {finding.code: finding for finding in outcome.findings}


def test_clean_data_are_seldom_doubted():
    verdicts = [
        fitted("a + b*x", 5 + X + np.random.default_rng(seed).normal(0, 0.1, 30))[0].fit.verdict
        for seed in range(200)
    ]
    assert verdicts.count("ok") >= 194


@pytest.mark.parametrize(
    ("formula", "lost", "combination"),
    [
        ("a*b*x + c", "ab", "a*b = 3 "),
        ("a*x/b + c", "ab", "a/b = 3 "),
        ("a*b^2*x + c", "ab", "a*b^2 = 3 "),
        ("a + 2*b + c*x", "ab", "a + 2*b = 5 "),
        ("a*x^c*Pr^b + 5", "ab", "a*4^b = 3 "),
        ("a + b*c + d*x", "abc", "other values fit exactly as well"),
    ],
)
def test_confounded_parameters_are_named_with_what_is_determined(formula, lost, combination):
    outcome, findings = fitted(formula, 5 + 3 * X, Pr=4.0)
    statuses = {name: p.status for name, p in outcome.fit.parameters.items()}
    assert {name for name, status in statuses.items() if status == "undetermined"} == set(lost)
    assert all(outcome.fit.parameters[name].ci95 is None for name in lost)
    assert combination in findings["undetermined"].message
    assert outcome.fit.verdict == "caution"


@pytest.mark.parametrize("skip", [(), {"profile"}])
@pytest.mark.parametrize("curvature", [0.0, 0.02])
def test_a_limit_that_the_data_never_approach_is_undetermined(curvature, skip):
    observed = 3 * X + curvature * X**2 + NOISE
    outcome, _ = fitted(
        "a*(1 - exp(-x/tau))", observed, unknowns=[Unknown("tau", log=True)], skip=skip
    )
    assert outcome.fit.parameters["tau"].status == "undetermined"
    assert outcome.fit.verdict == "caution"


def test_an_open_interval_names_the_ratio_that_is_known():
    outcome, findings = fitted("a*(1 - exp(-x/tau))", 3 * X - 0.001 * X**2 + NOISE)
    assert outcome.fit.parameters["tau"].ci95[1] is None
    ratio = re.search(r"a/tau ≈ (\S+)", findings["undetermined"].message)
    assert float(ratio[1]) == pytest.approx(3, rel=0.01)


def test_a_second_minimum_that_fits_as_well_is_reported():
    x = np.linspace(0, 20, 81)
    twins = np.exp(-((x - 5) ** 2)) + np.exp(-((x - 15) ** 2))
    observed = twins + np.random.default_rng(0).normal(0, 0.01, x.size)
    outcome, findings = fitted("a*exp(-(x - centre)^2)", observed, x)
    other = re.search(r"centre = ([\d.]+)", findings["second-minimum"].message)
    assert sorted([outcome.values["centre"], float(other[1])]) == pytest.approx([5, 15], abs=0.02)


def test_inputs_that_nearly_move_together_are_named_with_their_sum():
    outcome, findings = fitted("a + b*x + c*z", 5 + 3 * X + NOISE, z=2 * X + 1e-3 * np.sin(7 * X))
    known = re.search(r"only b \+ 2\*c = (\S+)", findings["collinear"].message)
    assert float(known[1]) == pytest.approx(3, rel=0.01)
    assert outcome.fit.verdict == "caution"


def test_a_missing_term_shows_as_a_trend():
    outcome, findings = fitted("a + b*x", 5 + X + 0.05 * X**2 + NOISE)
    assert "trend in x" in findings["residual-trend"].message
    assert outcome.fit.verdict == "caution"


def test_outliers_that_would_mask_each_other_are_flagged_and_kept():
    observed = 5 + X + NOISE
    observed[[4, 11, 17]] += 3
    outcome, findings = fitted("a + b*x", observed)
    assert np.flatnonzero(outcome.outliers).tolist() == [4, 11, 17]
    assert "row 12" in findings["outliers"].message
    assert outcome.values["b"] == pytest.approx(np.polyfit(X, observed, 1)[0])
    assert fitted("a + b*x", observed, skip=CURVE)[0].fit.verdict == "ok"


def test_a_remote_row_has_high_leverage():
    x = np.append(X[:-1], 100)
    outcome, findings = fitted("a + b*x", 5 + x + NOISE, x)
    assert np.flatnonzero(outcome.high_leverage).tolist() == [29]
    assert findings["high-leverage"].level == "warning"


def test_an_unknown_check_cannot_be_skipped_in_silence():
    with pytest.raises(ValueError, match="outlier"):
        fitted("a*x", X, skip={"outlier"})
