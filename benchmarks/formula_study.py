"""Arrays through the public interface: written as a CSV file and analysed as a formula study."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

import thermofit


def write_columns(path: Path, columns: Mapping[str, object]) -> Path:
    """At full precision; NaN becomes a blank cell."""
    cells = [np.asarray(column).tolist() for column in columns.values()]
    rows = (",".join("" if c != c else str(c) for c in row) for row in zip(*cells, strict=True))
    path.write_text("\n".join([",".join(columns), *rows, ""]), encoding="utf-8")
    return path


def analyse_columns(folder: Path, columns: Mapping[str, object], /, **settings: object):
    path = write_columns(folder / "data.csv", columns)
    return thermofit.analyse([path], {"kind": "formula", **settings})
