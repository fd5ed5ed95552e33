"""The settings of a formula study that names its model."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from thermofit.settings import Block, Fraction, Names

Given = float | str


class NamedModelSettings(Block):
    model: str | None = Field(None, description="A named model, in place of a formula.")
    conditions: dict[str, Given] = Field(
        {}, description="Named models: role: quantity, in place of a column of one value."
    )
    window: tuple[Given, Given] | None = Field(
        None, description="Named models: fit only this range of the response, as [2 mg/L, 6 mg/L]."
    )
    response: str | None = Field(
        None, description="The factorial and quadratic models: the column to explain."
    )
    factors: Names = Field((), description="The factorial and quadratic models: the factors.")
    interactions: int | None = Field(
        None, ge=1, description="The factorial model: the most factors in one effect."
    )
    target: tuple[Given, Given] | None = Field(
        None, description="The quadratic model: the range of the response that is on target."
    )
    fatty_acids: dict[str, Annotated[Fraction, Field(ge=0)]] = Field(
        {}, description="The triacylglycerols model: symbol: share, as in {P: 43.5 %}."
    )
    fatty_acid_error: Fraction | None = Field(
        None, ge=0, lt=1, description="The triacylglycerols model: those shares' relative error."
    )

    @model_validator(mode="after")
    def _has_a_model(self) -> Self:
        given = [key for key in NamedModelSettings.model_fields if getattr(self, key)]
        if given and self.model is None:
            raise ValueError(f"setting '{given[0]}' belongs to a named model. Remove it.")
        return self
