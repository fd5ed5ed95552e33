"""The total resistance and the conditions against time: row by row, or as means of blocks."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace

import numpy as np

from thermofit.arrays import Array
from thermofit.studies.shared.exchange.apparatus import Apparatus
from thermofit.studies.shared.exchange.reduction import Points
from thermofit.studies.shared.exchange.settings import SIDES, Side

FLOW_EXPONENT = 0.7
FILM_SHARE = 0.45  # of the clean resistance, for each side, until the log says otherwise


@dataclass(frozen=True)
class History:
    time: Array
    resistance: Array  # 1/U, or 1/UA where the area is unknown
    sigma: Array
    hot_flow: Array  # NaN on a side that condenses or boils
    cold_flow: Array
    hot_in: Array
    cold_in: Array
    hot_mean: Array
    cold_mean: Array
    flux_drop: Array  # the duty over UA: the mean difference between the streams
    rows: Array  # how many stand behind each entry

    def __len__(self) -> int:
        return len(self.time)

    def flow(self, side: Side) -> Array:
        return self.hot_flow if side == "hot" else self.cold_flow

    def mean(self, side: Side) -> Array:
        return self.hot_mean if side == "hot" else self.cold_mean

    @property
    def sides(self) -> list[Side]:
        """Those that stay in one phase."""
        return [side for side in SIDES if np.isfinite(self.flow(side)[0])]

    def each(self, change: Callable[[Array], Array]) -> "History":
        return History(*(change(getattr(self, item.name)) for item in fields(self)))

    def take(self, kept: Array) -> "History":
        return self.each(lambda column: column[kept])


def history_of(points: Points, seconds: Array, apparatus: Apparatus) -> History:
    hot, cold, ua = points.readings.hot, points.readings.cold, points.value.ua
    resistance = (apparatus.area or 1.0) / ua
    flows = [points.flow(side, apparatus) for side in SIDES]
    hot_flow, cold_flow = (np.full(len(ua), np.nan) if flow is None else flow for flow in flows)
    return History(
        time=seconds[points.rows],
        resistance=resistance,
        sigma=resistance * points.stderr.ua / ua,
        hot_flow=hot_flow,
        cold_flow=cold_flow,
        hot_in=hot.inlet,
        cold_in=cold.inlet,
        hot_mean=hot.mean,
        cold_mean=cold.mean,
        flux_drop=points.value.duty / ua,
        rows=np.ones(len(ua)),
    )


@dataclass(frozen=True)
class Blocks:
    """Neighbouring rows, grouped. Averaging them tames the noise in the flows as well as in U."""

    starts: Array  # the first row of each
    counts: Array

    def mean(self, values: Array) -> Array:
        return (np.add.reduceat(values, self.starts).T / self.counts).T

    def of(self, history: History) -> History:
        def effective(flow: Array) -> Array:
            """The steady flow that gives the block's mean film resistance."""
            return self.mean(flow**-FLOW_EXPONENT) ** (-1 / FLOW_EXPONENT)

        return replace(
            history.each(self.mean),
            sigma=np.sqrt(self.mean(history.sigma**2) / self.counts),
            hot_flow=effective(history.hot_flow),
            cold_flow=effective(history.cold_flow),
            rows=self.counts,
        )


def blocks_of(time: Array, wanted: int, cycle: Array | None = None) -> Blocks:
    """About ``wanted`` blocks of one duration. None reaches from one cycle into the next."""
    number = np.arange(len(time))
    if wanted < len(time):
        steps = np.diff(time)
        step = float(np.median(steps))
        covered = np.minimum(steps, 5 * step).sum()
        number = (time - time[0] + step / 2) // (step * max(round(covered / wanted / step), 1))
    opens = np.r_[True, np.diff(number) != 0]
    if cycle is not None:
        opens[1:] |= np.diff(cycle) != 0
    starts = np.flatnonzero(opens)
    return Blocks(starts, np.diff(np.r_[starts, len(time)]))
