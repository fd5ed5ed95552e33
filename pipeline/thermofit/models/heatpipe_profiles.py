"""The cross-sections of grooved aluminium heat pipes (Khairnasov 2017), in metres."""

import re
from dataclasses import dataclass
from math import pi
from typing import Literal

Groove = Literal["omega", "trapezoid"]

# The source gives no width for an Ω groove's neck. This share of the artery's diameter is an
# assumption, chosen so that the capacities come out near those reported.
ASSUMED_NECK = 0.42


@dataclass(frozen=True)
class Profile:
    """An Ω groove is a round artery behind a narrow neck; a trapezoid is an open slot."""

    outer_diameter: float
    groove: Groove
    grooves: int
    vapour_diameter: float
    artery_diameter: float  # a trapezoid's width
    groove_depth: float
    neck_width: float | None = None  # the narrowest part, s
    top_width: float | None = None  # where the groove meets the vapour

    @property
    def name(self) -> str:
        return f"{1000 * self.outer_diameter:g} mm {self.groove}"

    @property
    def neck_is_assumed(self) -> bool:
        return self.groove == "omega" and self.neck_width is None

    @property
    def neck(self) -> float:
        share = ASSUMED_NECK if self.groove == "omega" else 1.0
        return self.neck_width or share * self.artery_diameter

    @property
    def top(self) -> float:
        return self.top_width or self.neck

    @property
    def neck_height(self) -> float:
        return self.groove_depth - (self.artery_diameter if self.groove == "omega" else 0.0)

    @property
    def root_diameter(self) -> float:
        return self.vapour_diameter + 2 * self.groove_depth

    @property
    def groove_area(self) -> float:
        """Of one groove."""
        artery = circle_area(self.artery_diameter) if self.groove == "omega" else 0.0
        return artery + self.neck_height * (self.neck + self.top) / 2

    @property
    def vapour_area(self) -> float:
        return circle_area(self.vapour_diameter)


def circle_area(diameter: float) -> float:
    return pi * diameter**2 / 4


def _printed(outer: float, groove: Groove, grooves: int, *millimetres: float) -> Profile:
    vapour, artery, depth = (size / 1000 for size in millimetres)
    return Profile(outer / 1000, groove, grooves, vapour, artery, depth)


PROFILES = {
    profile.name: profile
    for profile in (
        _printed(7.5, "omega", 12, 3.5, 0.7, 1.1),
        _printed(8, "omega", 12, 3.6, 0.7, 1.2),
        _printed(10, "omega", 14, 5.0, 1.0, 1.65),
        _printed(10, "trapezoid", 24, 6.1, 0.4, 0.5),
        _printed(12.5, "omega", 16, 6.0, 1.06, 1.75),
        _printed(12.5, "trapezoid", 30, 8.0, 0.4, 1.5),
        _printed(14, "omega", 19, 7.5, 1.1, 1.85),
        _printed(16, "trapezoid", 32, 11.0, 0.6, 2.2),
        _printed(17, "omega", 19, 8.6, 1.35, 2.4),
    )
}


def published_profile(given: str) -> Profile:
    """The profile that a name such as ``17 mm`` or ``12.5 trapezoid`` means.

    >>> published_profile("17mm").name, published_profile("12,5 mm Ω").grooves
    ('17 mm omega', 16)
    """
    text = given.strip().casefold().replace("ω", "omega").replace(",", ".")
    parts = re.fullmatch(r"(\d+(?:\.\d+)?)[ _-]*(?:mm)?[ _-]*([a-z]*)", text)
    start = f"{float(parts[1]):g} mm {parts[2]}" if parts else "?"
    names = [name for name in PROFILES if name.startswith(start)]
    if len(names) != 1:
        choices = ", ".join(f"'{name}'" for name in names or PROFILES)
        raise ValueError(f"'{given}' does not name one published profile. Choose from {choices}.")
    return PROFILES[names[0]]
