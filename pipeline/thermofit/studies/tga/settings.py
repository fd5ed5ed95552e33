"""The settings of a thermogravimetry study."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from thermofit.errors import InputError, suggest
from thermofit.settings import (
    Block,
    Fraction,
    Names,
    Temperature,
    TemperatureRange,
    quantity,
)
from thermofit.studies.shared.curve_settings import CurveSettings, RunSettings

Elapsed = Annotated[float, quantity("s")]
Width = Annotated[float, quantity("K", difference=True, positive=True)]
InformationCriterion = Literal["bic", "aic", "aicc", "kic", "hq"]


class Moment(Block):
    """A point of a run: a time since its start, or when it first reaches a temperature."""

    time: Elapsed | None = None
    temperature: Temperature | None = None


def _as_moment(given: Any) -> Any:
    from thermofit.units import parse_quantity

    if isinstance(given, dict):
        return given
    for key, unit in (("time", "s"), ("temperature", "K")):
        try:
            parse_quantity(given, unit)
        except InputError:
            continue
        return {key: given}
    raise ValueError(f"'{given}' is neither a temperature nor a time, such as 600 degC or 45 min.")


def _false_as_empty(given: Any) -> Any:
    return () if given is False or given == "none" else given


When = Annotated[Moment, BeforeValidator(_as_moment)]
Off = BeforeValidator(_false_as_empty)


class TgaRun(RunSettings):
    window: TemperatureRange | None = Field(
        None, description="Conversion runs from the first temperature to the second."
    )
    steps: tuple[When, ...] | None = Field(
        None, min_length=2, description="The edges of the steps, as temperatures or times."
    )
    drying_end: When | None = Field(None, description="Where the sample is dry.")
    gas_change: When | Literal[False] | None = Field(
        None, description="Where the gas turns oxidising, or false."
    )
    carbonate: Annotated[tuple[When, ...], Off] | None = Field(
        None, description="The two ends of the carbonate step, or false."
    )
    atmosphere: Literal["inert", "oxidising"] | None = Field(
        None, description="The gas at the start: the residue is char if inert, and else ash."
    )
    smoothing: Width | None = Field(None, description="The DTG's window on a ramp, as in 10 K.")

    @field_validator("gas_change", mode="wrap")
    @classmethod
    def _one_message(cls, given: Any, read: Any) -> Any:
        return read(given if given is False or given is None else _as_moment(given))

    @field_validator("carbonate")
    @classmethod
    def _two_ends(cls, ends: tuple[Moment, ...] | None) -> tuple[Moment, ...] | None:
        if ends and len(ends) != 2:
            raise ValueError("give two ends, as in [688 degC, 781 degC], or false.")
        return ends


class Settings(TgaRun, CurveSettings):
    runs: dict[str, TgaRun] = Field({}, description="file: settings that hold for that run alone.")
    conversion_step: Fraction = Field(
        0.05, ge=0.002, le=0.25, description="The step in conversion at which E is given."
    )
    reactions: int | None = Field(
        None, ge=0, le=4, description="How many parallel reactions to fit; 0 fits none."
    )
    forms: Names | None = Field(None, min_length=1, description="The forms of reaction to try.")
    select: InformationCriterion = Field("bic", description="What chooses among the schemes.")
    peaks: int | None = Field(
        None, ge=0, le=6, description="How many Fraser–Suzuki peaks to separate; 0 for none."
    )
    holds: tuple[Temperature, ...] = Field(
        (), description="Temperatures at which to give the time to each conversion."
    )
    programmes: dict[str, tuple[tuple[Elapsed, Temperature], ...]] = Field(
        {}, description="name: [time, temperature] points of a programme to predict."
    )

    @field_validator("forms")
    @classmethod
    def _known_forms(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        from thermofit.models.decomposition import FORMS

        for name in names or ():
            if name not in FORMS:
                raise ValueError(f"there is no form '{name}'. {suggest(name, FORMS)}")
        return names

    @field_validator("programmes")
    @classmethod
    def _rising_times(cls, programmes: dict[str, Any]) -> dict[str, Any]:
        for name, points in programmes.items():
            times = [time for time, _ in points]
            if len(set(times)) < 2 or times != sorted(times) or times[0] < 0:
                raise ValueError(
                    f"'{name}' needs two or more points with rising times, "
                    "as in [[0 min, 25 degC], [30 min, 320 degC]]."
                )
        return programmes
