"""Recognise a table of dimensionless groups by their usual symbols."""

import re
from collections.abc import Sequence

from thermofit.readers import Document, Table
from thermofit.studies.study import Suggestion

RESPONSES = ("Nu", "Sh", "St", "Eu", "j", "f")
GROUPS = (
    *("Re", "Pr", "Gr", "Ra", "Sc", "Pe", "Gz", "We", "Fr", "Ar", "Ga"),
    *("Bo", "Ja", "Ku", "Ka", "De", "Ta", "Ma", "Bi", "Fo", "Le"),
)


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    tables = [table for document in documents for table in document.tables]
    response, groups = usual_names(tables[0]) if tables else (None, [])
    if response is None or not groups:
        return None
    return Suggestion(0.7, {"response": response, "groups": groups})


def usual_names(table: Table) -> tuple[str | None, list[str]]:
    """The column that looks like a response, and those that look like groups."""
    names = [c.name for c in table.columns if c.kind == "number" and not c.unit]
    responses = [name for symbol in RESPONSES for name in names if _is(symbol, name)]
    groups = [name for name in names if any(_is(symbol, name) for symbol in GROUPS)]
    return next(iter(responses), None), groups


def _is(symbol: str, name: str) -> bool:
    """The symbol, with or without a subscript.

    >>> _is("Re", "Re_d"), _is("Re", "Reading")
    (True, False)
    """
    return re.fullmatch(rf"{symbol}(?:[_ ]\w+|\d+|[a-zA-Z])?", name) is not None
