"""Recognise thermogravimetry among files that came with no kind."""

from collections.abc import Sequence

import numpy as np

from thermofit.readers import Document, Table, runs
from thermofit.studies.study import Suggestion

_SMALLEST_CHANGE = 0.005


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    """A mass against temperature. Beside a heat flow, the mass must also change."""
    claims = [_confidence(table) for table in runs(documents)]
    return Suggestion(max(claims)) if any(claims) else None


def _confidence(table: Table) -> float:
    by_role = {column.role: column for column in table.columns if column.kind == "number"}
    if "mass" not in by_role or not {"temperature", "furnace_temperature"} & by_role.keys():
        return 0.0
    mass = by_role["mass"].values[~by_role["mass"].missing]
    if mass.size and np.ptp(mass) > _SMALLEST_CHANGE * np.abs(mass).max():
        return 0.95
    return 0.3 if "heat_flow" in by_role else 0.7
