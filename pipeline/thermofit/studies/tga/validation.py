"""Leave each temperature programme out in turn, and predict it from the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.models.decomposition import Reaction
from thermofit.results import Row
from thermofit.studies.tga.conversion import Series
from thermofit.studies.tga.search import refine
from thermofit.studies.tga.trace import Trace

UNITS = {"rate": "K/s", "half_conversion_shift": "K"}


@dataclass(frozen=True)
class LeftOut:
    predicted: Array  # conversion, by run and node, from a fit without that run's programme
    rows: list[Row]

    @property
    def worst(self) -> Row:
        return max(self.rows, key=lambda row: row["largest_error"])


def leave_out(series: Series, trace: Trace, reactions: Sequence[Reaction]) -> LeftOut:
    """The forms stay as they were chosen; every constant is fitted again."""
    predicted = np.empty(trace.conversion.shape)
    for programme in series.programmes:
        out = trace.programmes == programme
        others = trace.subset(~out)
        if not others.complete.any():
            others = _scaled_by_furthest(others)
        predicted[out] = trace.predict(refine(others, reactions))[out]
    rows = []
    for index, run in enumerate(series.runs):
        errors = predicted[index] - trace.conversion[index]
        halves = [
            np.interp(0.5, np.maximum.accumulate(curve), trace.temperature[index], right=np.nan)
            for curve in (predicted[index], trace.conversion[index])
        ]
        rows.append(
            {
                "file": run.reduced.run.curve.file,
                "sample": series.sample,
                "programme": run.programme,
                "rate": run.reduced.programme.rate,
                "largest_error": float(np.abs(errors).max()),
                "rms_error": float(np.sqrt(np.mean(errors**2))),
                "half_conversion_shift": halves[0] - halves[1]
                if run.reduced.programme.rate
                else None,
            }
        )
    return LeftOut(predicted, rows)


def _scaled_by_furthest(trace: Trace) -> Trace:
    """The run that set the scale of conversion is left out, so the next furthest sets it."""
    ends = trace.conversion[:, -1]
    furthest = np.arange(ends.size) == ends.argmax()
    return replace(trace, conversion=trace.conversion / ends.max(), complete=furthest)
