"""Charts of the kinetics: each run's fit, the lines across rates, and the trend with filler."""

from collections.abc import Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.prediction import predict
from thermofit.results import Fit, Row
from thermofit.results.page import Axis, Chart, Mark, Series, series
from thermofit.studies.dsc.avrami import Kinetics
from thermofit.studies.dsc.events import Event
from thermofit.studies.dsc.figures import Figures
from thermofit.studies.dsc.nakamura import Nakamura
from thermofit.studies.dsc.nucleation import CONVENTIONS, MECHANISMS, Nucleation
from thermofit.studies.dsc.peak_charts import (
    HOLD_TIME,
    TEMPERATURE,
    ZERO_CELSIUS,
    abscissa,
    label_of,
)
from thermofit.studies.dsc.samples import filler_series
from thermofit.studies.shared.fit_charts import curve_series

_CRYSTALLINITY = Axis("Relative crystallinity")
_DOTS = 30


def _measured(event: Event, colour: int) -> Series:
    rows = np.linspace(0, event.time.size - 1, _DOTS).astype(int)
    x = abscissa(event.trace, event.time[rows])
    return series("points", x, event.progress.conversion[rows], label_of(event.trace), colour)


def avrami_charts(found: Sequence[Kinetics]) -> list[Chart]:
    """The runs of one sample and one kind of segment: their fits, and what these leave."""
    curves, misses = [], []
    for colour, kinetics in enumerate(found):
        event, best = kinetics.event, kinetics.best.conversion
        x = abscissa(event.trace, event.time)
        curves += [_measured(event, colour), series("line", x, best, colour=colour)]
        if kinetics.double:
            curves.append(series("dashed", x, kinetics.single.conversion, colour=colour))
        misses.append(
            series("line", x, event.progress.conversion - best, label_of(event.trace), colour)
        )
    event = found[0].event
    kind, axis = event.trace.segment.kind, HOLD_TIME if event.trace.hold else TEMPERATURE
    caption = "Dots are measured and lines are fitted."
    if any(kinetics.double for kinetics in found):
        caption += " Where two mechanisms are kept, the dashed line has one."
    return [
        Chart(
            f"avrami-{kind}",
            f"Avrami fits: {event.sample}",
            axis,
            _CRYSTALLINITY,
            tuple(curves),
            caption=caption,
        ),
        Chart(
            f"avrami-{kind}-residuals",
            "Residuals",
            axis,
            Axis("Measured − fitted"),
            tuple(misses),
            (Mark(0.0, axis="y"),),
        ),
    ]


def nakamura_chart(found: Nakamura) -> Chart:
    drawn, events = [], found.histories.events
    for colour, index in enumerate(np.argsort([-e.rate for e in events])):
        event, time = events[index], found.histories.time[index]
        rows = time >= event.time[0]
        x = found.histories.temperature[index, rows] - ZERO_CELSIUS
        drawn += [
            _measured(event, colour),
            series("line", x, found.conversion[index, rows], colour=colour),
        ]
    title = f"Nakamura, one fit for all rates: {events[0].sample}"
    return Chart(
        "nakamura",
        title,
        TEMPERATURE,
        _CRYSTALLINITY,
        tuple(drawn),
        caption="Dots are measured and lines are fitted.",
    )


def nucleation_chart(lines: Sequence[Nucleation]) -> Chart:
    """The lines of one m, a colour for each sample."""
    drawn, m = [], lines[0].m
    for colour, line in enumerate(lines):
        order = np.argsort(line.x)
        x, (low, high) = line.x[order], line.outcome.band()
        if len(lines) == 1:
            drawn.append(
                series("band", x, label="95 % confidence", low=low[order], high=high[order])
            )
        drawn += [
            series("points", x, line.outcome.problem.observed[order], line.sample, colour),
            series("line", x, line.outcome.fitted[order], colour=colour),
        ]
    power = "" if m == 1 else "²"
    return Chart(
        f"nucleation-m{m}",
        f"Nucleation, m = {m} ({MECHANISMS[m]})",
        Axis(f"T*{power}/(T_N·ΔT{power})", "1/K"),
        Axis("Left side of the equation"),
        tuple(drawn),
        caption=f"{CONVENTIONS[lines[0].convention]}.",
    )


def half_time_chart(fit: Fit, sample: str, peaks: Sequence[Figures]) -> Chart:
    held = np.array(
        [(p.hold_temperature, p.half_time) for p in peaks if p.hold_temperature and p.half_time]
    )
    grid = np.linspace(held[:, 0].min(), held[:, 0].max(), 60)
    drawn = curve_series(grid - ZERO_CELSIUS, predict(fit, {"temperature": grid}))
    drawn.append(series("points", held[:, 0] - ZERO_CELSIUS, held[:, 1], "measured"))
    return Chart(
        "half-time",
        f"Half-time against temperature: {sample}",
        TEMPERATURE,
        Axis("Half-time", "s", log=True),
        tuple(drawn),
    )


def exponent_chart(
    name: str, title: str, x: Axis, at: Array, rows: Sequence[Row], key: str
) -> Chart:
    """An exponent of Ozawa or of Mo with its interval."""
    value, low, high = np.array(
        [[row[key + end] for end in ("", "_ci95_low", "_ci95_high")] for row in rows], float
    ).T
    return Chart(
        name,
        title,
        x,
        Axis(f"Exponent {key}"),
        (series("points", at, value, low=low, high=high),),
        caption="Bars are 95 % intervals.",
    )


def filler_charts(samples: Sequence[Row]) -> list[Chart]:
    """The first two constants that all the samples have, against the filler's content."""
    choices = {
        "peak_temperature": (Axis("Peak temperature at a common rate", "°C"), ZERO_CELSIUS),
        "a_m1": (Axis("Nucleation barrier a, m = 1", "K"), 0.0),
        "avrami_n": (Axis("Avrami exponent"), 0.0),
    }
    fillers, charts = filler_series(samples), []
    for key, (axis, zero) in choices.items():
        drawn = []
        for colour, (filler, members) in enumerate(fillers.items()):
            x, y = np.array([(row["filler_fraction"], row[key]) for row in members], float).T
            if np.isfinite(y).sum() > 1:
                drawn += [
                    series("points", 100 * x, y - zero, filler, colour),
                    series("dashed", 100 * x, y - zero, colour=colour),
                ]
        if drawn:
            title = f"{axis.label}, against filler"
            charts.append(
                Chart(
                    f"filler-{key.replace('_', '-')}",
                    title,
                    Axis("Filler", "%"),
                    axis,
                    tuple(drawn),
                )
            )
    return charts[:2]
