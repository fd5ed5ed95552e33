"""The log cut into cycles, each of which begins at a start-up or a cleaning."""

from dataclasses import dataclass

import numpy as np

from thermofit.arrays import Array
from thermofit.errors import InputError
from thermofit.studies.fouling.timeline import Timeline
from thermofit.studies.study import Analysis

NEAR = 86400.0  # a given time may be only a date


@dataclass(frozen=True)
class Cycles:
    """One entry a cycle. Times are on the timeline's clock."""

    first_rows: Array  # among the usable rows
    origins: Array  # when its deposit began to grow
    guessed: Array  # the cleaning lies somewhere in a gap, before that origin
    stated: Array  # the time that the user gave for its cleaning, else NaN
    opens_run: Array  # it is the first of the log, or of a separate run

    def __len__(self) -> int:
        return len(self.first_rows)

    def of_rows(self, rows: int) -> Array:
        return np.searchsorted(self.first_rows, np.arange(rows), side="right") - 1


def cycles_of(
    timeline: Timeline,
    time: Array,
    stopped: Array,
    found: list[int],
    given: tuple[str, ...] | None,
    analysis: Analysis,
) -> Cycles:
    """``time`` is of the usable rows, ``found`` the rows after drops, ``stopped`` of all rows."""
    openings = {int(row) for row in np.searchsorted(time, timeline.origins) if row < len(time)}
    found = [row for row in found if min(abs(row - other) for other in openings) > 2]
    stated = {} if given is None else _place_given(timeline, time, found, given, analysis)
    rows = sorted(openings | set(found if given is None else stated))
    origins: list[tuple[float, bool]] = []
    for row in rows:
        if row in openings:
            run = np.searchsorted(timeline.origins, time[row], side="right") - 1
            running = timeline.seconds[~stopped & (timeline.seconds >= timeline.origins[run])]
            origins.append((stated.get(row, running[0]), False))
        else:
            origins.append(_restart(timeline.seconds, stopped, time[row - 1], time[row]))
    given_times = [stated.get(row, np.nan) for row in rows]
    times, guessed = zip(*origins, strict=True)
    columns = rows, times, guessed, given_times, [row in openings for row in rows]
    return Cycles(*map(np.array, columns))


def _restart(seconds: Array, stopped: Array, before: float, after: float) -> tuple[float, bool]:
    """The first moment of flow between two usable rows, and whether that is only a guess.

    The guess is late, because a deposit at the start of a cycle is fitted and a lack is not.
    """
    low, high = np.searchsorted(seconds, [before, after])
    if (stops := np.flatnonzero(stopped[low:high])).size:
        return float(seconds[low + stops[-1] + 1]), False
    usual = np.median(np.diff(seconds[max(low - 20, 0) : high + 20]))
    return after, bool(after - before > 3 * usual)


def _place_given(
    timeline: Timeline, time: Array, found: list[int], given: tuple[str, ...], analysis: Analysis
) -> dict[int, float]:
    """The first row after each given time; or after the log's own drop, if that is near it."""
    placed: dict[int, float] = {}
    for text in given:
        try:
            moment = timeline.logs[0].seconds_at(text)
        except InputError as error:
            raise InputError(f"Setting 'cleanings': {error}") from None
        row = int(np.searchsorted(time, moment))
        if row == len(time):
            message = f"The cleaning at {text} comes after the last usable row, and is ignored."
            analysis.warn("cleaning-outside-log", message)
            continue
        near = [other for other in found if time[other - 1] - NEAR < moment < time[other] + NEAR]
        row = min(near, key=lambda other: abs(other - row), default=row)
        placed[row] = max(moment, placed.get(row, -np.inf))
    if missed := [row for row in found if row not in placed]:
        times = ", ".join(map(str, timeline.stamps(time[missed[:5]])))
        analysis.warn(
            "unlisted-cleaning",
            f"The resistance drops as after a cleaning at {times}, which 'cleanings' does not "
            "list. Add it, or leave the setting out to have the cleanings found.",
        )
    return placed
