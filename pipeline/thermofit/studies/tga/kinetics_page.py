"""The report's sections on kinetics."""

from collections.abc import Sequence

import numpy as np

from thermofit.arrays import Array
from thermofit.results import Row
from thermofit.results.page import Axis, Chart, Heading, Mark, Section, Series, TableView, series
from thermofit.studies.tga.curve_page import TEMPERATURE
from thermofit.studies.tga.trace import Trace
from thermofit.studies.tga.validation import LeftOut
from thermofit.units import ZERO_CELSIUS

_CONVERSION = Axis("Conversion")


def _against_runs(trace: Trace, model: Array, name: str, title: str, caption: str) -> list[Chart]:
    """Ramps against temperature, and holds against time."""
    is_hold = np.char.startswith(trace.programmes, "hold")
    names = list(dict.fromkeys(trace.programmes.tolist()))
    charts = []
    for held, axis, x in (
        (False, TEMPERATURE, trace.temperature - ZERO_CELSIUS),
        (True, Axis("Time", "min"), trace.time / 60),
    ):
        drawn: list[Series] = []
        for run in np.flatnonzero(is_hold == held):
            programme = str(trace.programmes[run])
            label = "" if programme in trace.programmes[:run] else programme
            colour = names.index(programme)
            drawn.append(series("points", x[run, ::3], trace.conversion[run, ::3], "", colour))
            drawn.append(series("line", x[run], model[run], label, colour))
        if drawn:
            suffix = "-holds" if held else ""
            charts.append(Chart(name + suffix, title, axis, _CONVERSION, tuple(drawn), (), caption))
    return charts


def reactions_section(trace: Trace, fitted: Array, tag: str) -> Section:
    caption = "Points are measured and lines fitted."
    names = list(dict.fromkeys(trace.programmes.tolist()))
    drawn = [
        series("line", done, 100 * (done - model), "", names.index(programme))
        for done, model, programme in zip(trace.conversion, fitted, trace.programmes, strict=True)
    ]
    residuals = Chart(
        f"reactions-residuals{tag}",
        "Residuals",
        _CONVERSION,
        Axis("Measured less fitted conversion", "%"),
        tuple(drawn),
        (Mark(0, axis="y"),),
    )
    charts = _against_runs(trace, fitted, f"reactions{tag}", "Data against fit", caption)
    return Section(f"Parallel reactions{tag}", (), (*charts, residuals))


def validation_section(trace: Trace, left_out: LeftOut, tag: str) -> Section:
    worst = left_out.worst
    text = (
        "Each programme is predicted from a fit to the others. The largest error in conversion is "
        f"{worst['largest_error']:.3f}, for {worst['programme']}."
    )
    caption = "Points are measured. Each line comes from a fit that never saw its programme."
    charts = _against_runs(trace, left_out.predicted, f"left-out{tag}", "Left out", caption)
    headings = (
        Heading("file", "File"),
        Heading("programme", "Programme"),
        Heading("largest_error", "Largest error", decimals=4),
        Heading("rms_error", "RMS error", decimals=4),
        Heading("half_conversion_shift", "Shift at half conversion", "K", 2),
    )
    view = TableView(
        f"left-out-errors{tag}", "Errors in conversion", headings, tuple(left_out.rows)
    )
    return Section(f"Leaving each programme out{tag}", (text,), tuple(charts), (view,))


def prediction_section(holds: Sequence[Row], programmes: Sequence[Row], tag: str) -> Section:
    shown = tuple(
        {
            "temperature": row["temperature"] - ZERO_CELSIUS,
            "conversion": row["conversion"],
            **{key: row[key] / 60 for key in ("time", "ci95_low", "ci95_high")},
            "range": "yes" if row["in_range"] else "no: extrapolated",
        }
        for row in holds
    )
    headings = (
        Heading("temperature", "Hold at", "degC", 0),
        Heading("conversion", "Conversion", decimals=2),
        Heading("time", "Time", "min"),
        Heading("ci95_low", "95 % from", "min"),
        Heading("ci95_high", "to", "min"),
        Heading("range", "Within the data"),
    )
    view = TableView(f"times{tag}", "Time to a conversion", headings, shown)
    charts = (_programme_chart(programmes, tag),) if programmes else ()
    return Section(f"Predictions{tag}", (), charts, (view,))


def _programme_chart(rows: Sequence[Row], tag: str) -> Chart:
    drawn = []
    for colour, name in enumerate(dict.fromkeys(row["programme"] for row in rows)):
        time, temperature, value, low, high = np.array(
            [
                [row[key] for key in ("time", "temperature", "conversion", "ci95_low", "ci95_high")]
                for row in rows
                if row["programme"] == name
            ]
        ).T
        drawn += [
            series("band", time / 60, colour=colour, low=low, high=high),
            series("line", time / 60, value, name, colour),
            series("dashed", time / 60, temperature - ZERO_CELSIUS, "", colour, right=True),
        ]
    return Chart(
        f"programmes{tag}",
        "Predicted conversion",
        Axis("Time", "min"),
        _CONVERSION,
        tuple(drawn),
        caption="The band is the 95 % interval, and the dashed line the temperature.",
        right=TEMPERATURE,
    )
