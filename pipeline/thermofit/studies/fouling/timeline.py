"""One rising clock over a log, or over separate runs laid end to end."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.readers import Document, Log, Table, join_log
from thermofit.readers.stacking import stack_tables
from thermofit.results import Finding
from thermofit.studies.fouling.settings import Settings
from thermofit.studies.study import Analysis

BETWEEN_RUNS = 86400.0


@dataclass(frozen=True)
class Timeline:
    table: Table
    seconds: Array
    logs: Sequence[Log]
    origins: Array  # where each log's first row lies on this clock

    def stamps(self, seconds: Array) -> list[Any]:
        """Times as the files give them: ISO 8601, or seconds."""
        runs = np.maximum(np.searchsorted(self.origins, seconds, side="right") - 1, 0)
        written: list[Any] = [None] * len(seconds)
        for run, log in enumerate(self.logs):
            rows = np.flatnonzero(runs == run)
            own = np.round(
                seconds[rows] - self.origins[run] + log.seconds[0], 0 if log.dated else 6
            )
            for row, stamp in zip(rows, log.stamps(own), strict=True):
                written[row] = stamp
        return written

    @property
    def dated(self) -> bool:
        return self.logs[0].dated


def timeline_of(documents: Sequence[Document], settings: Settings, analysis: Analysis) -> Timeline:
    groups = [[document] for document in documents] if settings.separate_runs else [list(documents)]
    logs = [_joined(group, settings) for group in groups]
    for log in logs:
        for cause, rows in log.set_aside.items():
            analysis.set_aside(cause, rows)
        analysis.findings += [Finding(note.level, note.code, note.message) for note in log.notes]
    if len(logs) == 1:
        return Timeline(logs[0].table, logs[0].seconds, logs, logs[0].seconds[:1])
    if settings.cleanings:
        raise InputError("With 'separate_runs', a time fits no one run. Leave out 'cleanings'.")
    origins = np.cumsum([0.0, *(np.ptp(log.seconds) + BETWEEN_RUNS for log in logs[:-1])])
    clocks = [log.seconds - log.seconds[0] + at for log, at in zip(logs, origins, strict=True)]
    return Timeline(
        stack_tables([log.table for log in logs]), np.concatenate(clocks), logs, origins
    )


def _joined(documents: Sequence[Document], settings: Settings) -> Log:
    try:
        return join_log(documents, settings.columns)
    except InputError as error:
        if "not parts of one log" not in str(error):
            raise
        raise InputError(f"{error} To fit them together, set 'separate_runs: true'.") from None
