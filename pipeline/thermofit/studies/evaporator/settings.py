"""Settings of an ``evaporator`` study. A quantity set here stands for a column of one value."""

from typing import Annotated, Literal

from pydantic import Field, PositiveFloat, PositiveInt

from thermofit.settings import Area, Fraction, Length, Power, Pressure, Temperature, quantity
from thermofit.studies.shared.power_law_settings import PowerLawSettings

Density = Annotated[float, quantity("kg/m^3", positive=True)]
Viscosity = Annotated[float, quantity("Pa*s", positive=True)]
Conductivity = Annotated[float, quantity("W/m/K", positive=True)]
HeatCapacity = Annotated[float, quantity("J/kg/K", positive=True)]
LatentHeat = Annotated[float, quantity("J/kg", positive=True)]
Coefficient = Annotated[float, quantity("W/m^2/K", positive=True)]
Resistance = Annotated[float, quantity("m^2*K/W", positive=True)]
MolarMass = Annotated[float, quantity("kg/mol", positive=True)]


class Settings(PowerLawSettings):
    type: Literal["rotary_film", "boiling_bundle"] | None = Field(
        None, description="The apparatus; told from the columns if left out."
    )
    area: Area | None = Field(None, description="The heat transfer area.")
    boiling_temperature: Temperature | None = Field(None, description="Of the boiling liquid.")
    balance_tolerance: Fraction = Field(
        0.1, gt=0, description="How far two measures of one duty may differ."
    )

    diameter: Length | None = Field(None, description="Rotary: the shell's inner diameter.")
    length: Length | None = Field(None, description="Rotary: the heated length, if no area.")
    blades: PositiveInt | None = Field(None, description="Rotary: how many blades.")
    blade_length: Length | None = Field(None, description="Rotary: the length of a blade's edge.")
    immersion: Length | None = Field(None, description="Rotary: how deep a blade dips.")
    density: Density | None = Field(None, description="Rotary: of the product.")
    viscosity: Viscosity | None = Field(None, description="Rotary: of the product, dynamic.")
    conductivity: Conductivity | None = Field(None, description="Rotary: of the product.")
    heat_capacity: HeatCapacity | None = Field(None, description="Rotary: of the product.")
    prandtl: PositiveFloat | None = Field(
        None, description="Rotary: of the product, in place of heat_capacity or conductivity."
    )
    latent_heat: LatentHeat | None = Field(None, description="Rotary: by default, water's.")
    vapour_density: Density | None = Field(None, description="Rotary: by default, water's.")
    feed_temperature: Temperature | None = Field(None, description="Rotary: of the feed.")
    heat_loss: Power | None = Field(None, description="Rotary: taken off the heat input.")
    wall_resistance: Resistance | None = Field(
        None, description="Rotary: between the point of wall_temperature and the film."
    )

    refrigerant: str = Field("ammonia", description="Bundle: the boiling fluid.")
    boiling_pressure: Pressure | None = Field(None, description="Bundle: in the shell.")
    alpha_shell: Coefficient | None = Field(None, description="Bundle: the boiling film's α.")
    alpha_tube: Coefficient | None = Field(None, description="Bundle: the tube-side film's α.")
    tube_diameter: Length | None = Field(None, description="Bundle: inner.")
    tubes: PositiveInt | None = Field(None, description="Bundle: how many tubes in one pass.")
    gas_heat_capacity: HeatCapacity | None = Field(None, description="Bundle: of the tube stream.")
    gas_conductivity: Conductivity | None = Field(None, description="Bundle: of the tube stream.")
    gas_viscosity: Viscosity | None = Field(None, description="Bundle: of the tube stream.")
    gas_molar_mass: MolarMass | None = Field(None, description="Bundle: for a flow in Nm³/h.")
    condensation_heat: LatentHeat | None = Field(
        None, description="Bundle: adds condensate_flow times this to the tube stream's duty."
    )
    variable: str | None = Field(
        None, description="Bundle: the column to regress on; by default condensate_flow."
    )
    degree: int = Field(2, ge=0, le=3, description="Bundle: of the resistance's polynomial.")
    operating_points: tuple[dict[str, float | str], ...] = Field(
        (), description="Bundle: new points to predict, each as input: value with its unit."
    )
