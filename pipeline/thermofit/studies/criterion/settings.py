"""Settings of a ``criterion`` study."""

from typing import Literal

from pydantic import Field, FiniteFloat

from thermofit.settings import Names
from thermofit.studies.shared.power_law_settings import PowerLawSettings


class Settings(PowerLawSettings):
    response: str | None = Field(None, description="The column to explain, as in Nu.")
    groups: Names = Field((), description="The columns that it may depend on, as in [Re, Pr].")
    error_model: Literal["log", "direct"] = Field(
        "log", description="'log' takes errors as proportional to the value, 'direct' as equal."
    )
    uncertainty: str | None = Field(
        None, description="The column of the response's standard deviations, to weight the rows."
    )
    overlay: Names = Field(
        (), description="Correlations of the ht library to show, as in turbulent_Dittus_Boelter."
    )
    overlay_arguments: dict[str, bool | FiniteFloat | str] = Field(
        {}, description="argument: a column or a value, where no column has the argument's name."
    )
