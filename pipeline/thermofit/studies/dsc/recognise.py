"""Whether files hold DSC curves, or a table of crystallisation peaks."""

from collections.abc import Sequence

import numpy as np

from thermofit.readers import Document, Table
from thermofit.studies.dsc.tables import column_of, holds_peaks
from thermofit.studies.study import Suggestion

_REAL_LOSS = 0.03  # of the mass, which makes a run of both signals a matter for TGA


def recognise(documents: Sequence[Document]) -> Suggestion | None:
    tables = [table for document in documents for table in document.tables]
    if any(holds_peaks(table, {}) and column_of(table, "cooling_rate", {}) for table in tables):
        return Suggestion(0.9)
    roles = {column.role for table in tables for column in table.columns}
    if not (roles & {"heat_flow", "dta"} and roles & {"temperature", "furnace_temperature"}):
        return None
    return Suggestion(0.4 if any(map(_loses_mass, tables)) else 0.95)


def _loses_mass(table: Table) -> bool:
    masses = [c.values for c in table.columns if c.role == "mass" and c.kind == "number"]
    known = [mass[np.isfinite(mass)] for mass in masses]
    return any(mass.size and np.ptp(mass) > _REAL_LOSS * np.abs(mass).max() for mass in known)
