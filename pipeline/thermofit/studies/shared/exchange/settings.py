"""The settings that describe a two-stream exchanger and its instruments."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from thermofit.settings import (
    Area,
    Block,
    Duration,
    Fraction,
    Length,
    Pressure,
    Temperature,
    TemperatureDifference,
    as_list,
    quantity,
)
from thermofit.studies.settings import StudySettings

Side = Literal["hot", "cold"]
SIDES: tuple[Side, Side] = ("hot", "cold")
PROPERTIES = ("density", "heat_capacity", "viscosity", "conductivity")

_SPELLINGS = {
    "counterflow": ("counter", "counter_flow", "countercurrent", "counter_current"),
    "parallel": ("parallel_flow", "parallelflow", "cocurrent", "co_current"),
    "shell_and_tube": ("multipass", "multi_pass", "shell"),
    "crossflow": ("cross_flow",),
    "condenser": ("condensing",),
    "evaporator": ("boiling",),
    "constant_temperature": ("isothermal",),
}


def _usual_spelling(given: Any) -> str:
    word = str(given).strip().casefold().replace("-", "_").replace(" ", "_")
    return next((usual for usual, others in _SPELLINGS.items() if word in others), word)


def _named(given: Any) -> Any:
    return {"name": given} if isinstance(given, str) else given


Arrangement = Annotated[
    Literal[
        "counterflow",
        "parallel",
        "shell_and_tube",
        "crossflow",
        "plate_1_2",
        "plate_2_1",
        "condenser",
        "evaporator",
        "constant_temperature",
    ],
    BeforeValidator(_usual_spelling),
]
Conductivity = Annotated[float, quantity("W/m/K", positive=True)]
_Density = Annotated[float, quantity("kg/m^3", positive=True)]
_HeatCapacity = Annotated[float, quantity("J/kg/K", positive=True)]
_Viscosity = Annotated[float, quantity("Pa*s", positive=True)]
_OneOrMore = BeforeValidator(as_list)


class FluidSettings(Block):
    name: str = Field("water", description="A CoolProp fluid, or as in 'ethylene glycol 30 %'.")
    pressure: Pressure | None = Field(None, description="With none, a liquid never boils.")
    phase: Literal["liquid", "gas"] | None = Field(None, description="Liquid but for common gases.")
    temperature: tuple[Temperature, ...] = Field((), description="The rows of your own table.")
    density: Annotated[tuple[_Density, ...], _OneOrMore] = Field((), description="Your own.")
    heat_capacity: Annotated[tuple[_HeatCapacity, ...], _OneOrMore] = Field(
        (), description="Your own."
    )
    viscosity: Annotated[tuple[_Viscosity, ...], _OneOrMore] = Field((), description="Your own.")
    conductivity: Annotated[tuple[Conductivity, ...], _OneOrMore] = Field(
        (), description="Your own."
    )

    @property
    def given(self) -> dict[str, tuple[float, ...]]:
        return {name: getattr(self, name) for name in PROPERTIES if getattr(self, name)}

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        rows = len(self.temperature)
        if rows == 1 or len(set(self.temperature)) < rows:
            raise ValueError("'temperature' needs two or more values, all different.")
        for name, values in self.given.items():
            if len(values) not in (1, rows):
                raise ValueError(
                    f"'{name}' has {len(values)} values and 'temperature' has {rows}. "
                    "Give one value, or one for each temperature."
                )
        return self


class Sensors(Block):
    """One standard deviation of each error."""

    temperature: TemperatureDifference = Field(0.1, gt=0, description="Scatter of one reading.")
    flow: Fraction = Field(0.01, gt=0, lt=0.5, description="Scatter of one reading, relative.")
    temperature_offset: TemperatureDifference = Field(
        0.0, ge=0, description="Calibration error of each thermometer."
    )
    flow_gain: Fraction = Field(0.0, ge=0, lt=0.5, description="Calibration error of each meter.")


class PlateSettings(Block):
    gap: Length = Field(description="The mean gap between two plates.")
    width: Length = Field(description="The channel's width.")
    length: Length | None = Field(None, description="Along the flow; else it follows from 'area'.")
    hot_channels: int = Field(ge=1, description="The number of channels on the hot side.")
    cold_channels: int = Field(ge=1, description="The number of channels on the cold side.")
    angle: Annotated[float, quantity("deg")] = Field(
        gt=5, lt=85, description="The chevrons' angle from the flow axis, as in 60 deg."
    )
    aspect: float = Field(0.56, gt=0.1, lt=1.5, description="Twice the gap over the pitch.")
    enlargement: float = Field(1.15, ge=1, lt=2, description="Developed over projected area.")
    thickness: Length = Field(0.5e-3, description="The metal's thickness.")
    conductivity: Conductivity = Field(16.0, description="The metal's conductivity.")


class ExchangeSettings(StudySettings):
    area: Area | None = Field(None, description="The heat transfer area; without it, UA only.")
    arrangement: Arrangement = Field("counterflow", description="How the streams meet.")
    shells: int = Field(1, ge=1, le=20, description="Shells in series, for shell_and_tube.")
    hot_fluid: Annotated[FluidSettings, BeforeValidator(_named)] = Field(
        FluidSettings.model_construct(), description="A fluid's name, or a block."
    )
    cold_fluid: Annotated[FluidSettings, BeforeValidator(_named)] = Field(
        FluidSettings.model_construct(), description="A fluid's name, or a block."
    )
    hot_meter: Literal["inlet", "outlet"] = Field("inlet", description="Where the volume is read.")
    cold_meter: Literal["inlet", "outlet"] = Field("inlet", description="Where the volume is read.")
    duty_from: Literal["both", "hot", "cold"] = Field("both", description="The meters to trust.")
    sensors: Sensors = Field(Sensors.model_construct(), description="The sensors' errors.")
    balance_tolerance: Fraction = Field(
        0.10, gt=0, description="The largest heat imbalance of a usable row."
    )
    settling_time: Duration = Field(600.0, description="How long a transient lasts, in a log.")
    plate: PlateSettings | None = Field(None, description="The geometry of a plate pack.")

    @model_validator(mode="after")
    def _plate_has_one_size(self) -> Self:
        if self.plate and not (self.plate.length or self.area):
            raise ValueError("'plate' needs its 'length', or else the study needs an 'area'.")
        return self
