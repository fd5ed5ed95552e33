"""The figures of one peak: a row of the ``runs`` table."""

from dataclasses import dataclass, fields

UNITS = {
    "rate": "K/s",
    **dict.fromkeys(
        (
            "hold_temperature",
            "onset_temperature",
            "peak_temperature",
            "second_peak_temperature",
            "end_temperature",
            "half_temperature",
            "lower_limit",
            "upper_limit",
        ),
        "K",
    ),
    "peak_heat_flow": "W",
    "peak_specific_heat_flow": "W/kg",
    "heat": "J",
    **dict.fromkeys(
        ("enthalpy", "enthalpy_stderr", "enthalpy_ci95_low", "enthalpy_ci95_high"), "J/kg"
    ),
    **dict.fromkeys(("half_time", "onset_time", "peak_time", "end_time", "induction_time"), "s"),
    "mass": "kg",
}


@dataclass(frozen=True)
class Figures:
    """In SI, and None where the run cannot tell. Times count from the segment's start."""

    file: str
    run: str
    sample: str
    segment: str | None = None
    event: str | None = None  # exotherm or endotherm
    rate: float | None = None
    hold_temperature: float | None = None
    onset_temperature: float | None = None
    peak_temperature: float | None = None
    second_peak_temperature: float | None = None
    end_temperature: float | None = None
    half_temperature: float | None = None
    peak_heat_flow: float | None = None
    peak_specific_heat_flow: float | None = None
    heat: float | None = None
    enthalpy: float | None = None
    enthalpy_stderr: float | None = None
    enthalpy_ci95_low: float | None = None
    enthalpy_ci95_high: float | None = None
    crystallinity: float | None = None
    half_time: float | None = None
    onset_time: float | None = None
    peak_time: float | None = None
    end_time: float | None = None
    induction_time: float | None = None
    mass: float | None = None
    baseline: str | None = None
    lower_limit: float | None = None
    upper_limit: float | None = None
    complete: bool | None = None

    def row(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in fields(self)}
