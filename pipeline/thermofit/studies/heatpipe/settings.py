"""The settings of a ``heatpipe`` study."""

from math import pi
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, Field, PlainValidator, model_validator

from thermofit.errors import InputError
from thermofit.models.heatpipe_profiles import Groove, published_profile
from thermofit.settings import (
    Block,
    Fraction,
    Length,
    Names,
    Temperature,
    TemperatureDifference,
    quantity,
)
from thermofit.studies.settings import StudySettings

SECTIONS = ("evaporator", "adiabatic", "condenser")


class HeatLoss(NamedTuple):
    amount: float
    unit: str  # "W", "W/K" of the evaporator above the ambient, or "" for a share of the power


def _heat_loss(given: Any) -> HeatLoss:
    from thermofit.units import parse_quantity

    for unit in ("W/K", "W", ""):
        try:
            amount = parse_quantity(given, unit)
        except InputError:
            continue
        if amount >= 0 and (unit or amount < 1):
            return HeatLoss(amount, unit)
    raise ValueError(f"'{given}' is not a loss such as '0.05 W/K', '2 W' or '3 %'.")


def _tilt(angle: float) -> float:
    if abs(angle) > pi / 2 + 1e-9:
        raise ValueError("a tilt is from the horizontal, between -90 deg and 90 deg.")
    return angle


Tilt = Annotated[float, quantity("rad"), AfterValidator(_tilt)]
ProfileName = Annotated[str, AfterValidator(lambda given: published_profile(given).name)]


class PipeSettings(Block):
    """What may differ from run to run."""

    pipe: str | None = Field(None, description="Names the pipe, where runs share one.")
    fluid: str | None = Field(None, description="The working fluid, as in ammonia.")
    tilt: Tilt | None = Field(None, description="From level; positive with the condenser on top.")
    profile: ProfileName | None = Field(None, description="A published one, as in 17 mm omega.")
    evaporator_length: Length | None = Field(None, description="The heated length.")
    adiabatic_length: Annotated[float, quantity("m"), Field(ge=0)] | None = Field(
        None, description="The length between heater and cooler."
    )
    condenser_length: Length | None = Field(None, description="The cooled length.")
    outer_diameter: Length | None = Field(None, description="Of the pipe.")
    inner_diameter: Length | None = Field(None, description="Of a pipe with no grooves given.")
    groove: Groove | None = Field(None, description="omega or trapezoid.")
    grooves: int | None = Field(None, ge=1, description="The number of grooves.")
    vapour_diameter: Length | None = Field(None, description="Of the vapour channel.")
    artery_diameter: Length | None = Field(None, description="Or a trapezoid's width.")
    groove_depth: Length | None = Field(None, description="From the vapour channel to the root.")
    neck_width: Length | None = Field(None, description="A groove's narrowest part.")
    top_width: Length | None = Field(None, description="A groove's width at the vapour.")
    heat_loss: Annotated[HeatLoss, PlainValidator(_heat_loss)] | None = Field(
        None, description="From the heater: 0.05 W/K above the ambient, 2 W, or 3 %."
    )
    ambient: Temperature | None = Field(None, description="For a heat loss in W/K.")


class Settings(StudySettings, PipeSettings):
    time: str | None = Field(None, description="The time column.")
    power: str | None = Field(None, description="The heater power column.")
    evaporator: Names = Field((), description="The evaporator's thermocouple columns.")
    adiabatic: Names = Field((), description="The adiabatic section's thermocouple columns.")
    condenser: Names = Field((), description="The condenser's thermocouple columns.")
    ignore: Names = Field((), description="Thermocouples to leave out.")
    layout: Literal["auto", "log", "points"] = Field(
        "auto", description="A log of power steps, or a table of steady points."
    )
    runs: dict[str, PipeSettings] = Field(
        {}, description="pattern: settings, for the files or pipes whose names match it."
    )
    temperature_uncertainty: Annotated[TemperatureDifference, Field(ge=0)] | None = Field(
        None, description="Standard uncertainty of a thermocouple, after any zeroing."
    )
    power_uncertainty: Annotated[Fraction, Field(ge=0, lt=1)] = Field(
        0.0, description="Standard uncertainty of the power meter, as in 0.5 %."
    )

    @property
    def roles(self) -> dict[str, str | tuple[str, ...]]:
        """``columns``, with the roles that are given beside it."""
        beside = {role: getattr(self, role) for role in ("time", "power", *SECTIONS)}
        return {**self.columns, **{role: given for role, given in beside.items() if given}}

    @model_validator(mode="after")
    def _roles_given_once(self) -> "Settings":
        for role, chosen in self.roles.items():
            inside = self.columns.get(role, chosen)
            if inside not in (chosen, (chosen,)) and (inside,) != chosen:
                raise ValueError(f"'{role}' is given both in 'columns' and beside it. Keep one.")
        return self
