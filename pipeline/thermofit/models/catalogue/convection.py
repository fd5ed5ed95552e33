"""The Rayleigh number at which a layer heated from below, between rigid walls, begins to move."""

import math

from thermofit.models.catalogue.model import NamedModel, Symbol

NEUTRAL_CURVE = NamedModel(
    "neutral_curve",
    "Neutral curve for the onset of convection",
    "rayleigh = A*(pi^2 + (c*wavenumber)^p)^3/(c*wavenumber)^p",
    "Andreeva et al., Integrovani Tekhnolohii ta Energozberezhennia, 2017, no. 2",
    "printed",
    roles={
        "rayleigh": Symbol("", "Rayleigh number at the onset", ("ra",)),
        "wavenumber": Symbol("", "wavenumber times the layer's depth", ("k",)),
    },
    parameters={
        "A": Symbol("", "the minimum over that between free surfaces"),
        "c": Symbol("", "scale of the wavenumber"),
        "p": Symbol("", "exponent of the wavenumber"),
    },
    published={"A": 2.597, "c": 0.7, "p": 2.085},
)


def critical_rayleigh(a: float) -> float:
    """The curve's minimum.

    >>> round(critical_rayleigh(2.597), 1)
    1707.6
    """
    return a * 27 * math.pi**4 / 4


def critical_wavenumber(c: float, p: float) -> float:
    """Where the minimum lies.

    >>> round(critical_wavenumber(0.7, 2.085), 2)
    3.07
    """
    return (math.pi**2 / 2) ** (1 / p) / c
