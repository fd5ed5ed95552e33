"""Fuel saved by solar collectors and a heat pump.

After Selikhov et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2.
"""

from thermofit.arrays import Array

STANDARD_FUEL = 29.33e6  # J/kg, the heating value of coal equivalent


def fuel_saved(heat: Array, boiler_efficiency: Array, heating_value: float) -> Array:
    """The fuel [kg] that a boiler would have burnt to give ``heat`` [J].

    >>> round(fuel_saved(29.33e9, 0.8, STANDARD_FUEL))
    1250
    """
    return heat / (heating_value * boiler_efficiency)
