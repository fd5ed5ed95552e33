"""The settings of a DSC study."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from thermofit.settings import Block, Fraction, Temperature, TemperatureRange, quantity
from thermofit.studies.shared.curve_settings import CurveSettings, RunSettings

Convention = Literal["supercooling", "peak"]
BaselineChoice = Literal["auto", "linear", "sigmoid", "tangential", "curved"]


def _share(value: float) -> float:
    if not 0 <= value < 1:
        raise ValueError("it must be from 0 to under 1. Write a percentage as in '4 %'.")
    return value


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("give the earlier time first, as in [2 min, 14 min].")
    return ends


Enthalpy = Annotated[float, quantity("J/kg", positive=True)]
Energy = Annotated[float, quantity("J/mol", positive=True)]
Share = Annotated[Fraction, AfterValidator(_share)]
Moment = Annotated[float, quantity("s")]
Period = Annotated[tuple[Moment, Moment], AfterValidator(_rising)]


class Material(Block):
    """Set for the study, these hold for every sample."""

    melting_temperature: Temperature | None = Field(
        None, description="The equilibrium melting point, from which supercooling is counted."
    )
    glass_transition: Temperature | None = Field(
        None, description="The glass transition, for the Hoffman–Lauritzen rate."
    )
    transport_energy: Energy | None = Field(
        None, description="U of the Hoffman–Lauritzen rate, if not 6.28 kJ/mol."
    )
    reference_enthalpy: Enthalpy | None = Field(
        None, description="The enthalpy of the wholly crystalline polymer, as in 207 J/g."
    )
    filler: str | None = Field(None, description="The filler's name.")
    filler_fraction: Share | None = Field(None, description="The filler's share of the mass.")


NOTHING_KNOWN = Material.model_construct()


class Run(RunSettings):
    window: TemperatureRange | None = Field(None, description="Where to look for peaks.")
    segment: Literal["heating", "cooling", "isothermal"] | int | None = Field(
        None, description="Uses only segments of this kind, or the one with this number."
    )
    limits: TemperatureRange | None = Field(
        None, description="The peak's limits in a ramp, in place of those found."
    )
    time_limits: Period | None = Field(
        None, description="The peak's limits as times from the run's first row."
    )
    baseline: BaselineChoice = Field("auto", description="The baseline's shape.")
    origin: Literal["fitted", "onset"] = Field(
        "fitted", description="Whether Avrami's time runs from a fitted start or from the onset."
    )
    mechanisms: Literal["auto", 1, 2] = Field(
        "auto", description="How many Avrami mechanisms to fit on cooling."
    )


class Settings(Material, Run, CurveSettings):
    runs: dict[str, Run] = Field({}, description="file: the settings that differ for that run.")
    samples: dict[str, Material] = Field({}, description="sample: the facts of its material.")
    nucleation_convention: Convention | None = Field(
        None, description="By default supercooling where the melting point is given, else peak."
    )

    def material(self, sample: str) -> Material:
        own = self.samples.get(sample, NOTHING_KNOWN)
        facts = {
            name: getattr(own if name in own.model_fields_set else self, name)
            for name in Material.model_fields
        }
        return Material.model_construct(**facts)
