"""Loads and surfaces of a three-circuit geothermal unit for a house.

After "Optimisation of energy-saving units for geothermal heat supply" (title translated).
"""

import math

from thermofit.arrays import Array

VENTILATION_SHARE = 0.3  # of the heating load
PIPE_LOSS_SHARE = 0.15  # of the hot-water load
WATER_HEAT_CAPACITY = 4187.0  # J/(kg·K)
WATER_DENSITY = 1000.0  # kg/m³
_ALLOWANCE = 1.2  # on the heating load, and for the uneven draw of hot water
_DAY = 86400.0


def heating_load(specific_loss: Array | float, volume: float, difference: float) -> Array | float:
    """Heat [W] for a ``volume`` [m³] kept ``difference`` [K] above the outdoor air.

    >>> round(heating_load(0.6, 40 * 3.2, 43.0))
    3963
    """
    return specific_loss * volume * difference * _ALLOWANCE


def hot_water_load(daily_volume: Array | float, rise: float) -> Array | float:
    """Heat [W] to warm ``daily_volume`` [m³] of water by ``rise`` [K].

    >>> round(hot_water_load(0.3, 50.0))
    872
    """
    return daily_volume * WATER_DENSITY * WATER_HEAT_CAPACITY * rise * _ALLOWANCE / _DAY


def tank_volume(daily_volume: Array | float) -> Array | float:
    """The tank [m³], which holds two hours of the mean draw.

    >>> round(tank_volume(0.3), 3)
    0.025
    """
    return daily_volume / 12


def tube_surface(outer_diameter: float, wall: float, length: float) -> float:
    """One tube's surface [m²] at its mean diameter.

    >>> round(tube_surface(0.032, 0.0004, 0.5), 4)
    0.0496
    """
    return math.pi * (outer_diameter - wall) * length


def water_flow(load: Array | float, change: float) -> Array | float:
    """The flow [kg/s] that carries ``load`` [W] with a temperature ``change`` [K].

    >>> water_flow(4187.0, 20.0)
    0.05
    """
    return load / (WATER_HEAT_CAPACITY * change)
