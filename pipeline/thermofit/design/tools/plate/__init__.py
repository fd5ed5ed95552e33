"""A one-pass counterflow plate exchanger: its rating, its plate count and when to clean it."""

from thermofit.design.tools.plate.settings import Settings
from thermofit.design.tools.plate.sizing import design

__all__ = ["Settings", "design"]
