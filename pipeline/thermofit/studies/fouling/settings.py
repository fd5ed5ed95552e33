"""The settings of a ``fouling`` study."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from thermofit.errors import InputError
from thermofit.settings import Block, Duration, as_list, quantity
from thermofit.studies.shared.exchange.settings import Conductivity, ExchangeSettings, Side

LIMIT_UNITS = ("m^2*K/W", "W/m^2/K", "W/K", "")
Constant = Literal["A_m", "b", "B_m", "E"]


@dataclass(frozen=True)
class Limit:
    value: float
    unit: str  # one of LIMIT_UNITS; none is a share of the clean U


def _limit(given: Any) -> Limit:
    from thermofit.units import parse_quantity

    for unit in LIMIT_UNITS:
        try:
            value = parse_quantity(given, unit)
        except InputError:
            continue
        if value > 0 and (unit or value < 1):
            return Limit(value, unit)
    raise ValueError(
        f"'{given}' is no limit. Give a share of the clean U (70 %), a U (2500 W/m^2/K), "
        "a UA (30 kW/K) or a fouling resistance (2e-4 m^2*K/W)."
    )


def _times(given: Any) -> Any:
    if given is None or given == "auto":
        return None
    return [str(time) for time in as_list(given)]


class Deposit(Block):
    fit: tuple[Constant, ...] = Field(("A_m", "b"), description="The constants to fit.")
    B_m: float = Field(1.8e-5, gt=0, description="Its held or starting value, in SI.")
    E: Annotated[float, quantity("J/mol", positive=True)] = Field(
        52100.0, description="The activation energy's held or starting value."
    )
    b: Annotated[float, quantity("1/Pa/s", positive=True)] = Field(
        0.5e-3 / 3600, description="The removal constant's held or starting value."
    )
    conductivity: Conductivity = Field(1.0, description="Sets how far the deposit narrows the gap.")
    cells: int = Field(20, ge=4, le=200, description="Cells along the channel.")

    @model_validator(mode="after")
    def _fits_the_rate(self) -> Self:
        if "A_m" not in self.fit:
            raise ValueError("'fit' must hold A_m, as in [A_m, b].")
        return self


class Settings(ExchangeSettings):
    cleanings: Annotated[tuple[str, ...] | None, BeforeValidator(_times)] = Field(
        None, description="The times of the cleanings; by default they are found in the log."
    )
    uses: str | None = Field(None, description="An exchanger result that gives the clean U.")
    clean_u: Literal["log", "plate", "exchanger"] | None = Field(
        None, description="Where the clean U comes from: by default 'uses', else the log."
    )
    separate_runs: bool = Field(False, description="Each file is its own run, starting clean.")
    fouling_side: Side = Field("cold", description="The side of the deposit, for threshold laws.")
    limit: Annotated[Limit, BeforeValidator(_limit)] = Field(
        Limit(0.7, ""), description="When cleaning is due: a share of the clean U, U, UA or R_f."
    )
    horizon: Duration | None = Field(None, description="How far to forecast.")
    deposit: Deposit = Field(Deposit.model_construct(), description="The channel model's options.")

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.clean_u == "plate" and not (self.plate and self.arrangement == "counterflow"):
            raise ValueError("'clean_u: plate' needs the setting 'plate', and counterflow.")
        if "m^2" in self.limit.unit and not (self.area or self.plate):
            raise ValueError("this 'limit' needs 'area'. Without one, give a UA or a percentage.")
        return self
