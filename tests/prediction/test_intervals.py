from dataclasses import replace

import numpy as np
import pytest
from statsmodels.regression.linear_model import OLS

from thermofit import InputError
from thermofit.prediction import predict
from thermofit.results import Covariance, Fit, Model, Parameter, Scatter
from thermofit.results.domain import domain_of, is_near


def stored(regression, names, model, validity, relative=False):
    return Fit(
        equation="",
        method="",
        verdict="ok",
        parameters={n: Parameter(float(v)) for n, v in zip(names, regression.params, strict=True)},
        covariance=Covariance(names, tuple(map(tuple, regression.cov_params()))),
        validity=validity,
        model=model,
        scatter=Scatter(np.sqrt(regression.scale), regression.df_resid, relative),
    )


@pytest.fixture
def quadratic():
    x = np.linspace(300, 320, 12)
    y = 5 + 0.01 * (x - 305) ** 2 + np.random.default_rng(0).normal(0, 0.1, 12)
    regression = OLS(y, np.vander(x, 3)).fit()
    model = Model("y", "W", {"T": "K"}, "a*T^2 + b*T + c")
    return regression, stored(regression, ("a", "b", "c"), model, {"T": (300, 320)})


def test_intervals_equal_statsmodels_on_strongly_correlated_constants(quadratic):
    regression, fit = quadratic
    at = np.array([301.0, 310.0, 330.0])
    ours, theirs = predict(fit, {"T": at}), regression.get_prediction(np.vander(at, 3))
    np.testing.assert_allclose(np.transpose(ours.ci95), theirs.conf_int(), rtol=1e-6)
    np.testing.assert_allclose(
        np.transpose(ours.prediction95), theirs.conf_int(obs=True), rtol=1e-6
    )
    assert ours.in_range.tolist() == [True, True, False]


def test_relative_scatter_gives_the_interval_of_the_logarithm():
    x = np.geomspace(1e3, 1e5, 9)
    logs = np.log(0.02 * x**0.8) + np.random.default_rng(1).normal(0, 0.1, 9)
    regression = OLS(logs, np.vander(np.log(x), 2)).fit()
    model = Model("Nu", "", {"Re": ""}, "exp(c)*Re^n", symbols={"Re": "n"})
    ours = predict(stored(regression, ("Re", "c"), model, {}, relative=True), {"Re": 5e3})
    theirs = regression.get_prediction([[np.log(5e3), 1]]).conf_int(obs=True)[0]
    np.testing.assert_allclose(ours.prediction95, np.exp(theirs), rtol=1e-6)


def test_an_input_may_carry_its_own_unit(quadratic):
    _, fit = quadratic
    assert predict(fit, {"T": "36.85 degC"}).value == pytest.approx(predict(fit, {"T": 310}).value)


def test_an_input_that_is_left_out_is_no_extrapolation(quadratic):
    _, fit = quadratic
    model = replace(fit.model, inputs={"T": "K", "rate": "K/s"}, defaults={"rate": 0.0})
    fit = replace(fit, model=model, validity=fit.validity | {"rate": (1, 2)})
    assert predict(fit, {"T": 310}).in_range
    assert not predict(fit, {"T": 310, "rate": 0}).in_range


def test_an_unknown_covariance_gives_no_interval(quadratic):
    _, fit = quadratic
    answer = predict(replace(fit, covariance=Covariance(("a",), ((None,),))), {"T": 310}).to_dict()
    assert answer["ci95"] == answer["prediction95"] == [None, None]


@pytest.mark.parametrize(
    ("inputs", "cause"), [({}, "needs T"), ({"t": 1}, "Did you mean 'T'"), ({"T": "3 kg"}, "'T'")]
)
def test_faulty_inputs_are_named(quadratic, inputs, cause):
    with pytest.raises(InputError, match=cause):
        predict(quadratic[1], inputs)


def test_a_stored_evaluator_name_cannot_import_other_code(quadratic):
    fit = replace(quadratic[1], model=Model("y", evaluator="..cli"))
    with pytest.raises(InputError, match="cannot evaluate"):
        predict(fit, {})


def near(domain, **point):
    return bool(is_near(domain, {name: np.array([value]) for name, value in point.items()})[0])


def test_a_point_off_the_diagonal_of_correlated_inputs_is_far():
    rng = np.random.default_rng(2)
    x = rng.uniform(1, 3, 40)
    data = {"x": x, "z": 10 * x + rng.normal(0, 1, 40)}
    domain = domain_of(data)
    assert is_near(domain, data).all()
    assert near(domain, x=2, z=20.5)
    assert not near(domain, x=1.2, z=28)


def test_the_centre_of_a_factorial_is_near_and_an_empty_corner_is_far():
    assert near(domain_of({"a": [1, 1, 2, 2], "b": [3, 4, 3, 4]}), a=1.5, b=3.5)
    one_at_a_time = domain_of({"a": [1, 1.5, 2, 1, 1], "b": [3, 3, 3, 3.5, 4]})
    assert not near(one_at_a_time, a=2, b=4)


def test_new_points_like_the_data_are_nearly_always_near():
    rng = np.random.default_rng(3)
    seen, new = (dict(zip("abcd", rng.uniform(1, 3, (4, n)), strict=True)) for n in (80, 500))
    assert is_near(domain_of(seen), new).mean() > 0.95
