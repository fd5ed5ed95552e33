"""Recognise evaporator trials by the quantities that their columns name."""

from collections.abc import Mapping, Sequence

from thermofit.readers import Document, Table
from thermofit.readers.lookup import find_columns
from thermofit.studies.evaporator.roles import BOILING_BUNDLE, ROTARY_FILM
from thermofit.studies.study import Suggestion

TELLING = {
    "rotary_film": (ROTARY_FILM, ("feed", "speed")),
    "boiling_bundle": (BOILING_BUNDLE, ("gas_in", "gas_out", "boiling_temperature")),
}


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    tables = [table for document in documents for table in document.tables]
    found = apparatus(tables[0], {}) if tables else None
    return None if found is None else Suggestion(0.85, {"type": found})


def apparatus(table: Table, chosen: Mapping[str, str | Sequence[str]]) -> str | None:
    for name, (roles, telling) in TELLING.items():
        spellings = [(role, *roles[role].aliases) for role in telling]
        if all(any(find_columns(table, each, chosen) for each in names) for names in spellings):
            return name
    return None
