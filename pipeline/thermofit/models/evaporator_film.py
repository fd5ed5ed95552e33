"""The wiped film of a rotary evaporator, and the groups of its criterion equation.

From "Determination of the heat transfer coefficient of a rotary evaporator with heating
film-forming element", Tekhnika, Enerhetyka, Transport APK 117(2), 2022. The doctests are its
worked example. The equation is ``Nu = C Re_c^n1 Pr^n2 film_ratio^n3 boil_ratio^n4 P^n5``, with Nu
on the film's thickness. Two of its exponents are illegible, so it has no published form here.
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array

Value = Array | float

GRAVITY = 9.81  # m/s^2, as in the paper
GROUPS = ("Re_c", "Pr", "film_ratio", "boil_ratio", "P")


def wetting_rate(feed: Value, diameter: Value) -> Value:
    """Γ in kg/(m·s), from the feed in kg/s and the shell's diameter in m.

    >>> round(wetting_rate(1.4e-3, 0.035), 6)
    0.012732
    """
    return feed / (np.pi * diameter)


def film_thickness(wetting: Value, density: Value, viscosity: Value) -> Value:
    """δ in m of a laminar falling film (Nusselt 1916); density in kg/m³, viscosity in Pa·s.

    >>> round(1e3 * film_thickness(0.012732, 1200.0, 2.5), 4)
    1.8908
    """
    return (3 * wetting * viscosity / (density**2 * GRAVITY)) ** (1 / 3)


def film_velocity(wetting: Value, density: Value, thickness: Value) -> Value:
    """The film's mean downward velocity in m/s.

    >>> round(1e3 * film_velocity(0.012732, 1200.0, 1.8908e-3), 3)
    5.611
    """
    return wetting / (density * thickness)


def blade_velocity(diameter: Value, speed: Value) -> Value:
    """The velocity of a blade's edge in m/s, from the rotor's speed in turns a second.

    >>> round(blade_velocity(0.035, 1.16), 5)
    0.12755
    """
    return np.pi * diameter * speed


def boiling_velocity(heat_flux: Value, latent_heat: Value, vapour_density: Value) -> Value:
    """The velocity in m/s at which vapour leaves the wall; W/m², J/kg and kg/m³.

    >>> round(boiling_velocity(1.44e4, 2.35e6, 0.597), 6)
    0.010264
    """
    return heat_flux / (latent_heat * vapour_density)


def rotary_reynolds(density: Value, velocity: Value, thickness: Value, viscosity: Value) -> Value:
    """Re_c, on the blade's velocity and the film's thickness.

    >>> round(rotary_reynolds(1200.0, 0.12755, 1.8908e-3, 2.5), 5)
    0.11576
    """
    return density * velocity * thickness / viscosity


def blade_group(
    blade_length: Value, blades: Value, immersion: Value, diameter: Value, thickness: Value
) -> Value:
    """P, the share of the circumference that the edges take, times their relative immersion.

    All lengths are in m. The layout is rebuilt from the paper's prose.

    >>> round(blade_group(0.01, 4, 1e-3, 0.035, 2e-3), 4)
    0.1819
    """
    return blade_length * blades / (np.pi * diameter) * immersion / thickness


@dataclass(frozen=True)
class Film:
    """One operating point, or arrays of them, in SI. Without the blades' geometry there is no P."""

    feed: Value
    speed: Value  # turns a second
    heat_flux: Value
    diameter: Value
    density: Value
    viscosity: Value
    conductivity: Value
    heat_capacity: Value
    latent_heat: Value
    vapour_density: Value
    blades: Value | None = None
    blade_length: Value | None = None
    immersion: Value | None = None

    @property
    def wetting_rate(self) -> Value:
        return wetting_rate(self.feed, self.diameter)

    @property
    def thickness(self) -> Value:
        return film_thickness(self.wetting_rate, self.density, self.viscosity)

    @property
    def film_velocity(self) -> Value:
        return film_velocity(self.wetting_rate, self.density, self.thickness)

    @property
    def blade_velocity(self) -> Value:
        return blade_velocity(self.diameter, self.speed)

    @property
    def boiling_velocity(self) -> Value:
        return boiling_velocity(self.heat_flux, self.latent_heat, self.vapour_density)

    def groups(self) -> dict[str, Value]:
        """The inputs of the criterion equation, by name."""
        velocity, thickness = self.blade_velocity, self.thickness
        groups = {
            "Re_c": rotary_reynolds(self.density, velocity, thickness, self.viscosity),
            "Pr": self.viscosity * self.heat_capacity / self.conductivity,
            "film_ratio": self.film_velocity / velocity,
            "boil_ratio": self.boiling_velocity / velocity,
        }
        if self.blades is None or self.blade_length is None or self.immersion is None:
            return groups
        blade = (self.blade_length, self.blades, self.immersion)
        return groups | {"P": blade_group(*blade, self.diameter, thickness)}

    def coefficient(self, nusselt: Value) -> Value:
        """α in W/(m²·K) for a Nusselt number on the film's thickness."""
        return nusselt * self.conductivity / self.thickness
