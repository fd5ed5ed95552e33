"""Draws, verdicts and ranges, which every tool shares."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tests.design.made_up import made_up_fit, made_up_result
from thermofit import design
from thermofit.design import Answer, draws
from thermofit.design.answer import summarise
from thermofit.design.estimates import Estimate, estimate
from thermofit.design.fitted import result_of, use_fit
from thermofit.errors import InputError
from thermofit.results import Covariance, Finding, Scatter
from thermofit.results.domain import domain_of

LINE = made_up_fit(
    "a + b*x", {"a": 10.0, "b": 2.0}, {"x": (0, 5)}, errors={"a": 1, "b": 0.3}, correlation=-0.8
)


def used(fit, findings=(), **options):
    answer = Answer("tool", "", {})
    result = made_up_result("study", {"fit": fit}, findings=findings)
    return use_fit(answer, result, "fit", **options), answer


@pytest.mark.parametrize("dof", [3, 20, None])
def test_draws_of_a_line_give_students_interval(dof):
    fitted, _ = used(replace(LINE, scatter=Scatter(0.5, dof)))
    factor = stats.t.ppf(0.975, dof or 1e9)
    variance = 1 + 16 * 0.09 - 2 * 4 * 0.8 * 0.3
    for values, spread in [
        (fitted.response({"x": 4.0}), variance**0.5),
        (fitted.with_scatter(fitted.response({"x": 4.0})), (variance + 0.25) ** 0.5),
    ]:
        best, (low, high) = summarise(values)
        assert best == 18.0
        assert (high - low) / 2 == pytest.approx(factor * spread, rel=0.06)


def test_a_power_laws_coefficient_is_drawn_in_logarithms():
    # ln C and m trade almost exactly, so the prediction is far surer than either.
    errors = {"C": 0.2 * 0.4, "m": 0.05}
    fit = made_up_fit("C*x^m", {"C": 0.2, "m": 0.7}, {}, errors=errors, correlation=-0.999)
    fitted, _ = used(replace(fit, model=replace(fit.model, inputs={"x": ""})), logs=("C",))
    _, (low, high) = summarise(np.log(fitted.response({"x": np.exp(8.0)})))
    expected = stats.t.ppf(0.975, 20) * 0.4 * (2 * 0.001) ** 0.5
    assert (high - low) / 2 == pytest.approx(expected, rel=0.06)


def test_the_few_draws_span_the_distribution_too():
    _, (low, high) = summarise(draws.normal("any")[: draws.FEW + 1])
    assert (low, high) == pytest.approx((-1.96, 1.96), abs=0.03)


def test_a_caution_and_its_reason_reach_the_answer():
    reason = Finding("warning", "trend", "The residuals bend.", "fit")
    fitted, answer = used(replace(LINE, verdict="caution"), [reason])
    assert fitted and answer.verdict == "caution"
    assert "The residuals bend." in answer.findings[0].message
    assert answer.to_dict()["sources"][0]["files"][0]["name"] == "points.csv"


def test_a_rejected_fit_is_never_used():
    fitted, answer = used(replace(LINE, verdict="rejected"))
    assert fitted is None and not answer.sources
    assert [finding.code for finding in answer.findings] == ["fit-rejected"]


def test_a_fit_with_no_covariance_gives_no_interval_and_says_so():
    fitted, answer = used(replace(LINE, covariance=Covariance()))
    assert summarise(fitted.response({"x": 1.0})) == (12.0, None)
    assert [finding.code for finding in answer.findings] == ["uncertainty-incomplete"]


@pytest.mark.parametrize(("x", "z", "inside"), [(5, 5, True), (11, 10, False), (1, 9, False)])
def test_a_point_off_the_data_is_an_extrapolation(x, z, inside):
    along = np.linspace(0, 10, 30)
    domain = domain_of({"x": along, "z": along + 0.2 * np.sin(9 * along)})
    ranges = {"x": (0, 10), "z": (0, 10)}
    fitted, answer = used(made_up_fit("a*x*z", {"a": 1.0}, ranges, domain=domain))
    assert fitted.check_range({"x": x, "z": z}, answer) is inside
    assert [finding.code for finding in answer.findings] == ([] if inside else ["extrapolation"])


def test_two_studies_of_one_kind_are_refused():
    with pytest.raises(InputError, match="'a' and 'b'"):
        result_of([made_up_result("a", {}), made_up_result("b", {})], "formula")


@pytest.mark.parametrize(
    ("unit", "given", "value", "spread"),
    [
        ("W", "2 kW", 2000, 0),
        ("W", "2 kW ± 10 %", 2000, 0.1),
        ("W", "2 kW +- 100 W", 2000, 0.05),
        ("W", "2 +/- 0.5 kW", 2000, 0.25),
        ("K", "20 degC ± 2 degC", 20, 0.1),
        ("", 3.5, 3.5, 0),
        ("", "4 ± 1", 4, 0.25),
        ("", "80 % ± 4 %", 0.8, 0.05),
        ("1/J", "0.36/kWh ± 10%", 1e-7, 0.1),
    ],
)
def test_a_setting_may_carry_a_margin(unit, given, value, spread):
    assert estimate(unit).func(given) == Estimate(pytest.approx(value), pytest.approx(spread))


@pytest.mark.parametrize("given", ["2", "-2 kW", "0 W", "2 kW ± 3 kW", "2 kW ± 1", "2 kW ±", None])
def test_a_faulty_estimate_is_refused(given):
    with pytest.raises(ValueError, match=r"unit|zero|margin|quantity"):
        estimate("W").func(given)


@pytest.mark.parametrize("tool", design.TOOLS)
def test_every_setting_is_described(tool):
    assert all(field.description for field in design.tool_settings(tool).model_fields.values())


def test_mistakes_suggest_the_mend():
    with pytest.raises(InputError, match="Did you mean 'plate'"):
        design.run_tool("plates", {})
    with pytest.raises(InputError, match="Did you mean 'residents'"):
        design.run_tool("geothermal", {"floor_area": "90 m2", "resident": 4})


def test_the_answer_is_strict_json_and_repeats():
    given = {"floor_area": "90 m2", "residents": "4", "k_heating": "1600 W/m2/K ± 20 %"}
    first, second = (design.run_tool("geothermal", given).to_dict() for _ in range(2))
    assert json.dumps(first, allow_nan=False) == json.dumps(second)
    assert first["values"]["area_heating"]["ci95"] is not None


def test_a_result_that_goes_unused_is_reported():
    given = {"floor_area": "90 m2", "residents": 4}
    answer = design.run_tool("geothermal", given, [made_up_result("line", {"fit": LINE})])
    assert [finding.code for finding in answer.findings] == ["result-unused"]
