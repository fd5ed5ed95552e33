"""Each hold of a run, judged in the light of the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.heatpipe.holds import sample_noise
from thermofit.studies.heatpipe.settling import Context, Settling, settle

SURELY_SETTLED = 180.0  # s; a shorter hold counts only if the drop was seen to respond
FASTEST_SINK = 0.5 / 60  # K/s; a rig that warms faster is storing the heat, not carrying it


def judge_holds(
    time: Array, power: Array, drop: Array, sink: Array, holds: Sequence[slice]
) -> list[Settling]:
    """``drop`` is from evaporator to condenser, and ``sink`` is the condenser's temperature."""
    noise, longest = sample_noise(drop), max(np.ptp(time[rows]) for rows in holds)

    def judge(rows: slice, two_lags: bool) -> Settling:
        before = float(np.mean(drop[max(rows.start - 3, 0) : max(rows.start, 1)]))
        # The evaporator lags a drifting sink, so a little of that drift shows in the drop.
        _, _, third, fourth = np.array_split(sink[rows], 4)
        slack = min(0.6 * float(abs(fourth.mean() - third.mean())), 0.1)
        settling = settle(time[rows], drop[rows], Context(before, noise, slack, two_lags))
        span = np.ptp(time[rows])
        inert = span < SURELY_SETTLED and (
            span < longest / 10 or not _responds(power, drop, rows, before)
        )
        if inert or _is_ramping(time[rows], sink[rows]):
            return replace(settling, settled=False)
        return settling

    settlings = [judge(rows, two_lags=False) for rows in holds]
    # A second, slower lag that some steps show is in all of them, if hidden by noise.
    if sum(each.settled and each.lags == 2 for each in settlings) >= max(2, len(holds) / 5):
        settlings = [judge(rows, two_lags=True) for rows in holds]
    return settlings


def _responds(power: Array, drop: Array, rows: slice, before: float) -> bool:
    """Whether the drop followed the power's step. If not, its stillness may be only inertia."""
    earlier = np.median(power[max(rows.start - 5, 0) : rows.start]) if rows.start else 0.0
    step = max(abs(1 - earlier / np.median(power[rows])), 0.02)
    level = float(np.mean(drop[rows][(rows.stop - rows.start) // 2 :]))
    return bool(abs(level - before) > 0.2 * step * abs(level))


def _is_ramping(time: Array, sink: Array) -> bool:
    """Whether the whole rig warms or cools quickly, with no sign of slowing."""
    _, earlier, later = np.diff([quarter.mean() for quarter in np.array_split(sink, 4)])
    least = max(FASTEST_SINK * (time[-1] - time[0]) / 4, 3 * sample_noise(sink))
    return bool(abs(later) > least and 0.75 * earlier**2 < earlier * later < 2 * earlier**2)
