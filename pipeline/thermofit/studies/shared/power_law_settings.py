"""The settings of any study whose answer is a power law."""

from pydantic import Field, FiniteFloat, field_validator

from thermofit.fitting.selection.names import Search, Select
from thermofit.studies.settings import StudySettings
from thermofit.studies.shared.next_runs import NextRuns


class PowerLawSettings(StudySettings):
    fixed: dict[str, FiniteFloat] = Field(
        {}, description="group: exponent to hold, as in {Pr: 0.4}; C holds the coefficient."
    )
    select: Select = Field(
        None, description="The criterion that chooses the structure, as in bic. Unset keeps all."
    )
    search: Search = Field(
        "auto", description="'all' subsets, 'forward' or 'backward'; 'auto' tries all up to 12."
    )
    next_runs: NextRuns = Field(
        NextRuns(), description="How many runs to suggest, and the ranges that the rig allows."
    )

    @field_validator("fixed")
    @classmethod
    def _positive_coefficient(cls, fixed: dict[str, float]) -> dict[str, float]:
        if fixed.get("C", 1.0) <= 0:
            raise ValueError("the coefficient C must be above zero.")
        return fixed
