from dataclasses import replace
from math import radians

import numpy as np
import pytest

from thermofit.errors import InputError
from thermofit.expressions import evaluate, parse
from thermofit.models import heatpipe as hp
from thermofit.models.heatpipe_correlations import CORRELATIONS
from thermofit.models.heatpipe_duty import Duty
from thermofit.models.heatpipe_profiles import PROFILES
from thermofit.properties.saturation import saturated

MIDDLE, LARGE = PROFILES["12.5 mm omega"], PROFILES["17 mm omega"]


def test_saturation_matches_coolprop_and_handbook_values():
    from CoolProp.CoolProp import PropsSI

    fluid = saturated("NH3", [250.0, 333.3, np.nan, 500.0])
    assert fluid.vapour_density[:2] == pytest.approx(
        PropsSI("D", "T", [250.0, 333.3], "Q", 1, "Ammonia"), rel=1e-7
    )
    assert np.isnan(fluid.latent_heat[2:]).all()
    water, acetone = saturated("Water", 373.15), saturated("acetone", 298.15)
    assert (water.pressure, water.surface_tension) == pytest.approx((101418, 0.05891), rel=1e-3)
    assert acetone.liquid_viscosity * acetone.liquid_density == pytest.approx(0.306e-3, rel=0.02)
    assert acetone.liquid_conductivity == pytest.approx(0.161, rel=0.02)


@pytest.mark.parametrize(("fluid", "words"), [("amonia", "mean 'ammonia'"), ("neon", "lacks")])
def test_a_fluid_without_properties_is_explained(fluid, words):
    with pytest.raises(InputError, match=words):
        saturated(fluid, 300.0)


def test_magnitudes_are_those_that_the_source_reports():
    ammonia = saturated("ammonia", 293.15)
    assert hp.evaporation(MIDDLE, ammonia) < 3000
    assert hp.boiling(15e3, MIDDLE, ammonia) == pytest.approx(12e3, rel=0.2)
    assert all(7e3 < hp.condensation(drop, MIDDLE, ammonia) < 11e3 for drop in (1.0, 2.0))
    assert 1500 < hp.condensation(4.0, MIDDLE, saturated("pentane", 293.15)) < 3000
    assert 2000 < hp.condensation(4.0, MIDDLE, saturated("acetone", 293.15)) < 3500
    assert all(
        0.02 < hp.resistance(q, p, "ammonia") < 0.08 for q in (80, 200) for p in (MIDDLE, LARGE)
    )
    assert hp.capacity(1.0, LARGE, ammonia) == pytest.approx(300, rel=0.2)
    assert hp.capacity(1.0, PROFILES["14 mm omega"], ammonia) == pytest.approx(220, rel=0.2)
    assert (
        2e4 < hp.flux_limit(radians(60), PROFILES["7.5 mm omega"], saturated("pentane", 333)) < 1e5
    )


def test_the_capacity_solves_the_printed_equation():
    fluid = saturated("pentane", 310.0)
    carried = hp.capacity(0.7, LARGE, fluid)
    weber = hp.weber(carried / 0.7, LARGE, fluid)
    assert carried == pytest.approx(0.3 * hp.viscous_capacity(LARGE, fluid) * weber**-0.17)


@pytest.mark.parametrize("fluid_name", ["ammonia", "acetone"])
def test_each_refitted_form_is_its_function(fluid_name):
    fluid, tilt = saturated(fluid_name, 300.0), radians(25)
    duty = Duty(MIDDLE, fluid, 90.0, 0.2, 0.5, 0.3, tilt)
    flux, border = duty.evaporator_flux, hp.REGIME_BORDERS[fluid_name][1]
    drop = 1.0
    for _ in range(40):
        drop = duty.condenser_flux / hp.condensation(drop, MIDDLE, fluid)
    level = hp.resistance(90.0, MIDDLE, fluid_name)
    expected = {
        "evaporation": hp.evaporation(MIDDLE, fluid),
        "boiling": hp.boiling(flux, MIDDLE, fluid),
        "transition": hp.transition(flux, MIDDLE, fluid, border, 0.4),
        "condensation": duty.condenser_flux / drop,
        "condensation_omega": hp.condensation_omega(90.0, MIDDLE, fluid, 0.4, 0.4),
        "tilt": duty.condenser_flux / drop * hp.tilt_gain(tilt, 0.4),
        "resistance": level,
        "resistance_tilted": hp.resistance_tilted(level, tilt, 0.4),
        "capacity": hp.capacity(0.75, MIDDLE, fluid),
        "flux_limit": hp.flux_limit(tilt, MIDDLE, fluid),
    }
    for name, correlation in CORRELATIONS.items():
        constants = dict.fromkeys(correlation.illegible, 0.4) | correlation.published
        value = evaluate(parse(correlation.expression), correlation.groups(duty) | constants)
        assert value == pytest.approx(expected[name]), name


def test_ranges():
    duty = Duty(MIDDLE, saturated("ammonia", 300.0), 90.0, 0.2, 0.5, 0.3)
    assert not CORRELATIONS["resistance"].outside(duty)
    assert "240, not 0 to 230" in str(CORRELATIONS["resistance"].outside(replace(duty, power=240)))
    assert not CORRELATIONS["flux_limit"].applies(duty)
    assert not CORRELATIONS["capacity"].applies(replace(duty, profile=PROFILES["16 mm trapezoid"]))
