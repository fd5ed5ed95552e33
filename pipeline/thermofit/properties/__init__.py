"""Fluid properties as spline tables over CoolProp, which is imported only to build a table."""

from thermofit.properties.fluids import Fluid, State, coolprop_fluid, restore_fluid, user_fluid

__all__ = ["Fluid", "State", "coolprop_fluid", "restore_fluid", "user_fluid"]
