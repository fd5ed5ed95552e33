"""The settings of a formula study that names its model."""

from pydantic import Field

from thermofit.settings import Block, Names

Given = float | str


class NamedModelSettings(Block):
    model: str | None = Field(None, description="A named model, in place of a formula.")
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
