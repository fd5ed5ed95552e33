"""The settings of the plate tool."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator

from thermofit.design.estimates import EnergyPrice, Estimate, Money, estimate
from thermofit.errors import InputError
from thermofit.settings import Block, Duration, Length, Pressure, Temperature, quantity
from thermofit.units import parse_quantity

MOST_PLATES = 1000


@dataclass(frozen=True)
class Flow:
    amount: float
    by_volume: bool


def _flow(given: Any) -> Flow:
    for unit in ("kg/s", "m^3/s"):
        try:
            amount = parse_quantity(given, unit)
        except InputError:
            continue
        if amount > 0:
            return Flow(amount, by_volume=unit != "kg/s")
    raise ValueError(f"'{given}' is not a flow above zero. Write it as in 2 kg/s or 7 m^3/h.")


_Flow = Annotated[Flow, PlainValidator(_flow)]


class Settings(Block):
    hot_in: Temperature = Field(description="The hot stream's inlet, as in 90 degC.")
    cold_in: Temperature = Field(description="The cold stream's inlet, as in 10 degC.")
    hot_flow: _Flow = Field(description="The hot flow, by mass or by volume at the inlet.")
    cold_flow: _Flow = Field(description="The cold flow, likewise.")
    hot_fluid: str | None = Field(None, description="A CoolProp fluid (the study's, or water).")
    cold_fluid: str | None = Field(None, description="Likewise.")

    duty: Annotated[float, quantity("W", positive=True)] | None = Field(
        None, description="The duty to hold until the next cleaning; gives the plate count."
    )
    cold_out: Temperature | None = Field(None, description="In place of duty: the cold outlet.")
    max_pressure_drop: Pressure | None = Field(None, description="Over either side, when clean.")
    plates: int | None = Field(
        None, ge=3, le=MOST_PLATES, description="Rate this many plates, the two end ones included."
    )

    length: Length | None = Field(None, description="The plate along the flow (the study's).")
    width: Length | None = Field(None, description="The channel's width (the study's).")
    gap: Length | None = Field(None, description="The mean gap between plates (the study's).")
    angle: Annotated[float, quantity("deg"), Field(gt=5, lt=85)] | None = Field(
        None, description="The chevrons from the flow axis (the study's, or 60 deg)."
    )
    aspect: float | None = Field(
        None, gt=0.1, lt=1.5, description="Twice the gap over the pitch (the study's, or 0.56)."
    )
    enlargement: float | None = Field(
        None, ge=1, lt=2, description="Developed over projected area (the study's, or 1.15)."
    )
    wall_resistance: Annotated[float, quantity("m^2*K/W"), Field(ge=0)] | None = Field(
        None, description="Of the metal (the study's, or 0.5 mm of stainless steel)."
    )

    law: Literal["local", "asymptotic", "linear", "falling_rate", "threshold"] | None = Field(
        None, description="The fouling study's law to use (local if sound, else its best)."
    )
    fouling_resistance: Annotated[Estimate, estimate("m^2*K/W", zero=True)] | None = Field(
        None, description="A fixed allowance, in place of a fouling law."
    )
    service_time: Duration | None = Field(
        None, description="The time between cleanings to size for (the longest in the study)."
    )

    cleaning_cost: Money | None = Field(None, description="Of one cleaning, in any one currency.")
    heat_price: EnergyPrice | None = Field(None, description="Of heat lost, as in 0.05/kWh.")
    cleaning_time: Annotated[float, quantity("s")] = Field(
        0.0, ge=0, description="How long a cleaning stops the exchanger (no time)."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.hot_in > self.cold_in:
            raise ValueError("hot_in must be warmer than cold_in.")
        if self.duty and self.cold_out:
            raise ValueError("give duty or cold_out, but not both.")
        if self.cold_out and not self.cold_in < self.cold_out < self.hot_in:
            raise ValueError("cold_out must lie between cold_in and hot_in.")
        if (self.cleaning_cost is None) != (self.heat_price is None):
            raise ValueError("cleaning_cost and heat_price go together. Give both.")
        if self.fouling_resistance and (self.cleaning_cost or self.law or self.service_time):
            raise ValueError(
                "a fixed fouling_resistance does not grow with time. "
                "Leave it out, or leave out law, service_time and the costs."
            )
        return self
