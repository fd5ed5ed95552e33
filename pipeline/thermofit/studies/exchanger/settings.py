"""The settings of an ``exchanger`` study."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from thermofit.settings import Block, Length, quantity
from thermofit.studies.shared.exchange.settings import ExchangeSettings, Side


class Tubes(Block):
    side: Side = Field(description="The stream that flows inside the tubes: hot or cold.")
    diameter: Length = Field(description="The inner diameter.")
    length: Length = Field(description="The heated length of one pass.")
    count: int = Field(1, ge=1, description="Tubes side by side in one pass.")
    passes: int = Field(1, ge=1, description="Passes in series.")


class Settings(ExchangeSettings):
    tubes: Tubes | None = Field(None, description="The geometry of a tube or a bundle.")
    prandtl_exponent: float | None = Field(
        None, description="Holds n. By default it is fitted where the data allow, else 0.4."
    )
    wall_resistance: Annotated[float, quantity("m^2*K/W")] | None = Field(
        None, ge=0, description="Holds the wall's resistance, which is otherwise fitted."
    )

    @model_validator(mode="after")
    def _has_one_geometry(self) -> Self:
        if self.plate and self.tubes:
            raise ValueError("give 'plate' or 'tubes', not both.")
        if self.wall_resistance is not None and not (self.area or self.plate or self.tubes):
            raise ValueError("'wall_resistance' is per unit area, so it needs 'area' too.")
        return self
