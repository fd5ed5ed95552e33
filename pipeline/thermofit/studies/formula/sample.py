"""The rows of one fit, as plain arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from thermofit.arrays import Array


@dataclass(frozen=True, eq=False)
class Sample:
    label: str  # of the group; empty where the rows are not grouped
    columns: Mapping[str, Array]  # finite numbers, by their names in the formula
    units: Mapping[str, str] = field(default_factory=dict)
    files: Array | None = None  # where each row came from
    lines: Array | None = None
    sigma: Array | None = None  # of the left side, or any multiple of it
    runs: Array | None = None
    runs_named: bool = True  # False for files, which may be mere parts of one table
    ordered: bool | None = None  # None leaves it to the look of the inputs and the residuals

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def fit_name(self) -> str:
        return f"formula:{self.label}" if self.label else "formula"

    def places(self) -> list[str]:
        """How a message names each row."""
        if self.lines is None:
            return [f"row {row + 1}" for row in range(self.rows)]
        if self.files is None or (self.files == self.files[:1]).all():
            return [f"line {line}" for line in self.lines.tolist()]
        return [f"{file} line {line}" for file, line in zip(self.files, self.lines, strict=True)]

    def take(self, rows: Array) -> "Sample":
        def part(column: Array | None) -> Array | None:
            return None if column is None else np.asarray(column)[rows]

        return replace(
            self,
            columns={name: column[rows] for name, column in self.columns.items()},
            files=part(self.files),
            lines=part(self.lines),
            sigma=part(self.sigma),
            runs=part(self.runs),
        )
