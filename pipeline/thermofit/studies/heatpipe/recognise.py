"""A heat-pipe rig's file has a power, and thermocouples on an evaporator and a condenser."""

from collections.abc import Sequence

from thermofit.readers import Document
from thermofit.studies.study import Suggestion


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    columns = [column for table in documents[0].tables for column in table.columns]
    roles = {column.role for column in columns}
    if {"power", "evaporator", "condenser"} <= roles:
        return Suggestion(0.95)
    named = any("heatpipe" in column.name.casefold().replace(" ", "") for column in columns)
    # Which thermocouple is where cannot be guessed: the study then asks for the lists.
    return Suggestion(0.6) if named and "power" in roles else None
