"""A chart's axes: labels with units, readable ticks, and marks whose labels do not collide."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from textwrap import fill
from typing import Literal

from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis

from thermofit.reports.numbers import number
from thermofit.results.page import Axis, Mark
from thermofit.units import pretty

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY = 86_400.0
_LONGEST_LABEL = 44
_MARK_COLOUR = "#555555"


def shortened(label: str, longest: int = _LONGEST_LABEL) -> str:
    """Cut from the middle, since names of runs tend to differ at their ends."""
    half = longest // 2
    return label if len(label) <= longest else f"{label[:half]}…{label[-half + 1 :]}"


def set_up_axis(axes: Axes, which: Literal["x", "y"], axis: Axis) -> None:
    drawn = axes.xaxis if which == "x" else axes.yaxis
    label = f"{axis.label} [{pretty(axis.unit)}]" if axis.unit else axis.label
    drawn.set_label_text(fill(shortened(label, 120), 70 if which == "x" else 42))
    if axis.log and drawn.get_data_interval()[1] > 0:
        axes.set(**{f"{which}scale": "log"})
    if axis.limits:
        axes.set(**{f"{which}lim": axis.limits})
    if axis.categories:
        _category_ticks(drawn, axis.categories, slanted=which == "x")
    elif axis.dates:
        _date_ticks(drawn)
    elif drawn.get_scale() == "log":
        _log_ticks(drawn)
    else:
        drawn.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))


def _category_ticks(drawn: DrawnAxis, categories: Sequence[str], slanted: bool) -> None:
    labels = [shortened(category, 24) for category in categories]
    crowded = slanted and len(labels) * (max(map(len, labels)) + 2) > 56
    slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
    drawn.set_ticks(range(len(labels)), labels, minor=False, **slant)
    drawn.grid(False)


def _date_ticks(drawn: DrawnAxis) -> None:
    start, end = (_EPOCH + timedelta(seconds=float(at)) for at in sorted(drawn.get_view_interval()))
    days = dates.AutoDateLocator(minticks=3, maxticks=6).tick_values(start, end)
    moments = [at for at in dates.num2date(days) if start <= at <= end]
    form = "%d %b\n%Y" if (end - start).total_seconds() > 5 * _DAY else "%H:%M\n%d %b"
    drawn.set_ticks([at.timestamp() for at in moments], [at.strftime(form) for at in moments])


def _log_ticks(drawn: DrawnAxis) -> None:
    low, high = sorted(drawn.get_view_interval())
    if high < 5 * low:
        drawn.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        steps = (1, 2, 5) if high < 200 * low else (1,)
        drawn.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    drawn.set_major_formatter(lambda value, _: number(value, 6))
    drawn.set_minor_locator(ticker.NullLocator())


def draw_marks(axes: Axes, marks: Sequence[Mark]) -> None:
    for mark in marks:
        line, span = (
            (axes.axvline, axes.axvspan) if mark.axis == "x" else (axes.axhline, axes.axhspan)
        )
        if mark.to is None:
            line(mark.at, color=_MARK_COLOUR, linewidth=0.7, linestyle="--" if mark.label else "-")
        else:
            span(mark.at, mark.to, facecolor="#00000012", edgecolor="white", zorder=0.6)
    axes.autoscale_view()
    _label_marks(axes, [mark for mark in marks if mark.label and mark.axis == "x"], across=False)
    _label_marks(axes, [mark for mark in marks if mark.label and mark.axis == "y"], across=True)


def _label_marks(axes: Axes, marks: Sequence[Mark], across: bool) -> None:
    """A label that would touch the one before it moves to the other side, or is left out."""
    to_share = axes.transScale + axes.transLimits
    room = 0.06 if across else 0.17 / axes.figure.bbox.width * axes.figure.dpi
    last = [-1.0, -1.0]
    places = [(mark.at if mark.to is None else (mark.at + mark.to) / 2, mark) for mark in marks]
    for at, mark in sorted(places, key=lambda place: place[0]):
        share = to_share.transform((at, at))[int(across)]
        side = next((side for side in (0, 1) if abs(share - last[side]) > room), None)
        if side is None or not 0 <= share <= 1:
            continue
        last[side] = share
        edge = 0.015 if side else 0.985
        beside = "center" if mark.to is not None else "right"
        axes.annotate(
            shortened(mark.label, 30),
            (edge, share) if across else (share, edge),
            (0, 2) if across else (0 if mark.to is not None else -2, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            rotation=0 if across or len(mark.label) <= 2 else 90,
            ha=("left" if side else "right") if across else beside,
            va="bottom" if across or side else "top",
            size=7.5,
            color=_MARK_COLOUR,
            in_layout=False,
            bbox={"facecolor": "white", "alpha": 0.7, "pad": 0.8, "linewidth": 0},
        )
