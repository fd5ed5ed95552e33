"""What is known of the pipe in one run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from fnmatch import fnmatchcase
from math import pi
from typing import Any

from thermofit.errors import InputError
from thermofit.models.heatpipe import effective_length
from thermofit.models.heatpipe_duty import Duty
from thermofit.models.heatpipe_profiles import PROFILES, Profile
from thermofit.properties.saturation import fluid_name, saturated
from thermofit.studies.heatpipe.settings import HeatLoss, PipeSettings, Settings

_PROFILE_KEYS = tuple(item.name for item in fields(Profile))
_NEEDED = _PROFILE_KEYS[:6]


@dataclass(frozen=True)
class Pipe:
    name: str | None = None
    fluid: str | None = None
    tilt: float = 0.0
    profile: Profile | None = None
    outer_diameter: float | None = None
    flux_diameter: float | None = None  # of the surface that heat fluxes refer to
    lengths: tuple[float | None, float | None, float | None] = (None, None, None)
    heat_loss: HeatLoss | None = None
    ambient: float | None = None

    @property
    def evaporator_area(self) -> float | None:
        return self._area(self.lengths[0])

    @property
    def condenser_area(self) -> float | None:
        return self._area(self.lengths[2])

    @property
    def effective_length(self) -> float | None:
        known = [length for length in self.lengths if length is not None]
        return effective_length(*known) if len(known) == 3 else None

    @property
    def lacks(self) -> list[str]:
        """The settings that the correlations need and do not have."""
        names = ("fluid", "profile", "evaporator_length", "adiabatic_length", "condenser_length")
        given = (self.fluid, self.profile, *self.lengths)
        return [name for name, value in zip(names, given, strict=True) if value is None]

    def duty(self, power: float, temperature: float) -> Duty | None:
        """None where something is lacking, or the fluid has no liquid at this temperature."""
        heated, between, cooled = self.lengths
        if not (self.fluid and self.profile and heated and cooled) or between is None:
            return None
        fluid = saturated(self.fluid, temperature)
        duty = Duty(self.profile, fluid, power, heated, between, cooled, self.tilt)
        return duty if fluid.latent_heat > 0 else None

    def _area(self, length: float | None) -> float | None:
        return pi * self.flux_diameter * length if self.flux_diameter and length else None


def matches(pattern: str, name: str) -> bool:
    return pattern == name or fnmatchcase(name.casefold(), pattern.casefold())


def pipe_of(settings: Settings, names: Sequence[str], cells: Mapping[str, Any]) -> Pipe:
    """The study's settings, then each block of ``runs`` that matches a name, then ``cells``."""
    given = {key: getattr(settings, key) for key in PipeSettings.model_fields}
    for pattern, block in settings.runs.items():
        if any(matches(pattern, name) for name in names):
            given |= {key: value for key, value in block if value is not None}
    given |= cells
    profile = _profile(given, names[0])
    outer = profile.outer_diameter if profile else given["outer_diameter"]
    return Pipe(
        given["pipe"],
        given["fluid"] and fluid_name(given["fluid"]),
        given["tilt"] or 0.0,
        profile,
        outer,
        profile.root_diameter if profile else given["inner_diameter"] or outer,
        (given["evaporator_length"], given["adiabatic_length"], given["condenser_length"]),
        given["heat_loss"],
        given["ambient"],
    )


def _profile(given: Mapping[str, Any], place: str) -> Profile | None:
    sizes = {key: given[key] for key in _PROFILE_KEYS if given[key] is not None}
    if given["profile"]:
        profile = replace(PROFILES[given["profile"]], **sizes)
    elif set(sizes) <= {"outer_diameter"}:
        return None
    elif missing := [key for key in _NEEDED if key not in sizes]:
        raise InputError(
            f"{place}: the grooves are only partly described. Add {', '.join(missing)}, or name a "
            "published 'profile'. For a pipe without grooves, give inner_diameter alone."
        )
    else:
        profile = Profile(**sizes)
    if given["inner_diameter"]:
        raise InputError(f"{place}: the grooves already fix the inner_diameter. Leave it out.")
    if profile.root_diameter >= profile.outer_diameter or profile.neck_height <= 0:
        raise InputError(
            f"{place}: these grooves do not fit. vapour_diameter and twice groove_depth must stay "
            "within outer_diameter, and an Ω groove must be deeper than its artery_diameter."
        )
    return profile
