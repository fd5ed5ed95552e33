"""Draw a chart with matplotlib, as SVG and PNG."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thermofit.arrays import Array
from thermofit.reports.axes import draw_marks, set_up_axis, shortened
from thermofit.results.page import Chart, Series

# Okabe and Ito's colours, which readers with any colour vision can tell apart; yellow is left
# out as too pale. Markers and dashes vary too, for a print in grey.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C6D31")
_GREY = "#666666"
_MARKERS = "os^Dv<>PX"
_DASHES = ("-", "-.", ":")
_MOST_VECTOR_POINTS = 1500  # beyond this, points are an image inside the SVG
_MOST_LEGEND_ENTRIES = 16

_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # a dollar in a user's label is a dollar
    "mathtext.fontset": "stix",
    "svg.hashsalt": "thermofit",  # else ids are random
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#ececec",
    "legend.frameon": False,
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handlelength": 1.6,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Our style over matplotlib's defaults, whatever the user's own matplotlibrc says."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_STYLE)
        # A glyph that the font lacks, or an axis with nothing on it, is no fault of the study.
        warnings.simplefilter("ignore")
        yield


def draw(chart: Chart, simulated: bool = False) -> dict[str, bytes]:
    """The chart's files, by extension."""
    with house_style():
        figure = _figure(chart, simulated)
        png, svg = BytesIO(), BytesIO()
        figure.savefig(png, format="png", dpi=300, pil_kwargs={"compress_level": 2})
        figure.set_layout_engine("none")  # the layout is settled, and is half the cost
        figure.savefig(svg, format="svg", dpi=170, metadata={"Date": None, "Creator": None})
    return {"svg": svg.getvalue(), "png": png.getvalue()}


def _figure(chart: Chart, simulated: bool) -> Figure:
    figure = Figure(figsize=(9.6, 3.6) if chart.wide else (4.8, 3.6), layout="constrained")
    left = figure.add_subplot()
    right = left.twinx() if chart.right else left
    dense = sum(len(s.x) for s in chart.series if s.style == "points") > _MOST_VECTOR_POINTS
    bars = [index for index, item in enumerate(chart.series) if item.style == "bars"]
    legend: dict[str, Any] = {}
    bands: list[tuple[int, Any]] = []
    for index, item in enumerate(chart.series):
        axes = right if item.right else left
        if item.style == "bars":
            handle = _bars(axes, item, bars.index(index), len(bars))
        elif item.style == "band":
            handle = _band(axes, item, sum(colour == item.colour for colour, _ in bands))
            bands.append((item.colour, handle))
        else:
            handle = _points(axes, item, dense) if item.style == "points" else _line(axes, item)
        if item.label:
            legend.setdefault(shortened(item.label), handle)
    set_up_axis(left, "x", chart.x)
    set_up_axis(left, "y", chart.y)
    if chart.right:
        set_up_axis(right, "y", chart.right)
        right.grid(False)
        right.spines["right"].set_visible(True)
    draw_marks(left, chart.marks)
    _legend(figure, legend)
    if simulated:
        figure.text(0.995, 0.008, "simulated", ha="right", va="bottom", size=6.5, color=_GREY)
    return figure


def _colour(item: Series) -> str:
    return _GREY if item.colour < 0 else _COLOURS[item.colour % len(_COLOURS)]


def _arrays(*columns: tuple[float | None, ...]) -> list[Array]:
    return [np.array(column, dtype=float) for column in columns]


def _error_bars(axes: Axes, x: Array, item: Series, colour: str) -> None:
    if item.low:
        low, high = _arrays(item.low, item.high)
        axes.vlines(x, low, high, colors=colour, linewidth=0.8, alpha=0.7, zorder=2.5)


def _points(axes: Axes, item: Series, dense: bool) -> Any:
    x, y = _arrays(item.x, item.y)
    _error_bars(axes, x, item, _colour(item))
    size = 5.0 if len(x) <= 30 else 3.5 if len(x) <= 200 else 2.0
    return axes.plot(
        x,
        y,
        linestyle="none",
        marker=_MARKERS[max(item.colour, 0) % len(_MARKERS)],
        markersize=size,
        markeredgewidth=0,
        color=_colour(item),
        alpha=0.9 if len(x) <= 200 else 0.5,
        rasterized=dense,
        zorder=3 if len(x) <= 200 else 1.8,  # a cloud must not hide the fitted line
    )[0]


def _line(axes: Axes, item: Series) -> Any:
    x, y = _arrays(item.x, item.y)
    looks: dict[str, dict[str, Any]] = {
        "line": {"ls": _DASHES[max(item.colour, 0) // len(_COLOURS) % 3], "lw": 1.3},
        "dashed": {"ls": "--", "lw": 1.2},
        "guide": {"ls": (0, (2, 2)), "lw": 0.8, "color": _GREY},
        "flagged": {"ls": "none", "marker": "o", "ms": 9, "mfc": "none", "color": "k", "zorder": 4},
    }
    return axes.plot(x, y, **{"color": _colour(item), **looks[item.style]})[0]


def _band(axes: Axes, item: Series, beneath: int) -> Any:
    x, low, high = _arrays(item.x, item.low, item.high)
    alpha = 0.24 if beneath else 0.13
    return axes.fill_between(x, low, high, color=_colour(item), alpha=alpha, linewidth=0)


def _bars(axes: Axes, item: Series, place: int, count: int) -> Any:
    x, y = _arrays(item.x, item.y)
    gaps = np.diff(np.unique(x))
    width = 0.8 * (gaps.min() if gaps.size else 1.0) / count
    x = x + (place - (count - 1) / 2) * width
    _error_bars(axes, x, item, "k")
    return axes.bar(x, y, width, color=_colour(item))


def _legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Above the axes, where it can hide no data."""
    labels = list(entries)[:_MOST_LEGEND_ENTRIES]
    if not labels:
        return
    room = figure.get_figwidth() * 16  # characters across the figure

    def fits(columns: int) -> bool:
        stacks = np.array_split([len(label) + 8 for label in labels], columns)
        return sum(stack.max() for stack in stacks) <= room

    columns = next((n for n in range(len(labels), 1, -1) if fits(n)), 1)
    handles = [entries[label] for label in labels]
    figure.legend(handles, labels, loc="outside upper center", ncols=columns)
