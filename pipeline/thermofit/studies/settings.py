"""The settings that every kind of study shares."""

from typing import Literal

from pydantic import Field

from thermofit.settings import Block, Names


class StudySettings(Block):
    kind: str
    title: str = Field("", description="The report's heading.")
    source: str = Field("", description="Where the data come from, for the report.")
    simulated: bool = Field(False, description="Marks the data as simulated in every output.")
    columns: dict[str, str | Names] = Field({}, description="role: column, where not recognised.")
    units: dict[str, str] = Field({}, description="column: unit, where the file gives none.")
    sheet: str | None = Field(None, description="The sheet of a workbook to read.")
    encoding: str | None = Field(None, description="The text encoding, as in cp1251.")
    separator: str | None = Field(None, description="The character between columns.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        None, description="The order of day, month and year."
    )
    timezone: str | None = Field(None, description="The clock's zone, as in Europe/Kyiv.")
    header_line: int | None = Field(None, ge=1, description="The line that names the columns.")
    errors: Literal["auto", "independent"] = Field(
        "auto", description="'independent' forces plain least squares."
    )
