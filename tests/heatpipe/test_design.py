import pytest

from simulations.heatpipe_study import Specimen
from thermofit.design import run_tool
from thermofit.errors import InputError

DUTY = {
    "power": "60 W",
    "fluid": "ammonia",
    "temperature": "18 degC",
    "evaporator_length": "200 mm",
    "adiabatic_length": "600 mm",
    "condenser_length": "400 mm",
}


def design(results=(), **changes):
    return run_tool("heatpipe", DUTY | changes, results)


def codes(answer):
    return {finding.code for finding in answer.findings if finding.level != "info"}


def test_published_constants_give_the_simulated_pipe():
    truth, answer = Specimen(10, "ammonia", (1, 1, 1)), design()
    values = {name: found.value for name, found in answer.values.items()}
    assert answer.verdict == "ok"
    assert values["smallest_profile"] == values["profile"] == "10 mm omega"
    assert values["max_power"] == pytest.approx(truth.limit(), rel=0.01)
    assert values["margin"] == pytest.approx(truth.limit() / 60 - 1, rel=0.02)
    assert values["resistance"] == pytest.approx(
        truth.evaporator(60) + truth.condenser(60), rel=0.01
    )
    low, high = answer.values["max_power"].ci95
    assert high / low == pytest.approx(1.2 / 0.8, rel=0.01)


@pytest.mark.parametrize(("tilt", "temperature"), [(0, "18 degC"), (40, "33 degC")])
def test_a_study_supplies_the_illegible_exponents(example, tilt, temperature):
    truth = Specimen(10, "ammonia", (1, 1, 1), tilt)
    given = {"power": "100 W", "profile": "10 omega", "tilt": f"{tilt} deg"}
    answer = design([example], **given)
    low, high = answer.values["temperature_drop"].ci95
    assert low < 100 * (truth.evaporator(100) + truth.condenser(100)) < high < 1.4 * low
    assert "transition" in {source.fit for source in answer.sources}
    low, high = design([example], temperature=temperature, **given).values["max_power"].ci95
    assert low < truth.limit() < high


def test_an_illegible_exponent_is_never_guessed():
    answer = design(power="250 W")
    assert "temperature_drop" not in answer.values
    assert codes(answer) == {"no-drop"}
    assert "overall-resistance" in codes(design(power="100 W"))


def test_margin_and_drop_ask_for_a_larger_profile():
    assert design(margin="100 %").values["smallest_profile"].value == "12.5 mm omega"
    answer = design(max_drop="1.4 K")
    assert answer.values["temperature_drop"].ci95[1] <= 1.4
    assert answer.values["smallest_profile"].value != "10 mm omega"


def test_a_duty_beyond_every_profile():
    answer = design(power="900 W")
    assert codes(answer) == {"no-profile", "dry-out"}
    assert answer.values["margin"].value < 0
    assert "smallest_profile" not in answer.values


def test_leaving_the_range_warns(example):
    assert "extrapolation" in codes(design(fluid="water", temperature="80 degC"))
    assert "extrapolation" in codes(design([example], temperature="-40 degC"))
    assert "no-capacity" in codes(design(profile="16 mm"))
    assert design(tilt="-2 deg").verdict == "rejected"
    with pytest.raises(InputError, match="works from"):
        design(temperature="200 degC")
