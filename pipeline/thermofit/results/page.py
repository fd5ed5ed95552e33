"""What a report shows, as data. A kind of study describes its page; ``reports`` draws it."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from thermofit.arrays import Array
from thermofit.results.result import Row

MOST_POINTS = 1200

Numbers = tuple[float | None, ...]
Style = Literal["points", "flagged", "line", "dashed", "guide", "band", "bars"]


@dataclass(frozen=True)
class Axis:
    label: str
    unit: str = ""  # of the numbers as they are given: kinds pass the units of the trade
    log: bool = False
    limits: tuple[float, float] | None = None
    categories: tuple[str, ...] = ()  # tick labels at 0, 1, 2, ...
    dates: bool = False  # the numbers are seconds since 1970


@dataclass(frozen=True)
class Series:
    """Build one with ``series``. Those of one ``colour`` belong together; -1 is grey."""

    style: Style
    x: Numbers
    y: Numbers
    label: str = ""  # empty keeps it out of the legend
    colour: int = 0
    low: Numbers = ()  # a band's edges, or the ends of error bars
    high: Numbers = ()
    right: bool = False  # read against the chart's right axis


@dataclass(frozen=True)
class Mark:
    """A line across the chart at ``at``, or a shaded span from ``at`` to ``to``."""

    at: float
    to: float | None = None
    label: str = ""
    axis: Literal["x", "y"] = "x"


@dataclass(frozen=True)
class Chart:
    name: str  # names the figure's files
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    marks: tuple[Mark, ...] = ()
    caption: str = ""
    right: Axis | None = None
    wide: bool = False  # takes the page's whole width


@dataclass(frozen=True)
class Heading:
    key: str
    label: str
    unit: str = ""  # as shown; a result's table is converted to it
    decimals: int | None = None  # None gives four significant digits
    difference: bool = False  # a temperature difference, converted without an offset


@dataclass(frozen=True)
class TableView:
    """The result's table called ``name``, or else ``rows``, which are in the units shown."""

    name: str
    title: str
    headings: tuple[Heading, ...] = ()  # empty shows every column as it is
    rows: tuple[Row, ...] | None = None
    caption: str = ""


@dataclass(frozen=True)
class Section:
    title: str
    text: tuple[str, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: tuple[TableView, ...] = ()


@dataclass(frozen=True)
class FileSummary:
    name: str
    format: str
    rows: int
    notes: tuple[str, ...] = ()  # what was guessed and dropped


@dataclass(frozen=True)
class Page:
    title: str
    summary: tuple[str, ...] = ()
    headline: tuple[str, ...] = ()
    shown_units: dict[str, str] = field(default_factory=dict)
    sections: tuple[Section, ...] = ()
    set_aside: dict[str, int] = field(default_factory=dict)
    method: tuple[str, ...] = ()
    files: tuple[FileSummary, ...] = ()
    source: str = ""


def series(
    style: Style,
    x: ArrayLike,
    y: ArrayLike = (),
    label: str = "",
    colour: int = 0,
    *,
    low: ArrayLike = (),
    high: ArrayLike = (),
    right: bool = False,
) -> Series:
    """A series thinned to what the eye can see. A band needs only ``low`` and ``high``."""
    xs, ys, lows, highs = (np.atleast_1d(np.asarray(v, dtype=float)) for v in (x, y, low, high))
    kept = _rows_to_draw(ys if ys.size else highs, keep_extremes=style != "points")

    def thinned(values: Array) -> Numbers:
        shown = values[kept].tolist() if values.size else []
        return tuple(float(f"{v:.10g}") if np.isfinite(v) else None for v in shown)

    return Series(
        style, thinned(xs), thinned(ys), label, colour, thinned(lows), thinned(highs), right
    )


def _rows_to_draw(values: Array, keep_extremes: bool) -> Array:
    if values.size <= MOST_POINTS:
        return np.arange(values.size)
    if not keep_extremes:
        return np.linspace(0, values.size - 1, MOST_POINTS).round().astype(int)
    # Each stretch gives its lowest and highest row, so a narrow peak keeps its height.
    edges = np.linspace(0, values.size, MOST_POINTS // 2).astype(int)
    rows = [0, values.size - 1]
    for start, stop in pairwise(edges):
        rows += [start + values[start:stop].argmin(), start + values[start:stop].argmax()]
    return np.unique(rows)
