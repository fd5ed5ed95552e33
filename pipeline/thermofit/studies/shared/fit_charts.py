"""The charts that every fit is judged by: data against fit, residuals, and parity."""

from collections.abc import Iterator, Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.prediction import Prediction
from thermofit.results.page import Axis, Chart, Mark, Series, series

_MOST_LEGEND_GROUPS = 8


def curve_series(x: Array, curve: Prediction, label: str = "fit", colour: int = 0) -> list[Series]:
    """A fitted line with its bands. ``curve`` is ``predict`` over a sorted grid ``x``."""
    bands = {"95 % prediction": curve.prediction95, "95 % confidence": curve.ci95}
    drawn = [
        series("band", x, label=name, colour=colour, low=low, high=high)
        for name, (low, high) in bands.items()
        if np.isfinite(low).any()
    ]
    return [*drawn, series("line", x, curve.value, label, colour)]


def point_series(
    x: Array,
    y: Array,
    groups: Sequence[str] | Array | None = None,
    flagged: Array | None = None,
    label: str = "",
) -> list[Series]:
    """Points coloured by group, with a ring round each row where ``flagged`` is true."""
    drawn = [
        series("points", x[rows], y[rows], name or label, colour)
        for colour, (name, rows) in enumerate(_split(groups, len(x)))
    ]
    if flagged is not None and np.any(flagged):
        drawn.append(series("flagged", x[flagged], y[flagged], "flagged"))
    return drawn


def residual_chart(
    name: str,
    x_axis: Axis,
    x: Array,
    residuals: Array,
    unit: str = "",
    *,
    groups: Sequence[str] | Array | None = None,
    flagged: Array | None = None,
) -> Chart:
    return Chart(
        name,
        "Residuals",
        x_axis,
        Axis("Measured − fitted", unit),
        tuple(point_series(x, residuals, groups, flagged)),
        marks=(Mark(0.0, axis="y"),),
        caption="A sound model leaves no pattern here.",
    )


def parity_chart(
    name: str,
    quantity: Axis,
    measured: Array,
    fitted: Array,
    *,
    percent: float | None = None,
    groups: Sequence[str] | Array | None = None,
    flagged: Array | None = None,
    others: Sequence[Series] = (),
) -> Chart:
    """Fitted against measured, with ±``percent`` lines; by default those that hold most points."""
    with np.errstate(all="ignore"):
        deviation = 100 * np.abs(fitted / measured - 1)
    if percent is None:
        rounded = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0)
        percent = next((limit for limit in rounded if np.mean(deviation <= limit) >= 0.9), 20.0)
    both = np.concatenate([measured, fitted])
    both = both[np.isfinite(both)]
    span = np.linspace(both.min(), both.max(), 2) if both.size else np.array([])
    guides = [
        series("line", span, span, "equal", colour=-1),
        series("guide", span, span * (1 + percent / 100), f"±{percent:g} %"),
        series("guide", span, span * (1 - percent / 100)),
    ]
    within = int(np.sum(deviation <= percent))
    return Chart(
        name,
        "Fitted against measured",
        Axis(f"{quantity.label}, measured", quantity.unit, quantity.log),
        Axis(f"{quantity.label}, fitted", quantity.unit, quantity.log),
        (*guides, *point_series(measured, fitted, groups, flagged), *others),
        caption=f"{within:,} of {len(measured):,} points lie within ±{percent:g} %.",
    )


def _split(groups: Sequence[str] | Array | None, rows: int) -> Iterator[tuple[str, Array]]:
    labels = np.asarray([] if groups is None else groups, dtype=str)
    distinct = list(dict.fromkeys(labels.tolist()))
    if 1 < len(distinct) <= _MOST_LEGEND_GROUPS:
        yield from ((label, labels == label) for label in distinct)
    else:
        yield "", np.ones(rows, dtype=bool)
