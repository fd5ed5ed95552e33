"""The plate tool, on studies of the simulated pack and against the simulator's own duty."""

from dataclasses import replace

import numpy as np
import pytest

from simulations.exchanger_test import AREA, Surface
from tests.design.plate_case import (
    POINT,
    SHAPE,
    STREAMS,
    clean_test,
    plant_log,
    true_duty,
    true_history,
)
from thermofit.design import run_tool
from thermofit.errors import InputError

DAY = 86400.0
ALLOWANCE = {"fouling_resistance": "1e-4 m^2*K/W"}
MILD = {"hot_in": "75 degC", "cold_in": "20 degC"}


@pytest.fixture(scope="module")
def test(tmp_path_factory):
    return clean_test(tmp_path_factory.mktemp("test"), seed=1)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return plant_log(tmp_path_factory.mktemp("log"), seed=1)


@pytest.fixture(scope="module")
def history():
    return true_history(days=30)


def warnings_of(answer):
    return {finding.code for finding in answer.findings if finding.level != "info"}


def test_rating_on_a_clean_test_gives_the_true_duty_and_pressure_drop(test):
    answer = run_tool("plate", STREAMS | MILD | ALLOWANCE, [test])
    duty, truth = answer.values["duty"], true_duty(POINT | {"hot_in": 75, "cold_in": 20}, 1e-4)
    assert duty.ci95[0] < truth < duty.ci95[1] < 1.01 * duty.ci95[0]
    mean = (20 + answer.values["cold_out"].value - 273.15) / 2
    drop = Surface().pressure_drop(POINT["cold_flow"], mean)
    assert answer.values["pressure_drop_cold"].value == pytest.approx(drop, rel=0.02)
    assert (answer.values["area"].value, answer.verdict) == (pytest.approx(AREA), "ok")


def test_the_count_is_the_fewest_plates_that_hold_the_duty(test):
    given = STREAMS | MILD | ALLOWANCE | {"cold_out": "58 degC"}
    sized = run_tool("plate", given, [test])
    count = sized.values["plates"].value
    assert sized.values["cold_out"].value >= 331.15
    fewer = run_tool("plate", given | {"plates": count - 1}, [test])
    assert fewer.values["cold_out"].value < 331.15 and "too-small" in warnings_of(fewer)
    clean = run_tool("plate", given | {"fouling_resistance": "0 m^2*K/W"}, [test])
    assert clean.values["plates"].value < count


def test_a_limit_on_the_pressure_drop_adds_plates(test):
    given = STREAMS | ALLOWANCE | {"duty": "300 kW"}
    free, held = (
        run_tool("plate", given | more, [test]) for more in ({}, {"max_pressure_drop": "10 kPa"})
    )
    assert free.values["pressure_drop_hot"].value > 10e3 >= held.values["pressure_drop_hot"].value


def test_published_constants_give_a_wider_interval_that_holds_the_truth():
    answer = run_tool("plate", STREAMS | SHAPE | ALLOWANCE | {"plates": 21})
    low, high = answer.values["duty"].ci95
    assert 1.05 * low < high and low < true_duty(POINT, 1e-4) < high
    guessed = run_tool("plate", STREAMS | SHAPE | {"plates": 21})
    assert warnings_of(guessed) == {"published-fouling"}


def test_the_channel_model_foretells_the_fouled_duty(log, history):
    answer = run_tool("plate", STREAMS | {"service_time": "20 d"}, [log])
    assert answer.values["duty"].value == pytest.approx(history[20 * 24], rel=0.003)
    assert answer.values["duty_clean"].value == pytest.approx(history[0], rel=0.003)
    assert ([source.fit for source in answer.sources], answer.verdict) == (["local"], "ok")


def test_the_cleaning_interval_is_that_of_a_search_on_the_true_history(log, history):
    costs = {"cleaning_cost": 150, "heat_price": "0.05/kWh", "cleaning_time": "2 h"}
    answer = run_tool("plate", STREAMS | costs, [log])
    hours, loss = np.arange(history.size), 0.05e-3 * (history[0] - history)
    cost = (150 + 2 * 0.05e-3 * history[0] + np.cumsum(loss) - loss / 2) / (hours + 2)
    assert answer.values["cleaning_interval"].value / 3600 == pytest.approx(cost.argmin(), rel=0.03)
    assert answer.values["yearly_cost"].value == pytest.approx(cost.min() * 8766, rel=0.03)


def test_a_cleaning_that_never_pays_has_no_interval(log):
    costs = {"cleaning_cost": 1e5, "heat_price": "0.05/kWh", "law": "asymptotic"}
    answer = run_tool("plate", STREAMS | costs, [log])
    assert answer.values["cleaning_interval"].value is None
    assert "No cleaning" in answer.summary[-1]


@pytest.mark.parametrize(
    "beyond",
    [{"plates": 60}, {"hot_in": "120 degC"}, {"service_time": "90 d"}, {"angle": "40 deg"}],
)
def test_a_design_unlike_the_log_is_an_extrapolation(log, beyond):
    given = STREAMS | {"law": "linear"}
    assert "extrapolation" not in warnings_of(run_tool("plate", given, [log]))
    assert "extrapolation" in warnings_of(run_tool("plate", given | beyond, [log]))


def test_rejected_laws_are_passed_over_and_then_refused(log):
    def without(*names):
        fits = {name: replace(log.fits[name], verdict="rejected") for name in names}
        return run_tool("plate", STREAMS, [replace(log, fits=log.fits | fits)])

    lumped = without("local")
    others = [row["model"] for row in log.tables["laws"] if row["model"] != "local"]
    assert lumped.sources[0].fit == others[0]
    assert (without(*log.fits).verdict, without(*log.fits).values) == ("rejected", {})


@pytest.mark.parametrize(
    ("duty", "code"), [("2 MW", "duty-impossible"), ("855 kW", "duty-out-of-reach")]
)
def test_a_duty_that_cannot_be_met_gets_no_count(duty, code):
    answer = run_tool("plate", STREAMS | SHAPE | ALLOWANCE | {"duty": duty})
    assert (answer.verdict, answer.findings[-1].code) == ("rejected", code)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"plates": 21}, "Add length, width, gap"),
        (SHAPE, "add plates"),
        (SHAPE | {"hot_flow": "3 kg"}, "not a flow"),
        (SHAPE | {"cold_in": "-30 degC"}, "known only from"),
        (SHAPE | {"cold_out": "95 degC"}, "between"),
        (SHAPE | {"cleaning_cost": 100}, "go together"),
        (SHAPE | {"law": "linear"}, "needs a fouling study"),
    ],
)
def test_faulty_settings_are_explained(given, message):
    with pytest.raises(InputError, match=message):
        run_tool("plate", STREAMS | given)
