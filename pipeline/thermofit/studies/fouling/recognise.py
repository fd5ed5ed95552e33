"""Whether files look like a plant's log of an exchanger."""

from collections.abc import Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.readers import Column, Document, values_in
from thermofit.studies.shared.exchange.recognition import has_two_streams
from thermofit.studies.study import Suggestion
from thermofit.units import compatible

SHORTEST_SPAN = 3 * 86400.0
FEWEST_ROWS = 60


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    if not has_two_streams(documents):
        return None
    columns = (column for d in documents for table in d.tables for column in table.columns)
    seconds = np.concatenate([[], *(_seconds(c) for c in columns if c.role == "time")])
    long = len(seconds) >= FEWEST_ROWS and np.ptp(seconds) >= SHORTEST_SPAN
    return Suggestion(0.9) if long else None


def _seconds(column: Column) -> Array:
    if column.kind == "datetime":
        return column.values[~column.missing].astype("datetime64[s]").astype(float)
    if column.kind == "number" and compatible(column.unit, "s") and not column.problem:
        return values_in(column, "s")[~column.missing]
    return np.array([])
