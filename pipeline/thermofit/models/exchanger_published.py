"""Published correlations to set beside a fitted one. Friction factors are Darcy's.

Our chevron angle is in degrees from the flow axis. That is also what ht and fluids take for the
correlations of Martin and of Muley and Manglik, so it is passed as it is.
"""

from collections.abc import Callable

import numpy as np

from thermofit.arrays import Array
from thermofit.models.plate import Plate, friction_factor, nusselt, wall_friction

Curves = dict[str, Array]  # by author; NaN outside a correlation's range


def plain_nusselt(reynolds: Array, prandtl: Array) -> Array:
    """Nu0 of a plain tube (Dittus and Boelter), the reference for an enhanced surface.

    >>> round(float(plain_nusselt(1e5, 1.0)), 6)
    230.0
    """
    return 0.023 * reynolds**0.8 * prandtl**0.4


def plain_friction(reynolds: Array) -> Array:
    """ζ0 of a smooth tube (Blasius).

    >>> round(float(plain_friction(1e4)), 6)
    0.03164
    """
    return 0.3164 * reynolds**-0.25


def plate_nusselt(plate: Plate, reynolds: Array, prandtl: Array) -> Curves:
    from ht import Nu_plate_Martin, Nu_plate_Muley_Manglik

    friction = wall_friction(reynolds, plate.angle, plate.aspect)
    shape = plate.angle, plate.enlargement
    return {
        "Arsenyeva (rebuilt)": nusselt(reynolds, prandtl, friction, plate.enlargement),
        "Martin": _within(200, Nu_plate_Martin, reynolds, prandtl, plate.angle),
        "Muley–Manglik": _within(1000, Nu_plate_Muley_Manglik, reynolds, prandtl, *shape),
    }


def plate_friction(plate: Plate, reynolds: Array) -> Curves:
    from fluids import friction_plate_Martin_1999, friction_plate_Muley_Manglik

    shape = plate.angle, plate.enlargement
    return {
        "Arsenyeva (rebuilt)": friction_factor(reynolds, plate.angle, plate.aspect),
        "Martin": _within(200, friction_plate_Martin_1999, reynolds, plate.angle),
        "Muley–Manglik": _within(1000, friction_plate_Muley_Manglik, reynolds, *shape),
    }


def tube_nusselt(reynolds: Array, prandtl: Array) -> Curves:
    from ht import turbulent_Gnielinski

    friction = plain_friction(reynolds)
    return {
        "Dittus–Boelter": _within(5000, plain_nusselt, reynolds, prandtl),
        "Gnielinski": _within(2300, turbulent_Gnielinski, reynolds, prandtl, friction),
    }


def tube_friction(reynolds: Array) -> Curves:
    return {"Blasius": _within(2300, plain_friction, reynolds)}


def _within(
    lowest: float, correlation: Callable[..., object], reynolds: Array, *others: Array | float
) -> Array:
    values = np.vectorize(correlation, otypes=[float])(np.maximum(reynolds, lowest), *others)
    return np.where(reynolds >= lowest, values, np.nan)
