"""The closed forms and evaluators, against the differential equations that they solve."""

import numpy as np
import pytest
from scipy.integrate import quad

from simulations import decomposition as simulation
from thermofit.models.decomposition import FORMS, fraser_suzuki, fraser_suzuki_area
from thermofit.models.evaluators import decomposition, decomposition_time

FUNCTIONS = {
    "first_order": ((), lambda a: 1 - a),
    "nth_order": ((2.3,), lambda a: (1 - a) ** 2.3),
    "avrami_erofeev": ((3,), lambda a: 3 * (1 - a) * (-np.log(1 - a)) ** (2 / 3)),
    "sestak_berggren": ((1.4, 0.6), lambda a: a**0.6 * (1 - a) ** 1.4),
    "contracting_area": ((), lambda a: 2 * (1 - a) ** 0.5),
    "contracting_volume": ((), lambda a: 3 * (1 - a) ** (2 / 3)),
    "power_law": ((2,), lambda a: 2 * a**0.5),
    "random_scission": ((), lambda a: 2 * (a**0.5 - a)),
    "diffusion_1d": ((), lambda a: 1 / (2 * a)),
    "diffusion_2d": ((), lambda a: -1 / np.log(1 - a)),
    "jander": ((), lambda a: 1.5 * (1 - a) ** (2 / 3) / (1 - (1 - a) ** (1 / 3))),
    "ginstling_brounshtein": ((), lambda a: 1.5 / ((1 - a) ** (-1 / 3) - 1)),
}
PARAMETERS = {"E1": 120e3, "lnA1": 20.0, "w1": 0.4, "E2": 180e3, "lnA2": 29.0, "n2": 2.0}
CONSTANTS = {"forms": ["first_order", "nth_order"], "seen": 1.0}
REACTIONS = (
    simulation.Reaction(120e3, 20.0, 0.4),
    simulation.Reaction(180e3, 29.0, 0.6, lambda a: (1 - a) ** 2),
)


def conversion(time, temperature, heating_rate=0.0):
    columns = np.broadcast_arrays(*map(np.atleast_1d, (time, temperature, heating_rate)))
    inputs = dict(
        zip(("time", "temperature", "heating_rate"), np.array(columns, float), strict=True)
    )
    return decomposition.evaluate(PARAMETERS, inputs, CONSTANTS)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_inverts_the_integral_of_its_function(form):
    exponents, function = FUNCTIONS[form]
    levels = [0.02, 0.3, 0.7, 0.97]
    reduced = np.array([quad(lambda a: 1 / function(a), 0, level)[0] for level in levels])
    assert FORMS[form].conversion(reduced, *exponents) == pytest.approx(levels, abs=1e-4)
    ends = FORMS[form].conversion(np.array([0.0, 1e30]), *exponents)
    assert ends == pytest.approx([0, 1], abs=1e-6)


def test_the_corners_of_a_programme_are_enough():
    corners, temperatures = [0, 1800, 4200, 4800, 7200], [300, 560, 560, 450, 700]
    time = np.arange(0, 7201.0, 600)
    exact = simulation.programme(REACTIONS, time, np.interp(time, corners, temperatures))
    expected = 1 - exact.mass[np.isin(time, corners)]
    assert conversion(corners, temperatures) == pytest.approx(expected, abs=1e-5)


def test_a_heating_rate_leads_up_to_each_temperature():
    exact = simulation.ramp(REACTIONS, 10, (300, 700), 9)
    assert conversion(0, exact.temperature, 10 / 60) == pytest.approx(1 - exact.mass, abs=1e-5)


def test_rows_of_equal_time_are_separate_holds():
    assert conversion(600, [520, 560]).tolist() == [*conversion(600, 520), *conversion(600, 560)]


def test_the_time_to_a_conversion_inverts_the_conversion():
    inputs = {"conversion": np.array([0.1, 0.9, 1.2]), "temperature": np.full(3, 540.0)}
    times = decomposition_time.evaluate(PARAMETERS, inputs, CONSTANTS)
    assert conversion(times[:2], 540) == pytest.approx([0.1, 0.9])
    assert np.isnan(times[2])


def test_the_area_of_a_skewed_peak():
    temperature = np.linspace(-2000, 1000, 60001)
    area = np.trapezoid(fraser_suzuki(temperature, 2, 600, 40, -0.4), temperature)
    assert fraser_suzuki_area(2, 40, -0.4) == pytest.approx(area)
