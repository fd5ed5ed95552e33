"""Friction and heat transfer in the channel between two chevron plates.

After Arsenyeva, Tovazhnyansky, Kapustenko and Khavin, as used by Matsegora (Integrovani
Tekhnolohii ta Energozberezhennia, 2017, no. 2). The equations are rebuilt: the scan lost them.
``angle`` is always in degrees from the flow axis, ``aspect`` is 2·gap/pitch, and Re and Nu are
on the equivalent diameter 2·gap. Nu is within 20 % of Martin's for 30 to 60° and Re 500 to 8000.
"""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array


@dataclass(frozen=True)
class Plate:
    """One pass of a plate pack, in m and degrees."""

    length: float  # of the corrugated field, along the flow
    width: float
    gap: float
    angle: float = 60.0
    aspect: float = 0.56
    enlargement: float = 1.15  # developed area over projected area
    hot_channels: int = 1
    cold_channels: int = 1
    wall_resistance: float = 0.5e-3 / 16.0  # m^2*K/W

    @property
    def diameter(self) -> float:
        return 2 * self.gap

    @property
    def area(self) -> float:
        """The developed area of the plates that have a stream on each face, in m^2."""
        plates = self.hot_channels + self.cold_channels - 1
        return plates * self.length * self.width * self.enlargement

    def reynolds(self, channel_flow: Array, viscosity: Array) -> Array:
        """Re from one channel's flow in kg/s. A deposit that narrows the gap leaves it as it is."""
        return 2 * channel_flow / (self.width * viscosity)


def friction_factor(reynolds: Array, angle: float, aspect: float) -> Array:
    """Darcy's ζ of the corrugated field: Δp = ζ·(length/diameter)·ρW²/2.

    >>> round(float(friction_factor(2000.0, 60.0, 0.56)), 3)
    1.583
    """
    p1 = np.exp(-0.157 * angle)
    p2 = np.pi * angle * aspect**2 / 3
    p3 = np.exp(-np.pi * angle / (180 * aspect**2))
    p4 = (0.061 + (0.69 + np.tan(np.radians(angle))) ** -2.63) * (
        1 + 0.9 * (1 - aspect) * angle**0.01
    )
    p5 = 1 + angle / 10
    a = (p4 * np.log(p5 / ((7 * p3 / reynolds) ** 0.9 + 0.27e-5))) ** 16
    b = (37530 * p1 / reynolds) ** 16
    return 8 * (((12 + p2) / reynolds) ** 12 + (a + b) ** -1.5) ** (1 / 12)


def friction_share(reynolds: Array, angle: float) -> Array:
    """ψ, the share of the pressure loss that is friction on the wall.

    >>> round(float(friction_share(2000.0, 60.0)), 3)
    0.711
    """
    onset = 380 / np.tan(np.radians(angle)) ** 1.75
    return np.maximum(reynolds / onset, 1.0) ** (-0.15 * np.sin(np.radians(angle)))


def wall_friction(reynolds: Array, angle: float, aspect: float) -> Array:
    """ψ·ζ, which sets both the wall's shear stress and its heat transfer."""
    return friction_share(reynolds, angle) * friction_factor(reynolds, angle, aspect)


def nusselt(
    reynolds: Array,
    prandtl: Array,
    friction: Array,
    enlargement: float,
    viscosity_ratio: Array | float = 1.0,
) -> Array:
    """Nu, from ``friction`` = ψ·ζ and the ratio of the bulk's viscosity to that at the wall.

    >>> round(float(nusselt(2000.0, 4.0, wall_friction(2000.0, 60.0, 0.56), 1.15)), 1)
    75.7
    """
    analogy = (reynolds**2 * friction / enlargement) ** (3 / 7)
    return 0.065 * analogy * prandtl**0.4 * viscosity_ratio**0.14


def shear_stress(friction: Array, density: Array, velocity: Array) -> Array:
    """The wall's shear stress in Pa, from ``friction`` = ψ·ζ.

    >>> float(shear_stress(1.0, 1000.0, 0.5))
    31.25
    """
    return friction * density * velocity**2 / 8
