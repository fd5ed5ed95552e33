import math
from dataclasses import replace

import pytest

from tests.design.evaporator_case import TRUE_LENGTH, fitted_trials, task
from thermofit.design import run_tool
from thermofit.errors import InputError

# The paper's worked example, with a coefficient that gives its heat flux of 14.4 kW/m².
WORKED = {
    "feed": "1.4e-3 kg/s",
    "evaporation": "0.7e-3 kg/s",
    "diameter": "35 mm",
    "density": "1200 kg/m^3",
    "viscosity": "2.5 Pa*s",
    "latent_heat": "2.35 MJ/kg",
    "coefficient": "1440 W/m^2/K ± 10 %",
    "temperature_difference": "10 K",
}


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    return fitted_trials(tmp_path_factory.mktemp("trials"), seed=1)


def warnings_of(answer):
    return [finding for finding in answer.findings if finding.level != "info"]


def test_it_gives_back_the_length_of_the_simulated_rig(trials):
    answer = run_tool("evaporator", task(seed=11), [trials])
    length = answer.values["length"]
    assert length.ci95[0] < TRUE_LENGTH < length.ci95[1] < 1.05 * length.ci95[0]
    assert answer.values["area"].value == pytest.approx(math.pi * 0.035 * length.value)
    assert (answer.verdict, answer.simulated) == ("ok", True)


def test_a_plant_far_larger_than_the_rig_is_an_extrapolation(trials):
    plant = {"feed": "400 kg/h", "feed_solids": "15 %", "product_solids": "45 %"}
    plant |= {"diameter": "0.2 m", "temperature_difference": "4 K"}
    answer = run_tool("evaporator", plant, [trials])
    assert answer.values["evaporation"].value == pytest.approx(400 / 3600 * 2 / 3)
    assert {finding.code for finding in warnings_of(answer)} == {"extrapolation"}


def test_trials_of_one_product_do_not_size_for_another(tmp_path):
    one = fitted_trials(tmp_path, seed=2, products=["medium"])
    same = run_tool("evaporator", task(seed=11), [one])
    assert same.values["length"].value == pytest.approx(TRUE_LENGTH, rel=0.02)
    other = run_tool("evaporator", task(seed=11, product="thin"), [one])
    assert any(finding.message.startswith("Pr is") for finding in warnings_of(other))


def test_the_worked_example_by_hand():
    values = run_tool("evaporator", WORKED).values
    area = 0.7e-3 * 2.35e6 / 1.44e4
    assert values["area"].value == pytest.approx(area)
    assert values["thickness"].value == pytest.approx(1.8908e-3, rel=1e-4)
    time = area / (math.pi * 0.035) / 5.6115e-3
    assert values["residence_time"].value == pytest.approx(time, rel=1e-4)
    slowing = sum((1 - (i + 0.5) / 2000) ** (-2 / 3) for i in range(1000)) / 1000
    assert values["residence_time_slowing"].value == pytest.approx(time * slowing, rel=1e-4)


def test_a_cold_feed_and_a_wall_add_area():
    more = {"feed_temperature": "20 degC", "boiling_temperature": "100 degC"}
    more |= {"heat_capacity": "3700 J/kg/K", "wall_resistance": f"{1 / 1440} m^2*K/W"}
    given = {key: value for key, value in WORKED.items() if key != "latent_heat"} | more
    duty = 0.7e-3 * 2.2564e6 + 1.4e-3 * 3700 * 80
    assert run_tool("evaporator", given).values["area"].value == pytest.approx(duty / 7200, 1e-4)


def test_with_no_usable_equation_it_gives_no_number(trials):
    fit = replace(trials.fits["criterion"], verdict="rejected")
    for results in ([], [replace(trials, fits={"criterion": fit})]):
        answer = run_tool("evaporator", task(seed=11), results)
        assert (answer.verdict, answer.values) == ("rejected", {})
        assert "illegible" in answer.summary[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"evaporation": "2e-3 kg/s"}, "less than the feed"),
        ({"feed_solids": "10 %"}, "either evaporation"),
        ({"viscosity": None}, "add viscosity"),
    ],
)
def test_faulty_settings_are_explained(given, message):
    with pytest.raises(InputError, match=message):
        run_tool("evaporator", WORKED | given)
