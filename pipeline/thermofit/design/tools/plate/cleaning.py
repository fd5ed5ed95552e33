"""The cleaning interval at which cleanings and lost heat together cost least."""

import numpy as np

from thermofit.arrays import Array
from thermofit.design.answer import Answer, summarise
from thermofit.design.tools.plate.deposit import DAY
from thermofit.design.tools.plate.service import ROWS
from thermofit.design.tools.plate.settings import Settings
from thermofit.design.wording import in_words
from thermofit.results.page import Axis, Chart, Mark, Section, series

YEAR = 365.25 * DAY
TIMES = np.geomspace(0.1 * DAY, 3 * YEAR, 240)
_NEARLY = 1.05


def least_cost(times: Array, loss: Array, fixed: Array, stop: float) -> tuple[Array, Array, Array]:
    """The mean cost of a cycle of each length, the best length, and its cost, for each draw.

    ``loss`` is money a second, (times, draws). ``fixed`` is paid for each cleaning, which takes
    ``stop`` seconds. The best length is infinite where the cost is still falling at the end.

    >>> times = np.geomspace(1.0, 100.0, 200)
    >>> least_cost(times, 0.02 * times[:, None], np.array([4.0]), 0.0)[1].round(1).tolist()
    [20.0]
    """
    earlier = np.vstack([np.zeros_like(loss[:1]), loss[:-1]])
    lost = np.cumsum(np.diff(times, prepend=0.0)[:, None] * (earlier + loss) / 2, axis=0)
    cost = (fixed + lost) / (times[:, None] + stop)
    # The mean cost is least where the loss of the moment has risen to meet it.
    excess, columns = loss - cost, np.arange(loss.shape[1])
    after = (excess > 0).argmax(axis=0)
    before = np.maximum(after - 1, 0)
    below, above = excess[before, columns], excess[after, columns]
    share = np.where(after > 0, -below / np.where(after > 0, above - below, 1), 0)
    best = times[before] + share * (times[after] - times[before])
    return cost, np.where(above > 0, best, np.inf), cost.min(axis=0)


def add_cleaning(settings: Settings, wanted: Array, duty: Array, answer: Answer) -> float | None:
    """Record the best interval. ``duty`` is the pack's at ``TIMES``; it should give ``wanted``."""
    assert settings.cleaning_cost and settings.heat_price
    price = settings.heat_price.draws("heat_price")[:ROWS]
    fixed = settings.cleaning_cost.draws("cleaning_cost")[:ROWS]
    fixed = fixed + price * wanted * settings.cleaning_time
    loss = price * np.maximum(wanted - duty, 0)
    cost, best, least = least_cost(TIMES, loss, fixed, settings.cleaning_time)
    interval = answer.add("cleaning_interval", best, "s", "cleaning interval of least cost", "d")
    answer.sections.append(Section("Cleaning", charts=(_chart(cost * YEAR, best[0]),)))
    if interval.value is None:
        answer.summary.append("No cleaning within three years repays its cost in heat.")
        return None
    answer.add("yearly_cost", least * YEAR, "", "cost of cleanings and lost heat in a year")
    cheap = TIMES[cost[:, 0] <= _NEARLY * least[0]] / DAY
    longest = f"to {cheap[-1]:.3g} d" if cheap[-1] < TIMES[-1] / DAY else "d up, or no cleaning,"
    answer.summary.append(
        f"It costs least to clean every {in_words(interval)}. "
        f"Any interval from {cheap[0]:.3g} {longest} costs under 5 % more."
    )
    return float(best[0])


def band_of(rows: Array) -> tuple[Array, Array, Array]:
    """The best estimate and the interval's ends, for each row of draws."""
    found = [(best, *(ends or (best, best))) for best, ends in map(summarise, rows)]
    best, low, high = np.array(found, dtype=float).T
    return best, low, high


def _chart(cost: Array, best: float) -> Chart:
    shown = cost[:, 0] < 4 * cost[:, 0].min()
    days, (middle, low, high) = TIMES[shown] / DAY, band_of(cost[shown])
    return Chart(
        "cost",
        "Cost against the cleaning interval",
        Axis("Time between cleanings", "d", log=True),
        Axis("Cleanings and lost heat in a year"),
        (series("band", days, label="95 %", low=low, high=high), series("line", days, middle)),
        marks=(Mark(best / DAY, label="least cost"),) if np.isfinite(best) else (),
    )
