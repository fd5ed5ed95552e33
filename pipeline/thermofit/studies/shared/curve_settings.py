"""The settings that thermal-analysis kinds share, for the study and for one run."""

from typing import Annotated, Literal

from pydantic import Field

from thermofit.settings import Block, Mass, Names, quantity
from thermofit.studies.settings import StudySettings

Rate = Annotated[float, quantity("K/s", difference=True)]


class RunSettings(Block):
    """What may differ from run to run. Set for the study, it holds for every run."""

    sample: str | None = Field(None, description="The sample's name, which groups runs.")
    mass: Mass | None = Field(None, description="The sample's mass, as in 9.0 mg.")
    rate: Rate | None = Field(None, description="The rate of a file with no time, as in 10 K/min.")
    exo: Literal["up", "down"] | None = Field(None, description="Which way exotherms point.")
    blank: Names | None = Field(None, description="The file of an empty-pan run, or a list.")
    skip: bool = Field(False, description="Leaves the run out.")


class CurveSettings(RunSettings, StudySettings):
    """A kind adds ``runs``: a mapping from a file's name to its own ``RunSettings``."""
