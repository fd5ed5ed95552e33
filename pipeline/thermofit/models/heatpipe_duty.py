"""One heat pipe at one operating point."""

from dataclasses import dataclass
from math import pi

from thermofit.models import heatpipe
from thermofit.models.heatpipe_profiles import Profile
from thermofit.properties.saturation import Saturated


@dataclass(frozen=True)
class Duty:
    """Heat fluxes are on the cylinder through the groove roots."""

    profile: Profile
    fluid: Saturated
    power: float
    evaporator_length: float
    adiabatic_length: float
    condenser_length: float
    tilt: float = 0.0  # rad

    @property
    def effective_length(self) -> float:
        lengths = (self.evaporator_length, self.adiabatic_length, self.condenser_length)
        return heatpipe.effective_length(*lengths)

    @property
    def evaporator_area(self) -> float:
        return pi * self.profile.root_diameter * self.evaporator_length

    @property
    def evaporator_flux(self) -> float:
        return self.power / self.evaporator_area

    @property
    def condenser_area(self) -> float:
        return pi * self.profile.root_diameter * self.condenser_length

    @property
    def condenser_flux(self) -> float:
        return self.power / self.condenser_area

    @property
    def is_level(self) -> bool:
        return 0 <= self.tilt <= heatpipe.LEVEL
